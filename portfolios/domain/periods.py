"""The calendar: which period a day belongs to, and when a period is whole. No Django."""

from calendar import monthrange
from datetime import date
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.datetime64]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Markets have closed for four weekdays running. A longer silence in daily data is a gap.
LONGEST_CLOSURE = 4
# How long after a period's end its figures can be expected.
GRACE_DAYS = 15


class Frequency(StrEnum):
    """Declared from finest to coarsest."""

    DAILY = "daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"

    @property
    def per_year(self) -> int:
        return {"daily": 252, "weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}[self]

    @property
    def unit(self) -> str:
        return "day" if self is Frequency.DAILY else self.removesuffix("ly")

    @property
    def in_months(self) -> bool:
        """Whether a period is a whole number of calendar months."""
        return self.per_year <= 12

    def finer_than(self, other: "Frequency") -> bool:
        return self.per_year > other.per_year


class Kind(StrEnum):
    """What a series' values are."""

    RETURN = "return"
    PRICE = "price"
    YIELD = "yield"


def coarsest(*frequencies: Frequency) -> Frequency:
    return min(frequencies, key=lambda frequency: frequency.per_year)


def as_days(dates: object) -> Days:
    return np.asarray(dates, dtype="datetime64[D]")


def period_number(dates: Days, frequency: Frequency) -> Ints:
    """Number each date's period, so that consecutive periods differ by one."""
    if frequency.in_months:
        return dates.astype("datetime64[M]").astype(np.int64) // (12 // frequency.per_year)
    days = dates.astype(np.int64)
    # Day 2 of the epoch is a Saturday, and a week runs from Saturday to Friday.
    return days if frequency is Frequency.DAILY else (days - 2) // 7


def end_of_period(numbers: Ints, frequency: Frequency) -> Days:
    """The last calendar day of each numbered period."""
    if frequency.in_months:
        following = ((numbers + 1) * (12 // frequency.per_year)).astype("datetime64[M]")
        return following.astype("datetime64[D]") - 1
    return as_days(numbers if frequency is Frequency.DAILY else numbers * 7 + 8)


def period_end(dates: Days, frequency: Frequency) -> Days:
    return end_of_period(period_number(dates, frequency), frequency)


def previous_period_end(dates: Days, frequency: Frequency) -> Days:
    return end_of_period(period_number(dates, frequency) - 1, frequency)


def closes_period(dates: Days, frequency: Frequency) -> Mask:
    """Whether each date is on or after its period's last weekday but one."""
    return dates >= np.busday_offset(period_end(dates, frequency), -1, roll="backward")


def missing_between(dates: Days, frequency: Frequency) -> Ints:
    """How many periods are absent between each sorted date and the next. Holidays are not."""
    if frequency is not Frequency.DAILY:
        return np.diff(period_number(dates, frequency)) - 1
    weekdays = np.busday_count(dates[:-1] + 1, dates[1:])
    return np.where(weekdays > LONGEST_CLOSURE, weekdays, 0)


def infer_frequency(dates: Days) -> Frequency | None:
    """The frequency that the usual step between dates suggests; None for a single date."""
    steps = np.diff(np.unique(dates)).astype(np.int64)
    if not steps.size:
        return None
    if steps.size > 1 and steps[-1] < steps[:-1].min() and steps[:-1].min() > 4:
        steps = steps[:-1]  # the last period may be unfinished
    steps.sort()
    usual = steps[(steps.size - 1) // 2]
    for frequency, longest in zip(Frequency, (4, 13, 65, 200), strict=False):
        if usual <= longest:
            return frequency
    return Frequency.YEARLY


def ends_unfinished(dates: Days, frequency: Frequency, kind: Kind) -> bool:
    """Whether the last of these sorted dates is mid-period while the others are not."""
    if frequency is Frequency.DAILY or kind is Kind.YIELD or dates.size < 2:
        return False
    closing = closes_period(dates, frequency)
    day_of_period = (dates - previous_period_end(dates, frequency)).astype(np.int64)
    if closing[-1]:
        return False
    if closing[:-1].mean() > 0.5:
        # A return dated the 1st names its month. A price dated the 1st, after closes dated
        # at month ends, is one day into it.
        return kind is Kind.PRICE or bool(day_of_period[-1] > 1)
    opening = day_of_period <= 4
    return bool(opening[:-1].mean() > 0.5 and not opening[-1])


def months_after(day: date, months: int) -> date:
    """The same day of another month. A month's last day stays its last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = monthrange(year, month + 1)[1]
    at_end = day.day == monthrange(day.year, day.month)[1]
    return date(year, month + 1, last if at_end else min(day.day, last))


def due_date(frequency: Frequency, today: date) -> date:
    """A series whose last row is before this day is stale.

    It lacks a month, or a longer period if that is its own, that ended `GRACE_DAYS` ago.
    """
    expected = as_days([today]) - GRACE_DAYS
    # Three days short, so that a month's last trading day counts as its end.
    return (previous_period_end(expected, coarsest(Frequency.MONTHLY, frequency))[0] - 3).item()
