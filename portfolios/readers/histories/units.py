"""Whether returns and yields are in percent or in fractions: a mistake here is 100-fold."""

import re

import numpy as np

from portfolios.domain.periods import Floats, Frequency
from portfolios.readers.cells import headers
from portfolios.readers.cells.grid import Typed
from portfolios.readers.cells.headers import Field
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.decisions import OMIT, Decisions
from portfolios.readers.histories.kinds import examples, swings
from portfolios.readers.histories.raw_series import Draft
from portfolios.readers.layouts.behaviour.steps import typical

# Bounds on the median size of a return, scaled to a year. As fractions, stocks are near 0.1 and
# the wildest assets near 0.5. In percent, short bonds are near 1.5. Between the two, ask.
_SURELY_FRACTION = 0.35
_SURELY_PERCENT = 1.2
# Under a year of returns says too little about their mean to tell a wild fund from a calm one.
_SURELY_FRACTION_IF_SHORT = 0.15
# A steady gain of this much a year is likelier a hundredth of it, from a money-market fund.
_TOO_GOOD = 0.2
_CALM = 0.04
_SAYS_CALM = any_of(
    r"money market, cash, liquid\w*, overnight, ultra short, short (term|duration), geldmarkt\w*"
)
# As a fraction this is a yield of 30%.
_SURELY_PERCENT_YIELD = 0.3
_TERM = re.compile(r"\d ?(m|mo|ms|months?|y|yr|years?|wk?|weeks?|年)\b|^[a-z]+\d+$")
_AS = {"percent": "in percent", "fraction": "as fractions"}


def units_of(
    drafts: list[Draft], kinds: list[str], frequencies: list[Frequency], decisions: Decisions
) -> list[str]:
    """The unit of each draft's cells that have no % sign. Blank for prices."""
    units = ["percent" if kind in ("return", "yield") else "" for kind in kinds]
    bare = [at for at, unit in enumerate(units) if unit and _unsigned(drafts[at]).size]
    # Zeros are the same in both units.
    telling = [at for at in bare if _unsigned(drafts[at]).any() or not drafts[at].percent.any()]
    sized = {at: _by_size(drafts[at], kinds[at], frequencies[at]) for at in telling}
    peers: dict[tuple[str, str], list[Draft]] = {}
    for at in telling:
        if unit := sized[at]:
            peers.setdefault((kinds[at], unit), []).append(drafts[at])
    inferred = []
    for at in telling:
        draft, kind = drafts[at], kinds[at]
        shown = {
            unit
            for unit in _AS
            if (others := peers.get((kind, unit)))
            and (sized[at] or unit == "fraction" or _is_like(draft, kind, others[:50]))
        }
        if kind == "return" and not shown and swings(draft.values):
            size = typical(draft.values)
            alike = [c for c in draft.proven_returns if size / 5 < typical(c.values) < size * 5]
            shown = {column.proven for column in alike}
        inferred.append(_unit(draft, kind, frequencies[at], sized[at], shown))
    question = ""
    if None in inferred:
        unclear = drafts[telling[inferred.index(None)]]
        question = (
            f"Are the values of “{unclear.label}” ({examples(unclear)}) in percent, or fractions? "
            f"{_both_readings(_unsigned(unclear))}"
        )
    settled = decisions.settle_each(
        "unit", inferred, question, [drafts[at].label for at in telling]
    )
    for at, unit, own in zip(telling, settled, inferred, strict=True):
        units[at] = unit
        if own and unit not in (own, OMIT):
            decisions.note(
                "unit_overridden",
                f"The values were read {_AS[unit]}, as you chose, but look written {_AS[own]}.",
            )
    return units


def _is_like(draft: Draft, kind: str, in_percent: list[Draft]) -> bool:
    """Whether it may take their unit. One that is far smaller may be the same in fractions."""
    size = np.abs(draft.values).mean()
    near = any(np.abs(other.values).mean() < 15 * size for other in in_percent)
    if kind == "return":
        return near or not swings(draft.values)
    # The short end of a curve can be next to nothing.
    return near or (_has_term(draft) and any(map(_has_term, in_percent)))


def _has_term(draft: Draft) -> bool:
    return bool(_TERM.search(fold(draft.label)))


