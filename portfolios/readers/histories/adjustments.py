"""What a file's closes already allow for. Counting a split or a dividend twice inflates alpha."""

import re
from dataclasses import replace

import numpy as np

from portfolios.domain.periods import Floats, Frequency, Mask
from portfolios.domain.rows import Rows
from portfolios.readers.cells.headers import Field
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.histories.anomalies import looks_cumulative
from portfolios.readers.histories.raw_series import Draft
from portfolios.readers.reading import Unreadable

# Few funds pay out more of their price than this in a year.
_HIGHEST_PAYOUT = 0.12
_YFINANCE_ORDER = ["close", "high", "low", "open", "volume"]
_LOCAL_MIDNIGHT = re.compile(r" 00:00:00[-+]\d\d:\d\d$")


def with_distributions_settled(
    draft: Draft, rows: Rows, frequency: Frequency, decisions: Decisions
) -> Rows:
    """Count each distribution once: closes may include it, and a yearly rate is on every row."""
    paid = np.flatnonzero(~np.isnan(rows.distribution))
    if draft.source.adjusted or not paid.size:
        return rows
    inferred: str | None = "separate"
    # An exchange trades in cents, and adjusting rescales every close before the last ex-date.
    odd = _is_off_tick(rows.value)
    before, after = odd[: paid[-1]], odd[paid[-1] :]
    if draft.source.traded and before.size and before.mean() > 0.7:
        unsplit = np.isnan(rows.split[paid[-1] :]).all()
        inferred = "included" if after.mean() < 0.2 and unsplit else None
    question = (
        f"The prices of “{draft.label}” look as if they were adjusted afterwards. Do they already "
        "include the distributions listed beside them, or were those paid on top?"
    )
    payout = np.median(rows.distribution[paid] / rows.value[paid]) * frequency.per_year
    constant = paid.size >= max(6, 0.9 * len(rows)) and frequency is not Frequency.YEARLY
    if constant and payout > _HIGHEST_PAYOUT:
        inferred = None
        question = (
            f"Nearly every row of “{draft.label}” has a distribution, and together they come to "
            f"{payout:.0%} of the price a year. Was each paid in full, or is it an amount per year?"
        )
    answer = decisions.settle("distributions", inferred, question, about=[draft.label])
    if answer == "separate":
        return rows
    if answer == "yearly":
        return replace(rows, distribution=rows.distribution / frequency.per_year)
    decisions.note(
        "closes_adjusted", "The closes already allow for distributions, which are not added again."
    )
    return replace(rows, adjusted_close=rows.value)


def as_period_returns(draft: Draft, rows: Rows, frequency: Frequency, decisions: Decisions) -> Rows:
    """A chart's download starts at zero and gives the gain so far, often under plain "Return"."""
    doubtful = rows.value[0] == 0 and looks_cumulative(rows.value, frequency)
    if not doubtful and not decisions.answer("returns"):
        return rows
    question = (
        f"The returns of “{draft.label}” start at zero and build up to {rows.value[-1]:.1%}. "
        f"Is each one for its own {frequency.unit}, or for all the time since the start?"
    )
    if decisions.settle("returns", None, question, about=[draft.label]) == "period":
        return rows
    growth = np.concatenate([[1], 1 + rows.value])
    if (growth[:-1] == 0).any():
        raise Unreadable(f"The returns of “{draft.label}” go on after a loss of 100%.")
    rows = replace(rows, value=growth[1:] / growth[:-1] - 1)
    # A zero at the start marks the day from which gains are measured.
    return rows.take(np.arange(int(growth[1] == 1 and len(rows) > 1), len(rows)))


def holds_dividends(draft: Draft, rows: Rows, *, is_index: bool) -> bool:
    """Whether the closes themselves are restated for dividends, and so are no traded prices."""
    if (stated := draft.flag(Field.DIVIDENDS_INCLUDED)) is not None:
        return stated
    if draft.source.adjusted:
        return draft.source.value is draft.source.adjusted
    if not np.isnan(rows.distribution).all():
        return bool(np.array_equal(rows.adjusted_close, rows.value))
    # An index pays nothing that could be adjusted for.
    return not is_index and _is_from_yfinance(draft, rows)


def _is_from_yfinance(draft: Draft, rows: Rows) -> bool:
    """It adjusts the close unless it also gives an Adj Close."""
    table = draft.table
    # A row of the heading that is the same for all columns is among its remarks.
    texts = [
        *(label for labels in table.heading.labels for label in labels),
        *table.heading.remarks,
    ]
    headers = list(map(fold, texts))
    quotes = list(dict.fromkeys(header for header in headers if header in _YFINANCE_ORDER))
    # The rows of its heading are called "Price", "Ticker" and "Date".
    called = set(map(fold, (*table.heading.labels[0], *table.heading.remarks[:1])))
    levels = "ticker" in called and ("price" in called or "Date" in table.heading.titles)
    if "close" not in quotes:
        return levels and "adj close" in headers
    if draft.source.traded and (quotes == _YFINANCE_ORDER or "stock splits" in headers):
        return True
    # Others write such columns and dates too, and a close may have been cut from beside an Adj
    # Close. Traded closes are in cents, which adjusting undoes for all before the last ex-date.
    odd = _is_off_tick(rows.value)
    if max(odd.mean(), odd[:20].mean()) <= 0.5:
        return False
    midnight = bool(_LOCAL_MIDNIGHT.search(table.cells(table.date_column)[0]))
    if len(quotes) == 5:
        return levels or midnight or len(table.heading.labels[-1]) > 1
    single_precision = np.allclose(rows.value, rows.value.astype(np.float32), rtol=1e-12, atol=0)
    return levels or (midnight and single_precision)


def is_split_adjusted(draft: Draft, rows: Rows, decisions: Decisions) -> bool:
    """Whether the closes run on smoothly through the splits listed with them."""
    if (stated := draft.flag(Field.SPLIT_ADJUSTED)) is not None:
        return stated
    if draft.source.value is draft.source.adjusted:
        return True
    at = np.flatnonzero(~np.isnan(rows.split[1:])) + 1
    if not at.size:
        return False
    ratios = np.log(rows.split[at])
    moves = np.diff(np.log(rows.value))[at - 1]
    true_moves = np.diff(np.log(rows.adjusted_close))[at - 1]
    moves -= np.nan_to_num(true_moves)
    adjusted = bool(np.abs(moves).sum() < np.abs(moves + ratios).sum())
    if np.isnan(true_moves).all() and np.abs(ratios).max() < np.log(1.25):
        decisions.note(
            "split_unclear",
            f"The splits of “{draft.label}” are too small to show whether the closes allow for "
            f"them. They were taken to be {'' if adjusted else 'not '}split-adjusted.",
        )
    return adjusted


def _is_off_tick(closes: Floats) -> Mask:
    """Feeds pass prices through single precision, so 129.04 arrives as 129.039993."""
    off_cent = np.abs(closes - np.round(closes, 2)) > 2e-7 * closes
    return off_cent & (np.abs(closes - np.round(closes, 4)) > 1e-9)
