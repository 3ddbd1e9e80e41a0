"""The period that each row of a series covers."""

import numpy as np

from portfolios.domain.periods import Days, Frequency, coarsest, infer_frequency, period_number
from portfolios.readers.cells.headers import Field
from portfolios.readers.decisions import OMIT, Decisions
from portfolios.readers.histories.raw_series import Draft
from portfolios.readers.reading import Unreadable

# The days from one row to the next. Fortnights and half-years fit none.
_STEPS = {
    Frequency.DAILY: range(1, 5),
    Frequency.WEEKLY: range(6, 9),
    Frequency.MONTHLY: range(25, 37),
    Frequency.QUARTERLY: range(84, 98),
    Frequency.YEARLY: range(355, 376),
}


def frequencies_of(
    drafts: list[Draft], kinds: list[str], decisions: Decisions
) -> list[Frequency | None]:
    """None for a series that the user leaves out."""
    own = [
        _stated(draft) or _spaced(draft, kind) for draft, kind in zip(drafts, kinds, strict=True)
    ]
    shared = set(own) - {None}
    inferred: list[str | None] = []
    for draft, kind, frequency in zip(drafts, kinds, own, strict=True):
        if frequency is None and len(shared) == 1 and draft.values.size <= 2:
            frequency = next(iter(shared))
        elif frequency is None and np.unique(draft.days[draft.given]).size == 1:
            # A lone price is that day's. A lone return could be for any period that ends then.
            precision = draft.dates.precision
            frequency = None if kind == "return" and precision is Frequency.DAILY else precision
        inferred.append(frequency and frequency.value)
    question = ""
    if None in inferred:
        label = drafts[inferred.index(None)].label
        question = (
            f"Is each value of “{label}” for a day, a week, a month, a quarter or a year? "
            "The dates do not show it."
        )
    answers = decisions.settle_each("frequency", inferred, question, [d.label for d in drafts])
    settled = [None if answer == OMIT else Frequency(answer) for answer in answers]
    for draft, kind, frequency, found in zip(drafts, kinds, settled, own, strict=True):
        if frequency:
            _refuse_mismatch(draft, kind, frequency, found)
    return settled


def _stated(draft: Draft) -> Frequency | None:
    stated = draft.stated(Field.FREQUENCY).lower()
    return Frequency(stated) if stated in _STEPS else None


def _spaced(draft: Draft, kind: str) -> Frequency | None:
    days = np.unique(draft.days[draft.given])
    if (frequency := infer_frequency(days)) is None:
        return None
    steps = np.diff(days).astype(np.int64)
    span = _STEPS[frequency]
    if ((steps >= span.start) & (steps < span.stop)).mean() < 1 / 3:
        return None
    if kind != "return" and _crowded(days, frequency) > 0.1:
        # A history that starts monthly and goes on daily keeps all of its prices.
        frequency = Frequency.DAILY
    return coarsest(frequency, draft.dates.precision)


def _crowded(days: Days, frequency: Frequency) -> float:
    """The share of dates, the last aside, that fall in the period of the one before."""
    shared = np.diff(period_number(days[:-1], frequency)) == 0
    return float(shared.mean()) if shared.sum() > 2 else 0.0


def _refuse_mismatch(
    draft: Draft, kind: str, frequency: Frequency, found: Frequency | None
) -> None:
    if frequency.finer_than(draft.dates.precision):
        raise Unreadable(
            f"The frequency cannot be {frequency}: each date names a {draft.dates.precision.unit}."
        )
    if kind == "return" and found and found is not frequency and draft.values.size >= 6:
        raise Unreadable(
            f"The frequency cannot be {frequency}: the returns of “{draft.label}” are {found}."
        )