def _both_readings(values: Floats) -> str:
    value = values[np.argmax(values != 0)]
    return f"In percent, {value:g} means {value:g}%. As a fraction it means {value * 100:g}%."


def _unsigned(draft: Draft) -> Floats:
    return draft.read(draft.source.value)[draft.given & ~draft.percent]


def _annual_size(values: Floats, frequency: Frequency) -> float:
    moving = np.abs(values[values != 0])
    return float(np.median(moving) * np.sqrt(frequency.per_year)) if moving.size else 0.0


def _is_fine(values: Floats) -> bool:
    """Whether there are more than two decimals. Nobody rounds fractions to whole percents."""
    return bool((np.abs(values - np.round(values, 2)) > 1e-9).any())


def _by_size(draft: Draft, kind: str, frequency: Frequency) -> str | None:
    values = _unsigned(draft)
    if draft.percent.any():
        return None
    if kind == "return" and draft.source.value.proven in _AS:
        return draft.source.value.proven
    if kind == "yield":
        high = np.abs(values) > _SURELY_PERCENT_YIELD
        return "percent" if high.mean() > 0.05 and (high.sum() > 1 or high.all()) else None
    size = _annual_size(values, frequency)
    if size > _SURELY_PERCENT:
        # All near 1 may be growth factors, and a few large gains may be what they seem.
        lossy = values.min() < (0 if values.size >= 6 else -1)
        return "percent" if lossy or (values.size >= 3 and np.median(values) > 2) else None
    lively = values.size >= 3 and swings(draft.values) and (values < 0).mean() >= 0.15
    bound = _SURELY_FRACTION if values.size >= frequency.per_year else _SURELY_FRACTION_IF_SHORT
    fits = size < bound and values.min() >= -1 and _is_fine(values)
    # Figures alone cannot tell such a fund in percent from a stock fund in fractions.
    about = fold(" ".join([draft.label, *draft.described(Field.NAME), *draft.table.heading.titles]))
    too_wild = size > _CALM and _SAYS_CALM.search(about)
    fits = fits and not too_wild and not _is_steady(values, frequency)
    return "fraction" if lively and fits else None


def _is_steady(values: Floats, frequency: Frequency) -> bool:
    """Whether, as fractions, they gain or lose too fast and too surely to be believed."""
    drift = abs(values.mean())
    is_sure = values.size >= 3 and drift * np.sqrt(values.size) > 2.5 * values.std(ddof=1)
    return bool(is_sure and drift * frequency.per_year > _TOO_GOOD)


def _unit(
    draft: Draft, kind: str, frequency: Frequency, sized: str | None, shown: set[str]
) -> str | None:
    """Weigh the header, the size of the values, and what the other columns have shown."""
    column, values = draft.source.value, _unsigned(draft)
    words = fold(column.wording)
    if sized and sized == column.proven:
        return sized
    if headers.SAYS_FRACTION.search(words):
        return "fraction"
    if draft.percent.any():
        return None
    if headers.SAYS_BASIS_POINTS.search(words):
        return "percent"
    small = (
        np.abs(values).max() <= _SURELY_PERCENT_YIELD
        if kind == "yield"
        else _annual_size(values, frequency) < _SURELY_FRACTION
    )
    facts = draft.table.facts
    if headers.SAYS_PERCENT.search(f"{words} {fold(column.remarks)} {fold(facts.get('unit', ''))}"):
        # A spreadsheet stores 0.012 in a cell that it shows as 1.2%.
        stored = type(column.cells[draft.rows[draft.given][0]]) is Typed
        if stored and sized != "percent" and np.median(np.abs(values)) < 0.6:
            return None
        doubtful = sized == "fraction" or (small and _is_fine(values))
        return None if doubtful and (sized or "percent" not in shown) else "percent"
    if sized:
        return None if sized == "fraction" and "percent" in shown else sized
    if shown == {"fraction"}:
        # Returns on cash never swing, so they take the unit of the funds beside them.
        plausible = small or (swings(draft.values) and np.median(np.abs(values)) < 0.3)
        is_cash_in_percent = (
            kind == "return" and values.min() >= 0 and _is_steady(values, frequency)
        )
        return "fraction" if plausible and not is_cash_in_percent else None
    return "percent" if shown == {"percent"} else None
