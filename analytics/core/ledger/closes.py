"""A fund's stored closes, as the prices that one of today's units really had."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytics.core.ledger.terms import Calendar
from analytics.core.ledger.units import Spells, Units, product_after
from portfolios.domain.periods import Days, Floats, Ints

NEVER_PRICED = 10**6  # the age of a price that does not exist yet
# A trade this many times above or below that day's close suggests a mistake.
MISMATCH = 1.4
# How far a trade's price strays from the close in the course of a day.
INTRADAY = 0.02
# The most that is paid out in a year, as a share of the price.
HIGHEST_YIELD = 0.12
PAID_WITHIN = 31


class Marks(NamedTuple):
    """Prices in order of the day from which each holds. `dated` is when it was really seen."""

    days: Ints
    prices: Floats
    dated: Ints

    @classmethod
    def of(cls, days: object, prices: object) -> "Marks":
        on = np.asarray(days, np.int64)
        return cls(on, np.asarray(prices, float), on)

    def under(self, other: "Marks") -> "Marks":
        """Both together. Of two prices for one day the later counts, and the other's over ours."""
        columns = [np.concatenate(pair) for pair in zip(self, other, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        return Marks(*(column[order] for column in columns))

    def at(self, days: Ints) -> tuple[Floats, Ints]:
        """The price on each day, and its age. Before the first, the first stands in."""
        if not self.days.size:
            return np.full(days.size, np.nan), np.full(days.size, NEVER_PRICED)
        latest = np.searchsorted(self.days, days, "right") - 1
        rows = np.maximum(latest, 0)
        age = np.minimum(days - self.dated[rows], NEVER_PRICED)
        return self.prices[rows], np.where(latest < 0, NEVER_PRICED, age)

    def following(self, days: Ints) -> tuple[Floats, Ints]:
        """The first price on or after each day, and how many days later it comes."""
        rows = np.searchsorted(self.days, days)
        wait = np.append(self.days, 2 * NEVER_PRICED)[rows] - days
        return np.append(self.prices, np.nan)[rows], wait


def stored_closes(units: Units, calendar: Calendar) -> Marks:
    security, rows = units.security, units.security.prices
    if rows is None:
        return Marks.of([], [])
    shown = [(s.stored_date or s.date, float(s.ratio)) for s in units.splits]
    closes = rows.value / product_after(rows.date, shown) / (100 if security.per_100 else 1)
    if security.split_adjusted:
        # Its provider has restated the closes for every split up to their last date.
        restated = [
            (s.stored_date or s.date, s.stored_ratio or float(s.ratio))
            for s in units.splits
            if s.stored_date or s.date <= rows.date[-1]
        ]
        closes = closes * product_after(rows.date, restated)

    def marks(dates: Days) -> Marks:
        return Marks.of((dates - calendar.dates[0]).astype(np.int64), closes)

    if not security.frequency.in_months:
        return marks(rows.date)
    # A month that ends on a weekend had its close on the Friday.
    return marks(np.busday_offset(rows.date, 0, roll="backward")).under(marks(rows.date))


def are_per_100(closes: Marks, trades: Marks) -> bool:
    """Whether every trade that has a close to compare with was at about a hundredth of it."""
    close, age = closes.at(trades.days)
    ratios = (close / 100 / trades.prices)[age <= 31]
    return bool(ratios.size and (np.abs(np.log(ratios)) < np.log(MISMATCH)).all())


def without_payouts(
    closes: Marks, payouts: Sequence[tuple[int, float]], trades: Marks, spells: Spells
) -> tuple[Marks, bool]:
    """Real prices from closes that hold the dividends, and whether the ledger lacks some of those.

    A real price is the close times a factor, which each payout per unit lowers by as much. So the
    two together earn just what the closes do. The trades of each spell say where the factor stood,
    and it is 1 at the last close. What it must lose beyond the known payouts, it loses evenly.
    """
    last = int(closes.days[-1])
    # One that is paid soon after the last close has left that close already.
    payouts = [(last if last < day <= last + PAID_WITHIN else day, each) for day, each in payouts]
    paid = Marks.of([], []).under(Marks.of([d for d, _ in payouts], [each for _, each in payouts]))
    level, age = closes.at(paid.days)
    marks = Marks(paid.days, level, paid.days - age).under(closes)
    steps = np.append(0, np.cumsum(paid.prices / level))

    def taken(days: Ints) -> Floats:
        return steps[np.searchsorted(paid.days, days, "right")]

    # From here on it is the factor plus all that payouts have taken, which should stay level.
    final = float(1 + taken(closes.days[-1:])[0])
    close, age = closes.at(trades.days)
    factors = np.maximum(trades.prices / close, 1)
    seen, doubts = factors + taken(trades.days), INTRADAY * np.sqrt(1 + age) * factors
    # More than any dividends could explain is a mistake, such as a missing split.
    most = (final - taken(trades.days)) * np.exp(HIGHEST_YIELD * (last - trades.days) / 365)
    near, likely = (age <= 31) & (trades.days < last), factors < MISMATCH * most

    levels, lacking = np.full(marks.days.size, final), False
    for first, end in reversed(spells):
        rows = np.flatnonzero(
            near & (likely | (end < last)) & (trades.days >= first) & (trades.days <= end)
        )
        days, values, doubt = trades.days[rows], seen[rows], doubts[rows]
        if end >= last:
            values = np.where(np.abs(values - final) <= doubt, final, values)
            days, values, doubt = (
                np.append(days, last),
                np.append(values, final),
                np.append(doubt, 0),
            )
        until = int(np.searchsorted(marks.days, end, "right"))
        if days.size:
            for at in range(1, days.size):
                if values[at] >= values[at - 1] - doubt[at]:
                    values[at] = values[at - 1]
            levels[:until] = np.interp(marks.days[:until], days, values)
            lacking |= bool(values[-1] < values[0])
    factor = np.maximum(levels - taken(marks.days), 0)
    return marks._replace(prices=marks.prices * factor), lacking
