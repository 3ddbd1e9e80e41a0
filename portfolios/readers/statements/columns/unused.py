"""The columns that got no role. The proof names them, and one that may matter is asked about."""

import re

import numpy as np

from portfolios.domain.periods import Floats, Mask
from portfolios.readers.statements.columns.equations import Fit
from portfolios.readers.statements.columns.roles import CASH, Columns
from portfolios.readers.statements.columns.sample import Sample
from portfolios.readers.statements.days import starts_with_date
from portfolios.readers.statements.figures import CENTS
from portfolios.readers.statements.headers import meaning_of
from portfolios.readers.statements.securities import is_isin, is_ticker
from portfolios.readers.statements.vocabulary import direction_of, level_of, wording_of

_FIGURES = ("fee", "tax", *CASH, "gross", "units", "price", "exchange_rate", "accrued_interest")
_ID = re.compile(r"\d{5,}")


def review_unused(columns: Columns, sample: Sample, fit: Fit | None) -> None:
    free = columns.free()
    for at in columns.all(""):
        if at in sample.sizes:
            # With cents, 42091.02 is more likely an amount than a spreadsheet's day.
            is_day = columns.share(at, starts_with_date) > 0.5 and not (sample.sizes[at] % 1).any()
            if is_day or not sample.sizes[at].any():
                continue
            columns.unused.append(at)
            if at in free and _may_be_cash(columns, sample, fit, at):
                why = "No sum in the file shows whether it is a charge or an amount."
                columns.doubts.append(columns.question(at, why, _FIGURES))
        elif at in free:
            if (
                columns.share(
                    at,
                    lambda cell: (
                        is_isin(cell)
                        or is_ticker(cell)
                        or direction_of(cell)
                        or wording_of(cell).direction
                    ),
                )
                > 0.9
            ):
                columns.unused.append(at)
            if _may_be_the_side(columns, sample, at):
                why = "Nothing else in the file says what each row is."
                columns.doubts.append(columns.question(at, why, ["type"]))


def _may_be_the_side(columns: Columns, sample: Sample, at: int) -> bool:
    signed = any((sample.signed.get(n, sample.zeros) < 0).any() for n in columns.all("units"))
    if signed or sample.sides.any() or columns.all("type") or meaning_of(columns.headers[at]).role:
        return False
    words = set(columns.samples[at])
    return 2 <= len(words) <= 6 and not any(level_of(w) or re.search(r"\d", w) for w in words)


def _may_be_cash(columns: Columns, sample: Sample, fit: Fit | None, at: int) -> bool:
    values = sample.size(at)
    if columns.share(at, _ID.fullmatch) == 1 or _counts(values):
        return False
    total = sample.size(*columns.all(*CASH)[:1])
    worth = sample.size(columns.one("units")) * sample.size(columns.one("price"))
    stated = np.where(total > 0, total, np.maximum(sample.size(*columns.all("gross")), worth))
    # A charge is less than its row's amount. A row with neither cash nor units may have that here.
    empty = (stated == 0) & (sample.size(columns.one("units")) == 0)
    matters = (values > 0) & (empty | (values <= 1.3 * stated))
    if meaning_of(columns.headers[at]).role == "amount" and not (fit and fit.holds.any()):
        matters = values > 0
    matters &= ~_repeats(columns, sample, values, worth)
    if fit and (fit.charges or columns.is_net()):
        # All that these trades cost is accounted for. What never changes is no other row's cash.
        proven = fit.holds & (values > 2 * fit.gaps)
        matters &= ~proven & ~(proven.any() & (values == values[0]).all())
    return bool(matters.any())


def _counts(values: Floats) -> bool:
    return len(values) > 2 and bool((np.abs(np.diff(values)) == 1).mean() > 0.9)


def _repeats(columns: Columns, sample: Sample, values: Floats, worth: Floats) -> Mask:
    """The rows in which the column only says again what others do, if it does so in most."""
    charges = columns.all("fee", "tax")
    parts = [at for at in columns.all("") if meaning_of(columns.headers[at]).role in ("fee", "tax")]
    used = [sample.size(at) for at, role in enumerate(columns.roles) if role and at in sample.sizes]
    total, charged = sample.size(*columns.all(*CASH)[:1]), sample.size(*charges)
    gross = sample.size(*columns.all("gross"))
    known = np.array([*used, worth, worth / 100, worth * 100, charged, gross - charged])
    known = np.concatenate([known, [total + charged, total - charged]])
    same: Mask = np.asarray((np.abs(known - values) <= float(CENTS) / 2).any(axis=0))
    same |= np.isclose([worth, worth / 100, worth * 100], values, rtol=1e-4).any(axis=0)
    for at in columns.all("exchange_rate"):
        rate = np.where(sample.size(at) > 0, sample.size(at), 1)
        converted = np.concatenate([known * rate, known / rate])
        same |= (
            np.isclose(converted, values, rtol=0.003, atol=0.01).any(axis=0)
            & (rate != 1)
            & (total > 0)
        )
    if any(sample.sizes.get(at) is not None and (sample.sizes[at] == values).all() for at in parts):
        # A part of the charges that are read in total.
        same |= values <= charged
    return same if same[values > 0].mean() > 0.5 else np.zeros_like(same)
