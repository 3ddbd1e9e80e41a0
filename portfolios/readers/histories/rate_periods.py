"""Whether an interest rate is for a year or for its own period: 12-fold, or 252-fold, apart."""

import numpy as np

from portfolios.domain.periods import Floats, Frequency
from portfolios.readers.cells import headers
from portfolios.readers.cells.headers import Field
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.histories.kinds import examples, swings
from portfolios.readers.histories.raw_series import Draft

# What cash has paid in a year: seldom more than the first, and over long spells than the second.
_HIGHEST = 0.25
_HIGH = 0.12
_KINDS = {"year": "yield", "period": "return"}
_SAYS_CASH = any_of(r"rf, risk free, riskless, (t|treasury) ?bills?, tbl")
_SAYS_YEAR = any_of(r"annual\w*, per (annum|year), p a, yields?, ytm, (discount|investment) basis")


def with_rate_periods(
    drafts: list[Draft],
    kinds: list[str],
    frequencies: list[Frequency],
    units: list[str],
    decisions: Decisions,
) -> list[str]:
    """The kinds again: a rate for a year is a yield, and one for its period is a return."""
    rates = [
        at
        for at, draft in enumerate(drafts)
        if frequencies[at] is not Frequency.YEARLY and _is_rate(draft, kinds[at])
    ]
    sizes = {at: np.abs(drafts[at].values) / (100 if units[at] == "percent" else 1) for at in rates}
    yields = [float(sizes[at].mean()) for at in rates if kinds[at] == "yield"]
    inferred = [
        ("year" if kinds[at] == "yield" else "period")
        if decisions.was_answered("kind", drafts[at].label) and not decisions.has_answer("rate")
        else _period(drafts[at], kinds[at], frequencies[at], sizes[at], yields)
        for at in rates
    ]
    question = ""
    if None in inferred:
        at = rates[inferred.index(None)]
        usual, frequency = float(np.median(sizes[at])), frequencies[at]
        question = (
            f"Is “{drafts[at].label}” ({examples(drafts[at])}) a rate per year, or what was earned "
            f"in each {frequency.unit}? It comes to about {usual:.2%} a year in the first case, "
            f"and {usual * frequency.per_year:.2%} in the second."
        )
    kinds = kinds.copy()
    labels = [drafts[at].label for at in rates]
    settled = decisions.settle_each("rate", inferred, question, labels)
    for at, period, own in zip(rates, settled, inferred, strict=True):
        if own == period == "period" and kinds[at] == "yield":
            decisions.note(
                "rate_per_period",
                f"“{drafts[at].label}” was read as what was earned in each {frequencies[at].unit}, "
                f"or about {sizes[at].mean() * frequencies[at].per_year:.1%} a year.",
            )
        kinds[at] = _KINDS.get(period, period)
    return kinds


def _is_rate(draft: Draft, kind: str) -> bool:
    if kind != "return":
        return kind == "yield"
    words = fold(draft.label)
    return bool(_SAYS_CASH.search(words) and not swings(draft.values)) and not (
        headers.SAYS_FUND.search(words) or draft.source.value.proven
    )


def _period(
    draft: Draft, kind: str, frequency: Frequency, sizes: Floats, yields: list[float]
) -> str | None:
    column = draft.source.value
    words = fold(f"{draft.key} {column.wording}")
    about = fold(" ".join([column.remarks, *draft.table.heading.titles[-8:]]))
    yearly = sizes * frequency.per_year
    too_high = np.quantile(yearly, 0.95) > _HIGHEST
    if kind == "return" and (headers.SAYS_RETURN.search(words) or "tr" in words.split()):
        return "period"
    if column.field is Field.YIELD and "yield" in words:
        return "year"
    says_period = any_of(f"(per|a) {frequency.unit}, de annuali[sz]ed").search(words)
    if _SAYS_YEAR.search(words) and not says_period:
        return "year" if kind == "yield" or too_high else None
    if too_high:
        return "year" if kind == "yield" and not says_period else None
    # A rate divided by the periods in a year often stands beside the rate that it came from.
    if says_period or any(0.9 < yearly.mean() / other < 1.1 for other in yields if other):
        return "period"
    if kind == "return":
        return "period" if np.median(yearly) < _HIGH and "rate" not in words.split() else None
    if not _SAYS_CASH.search(words) or _SAYS_YEAR.search(about) or max(yields) > _HIGHEST / 12:
        return "year"
    # Markets quote in whole basis points. Research files give each period's share, and say so.
    quoted = np.allclose(sizes, sizes.round(4), rtol=0, atol=1e-9)
    named = headers.RISK_FREE.search(words) and frequency.value in f"{words} {about}".split()
    decades = len(sizes) >= 30 * frequency.per_year
    return "period" if named and (decades or not quoted) else None
