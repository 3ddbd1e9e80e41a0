"""What a unit of one fund was worth on any day, by its closes and by the ledger's own trades."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

import numpy as np

from analytics.core.ledger.closes import (
    NEVER_PRICED,
    Marks,
    are_per_100,
    without_payouts,
)
from analytics.core.ledger.rates import Rate, exact
from analytics.core.ledger.terms import Move
from analytics.core.ledger.units import Units
from portfolios.domain.ledger import ZERO, Type, is_quote
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Frequency, Ints

# A trade this far outside the closes on either side of it was not made at the market's price.
OFF_MARKET = 0.04
# The least for that where the closes are a week or a month apart, or none follows.
OFF_COARSE = 0.1
# A price this many days away still tells the market value, even in monthly data.
REACH = 41
# A smaller fall in a day cannot be told from an ordinary one.
TELLING_FALL = 0.03


class Prices:
    """In the fund's currency. `payouts` are for each unit, and matter if the closes hold them."""

    def __init__(
        self,
        units: Units,
        closes: Marks,
        payouts: Sequence[tuple[int, float]],
        rates: Mapping[str, Rate],
    ) -> None:
        security = self.security = units.security
        self.units, self._rates, self.rate = units, rates, rates[security.currency]
        self.trades = [move for move in units.moves if is_quote(move.entry)]
        paid = Marks.of([move.day for move in self.trades], [*map(self.stated, self.trades)])
        self.seem_per_100 = are_per_100(closes, paid)
        if self.seem_per_100:
            closes = closes._replace(prices=closes.prices / 100)
        self.lacks_payouts = False
        if security.total_return and closes.days.size:
            closes, self.lacks_payouts = without_payouts(closes, payouts, paid, units.spells)
        self.closes, self.paid = closes, paid.prices

        # NaN for each trade, unless it was far from the market's price, which is then given.
        self.market = _market_if_far(closes, paid, security.frequency)
        self.market[units.totals(paid.days) == 0] = np.nan  # nothing is left for it to revalue
        fair = np.isnan(self.market)
        self.fair_trades = Marks.of(paid.days[fair], paid.prices[fair])
        self.write_offs = [
            move
            for move in units.moves
            if move.entry.price == 0 and move.entry.type in (Type.BUY, Type.SELL)
            if not units.total(move.day)
        ]
        ends = Marks.of([move.day for move in self.write_offs], np.zeros(len(self.write_offs)))
        self.marks = self.fair_trades.under(ends).under(closes)
        if security.fixed_price:
            self.fair_trades = self.closes = Marks.of([], [])
            self.marks = Marks.of([0], [security.fixed_price])

    def stated(self, move: Move) -> float:
        """An entry's own price, for one of today's units in the fund's currency."""
        entry = move.entry
        price = float(entry.price or 0)
        if self.units.splits:
            price /= float(self.units.later(move.day, move.account))
        if entry.currency == self.security.currency:
            return price
        return price * float(self._rates[entry.currency].on(move.day) / self.rate.on(move.day))

    def at(self, days: Ints) -> tuple[Floats, Ints]:
        price, age = self.marks.at(days)
        return price, age * (not self.security.fixed_price)

    def on(self, day: int) -> tuple[float, int]:
        price, age = self.at(np.array([day]))
        return float(price[0]), int(age[0])

    def quoted(self, day: int) -> Decimal | None:
        """For the units of that day."""
        price = self.on(day)[0] * float(self.units.later(day))
        return None if np.isnan(price) else exact(price)

    def worth(self, units: Decimal, day: int) -> Decimal:
        """Of so many of today's units, in the ledger's currency. Without a price, nothing."""
        if not units:
            return ZERO
        return units / self.units.later(day) * (self.quoted(day) or ZERO) * self.rate.on(day)

    @property
    def last_priced(self) -> int | None:
        """The day of its newest price, unless it has none or needs none."""
        known = self.marks.dated[self.marks.dated > -NEVER_PRICED // 2]
        return int(known.max()) if known.size and not self.security.fixed_price else None

    def mark(self, day: int, price: float, age: int = 0) -> None:
        """Add a price that follows from another, and so is as old as that."""
        if not self.security.fixed_price and np.isfinite(price):
            new = Marks(np.array([day]), np.array([max(price, 0.0)]), np.array([day - age]))
            self.marks = self.marks.under(new)

    def reach_for(self, day: int, *, trades_within: int = REACH) -> bool:
        """Whether a price is known near that day. If only a later one is, it is brought back."""
        days = self.marks.days
        if self.security.fixed_price or ((days <= day) & (days >= day - REACH)).any():
            return True
        for later, within in ((self.marks, trades_within), (self.closes, REACH)):
            price, wait = later.following(np.array([day]))
            if wait[0] <= within:
                self.mark(day, price[0])
                return True
        return False

    def day_of_fall(self, sizes: Callable[[Ints], Floats], day: int, span: range) -> int | None:
        """That day if the close then fell by about its size, or else the likeliest in the span."""
        days, closes, _ = self.closes
        rows = np.flatnonzero((days[1:] >= span.start) & (days[1:] < span.stop))
        rows = rows[np.diff(days)[rows] <= LONGEST_CLOSURE]
        on, size = days[rows + 1], sizes(days[rows + 1])
        miss = np.abs((closes[rows] - closes[rows + 1]) / np.where(size > 0, size, np.nan) - 1)
        # One day among many must fit more closely than the one that is named.
        fits = (size > TELLING_FALL * closes[rows]) & (miss < np.where(on == day, 0.5, 0.25))
        fitting = on[fits][np.argsort(miss[fits])].tolist()
        return day if day in fitting else next(iter(fitting), None)


def _usual_move(closes: Marks) -> float:
    moves = np.abs(np.diff(np.log(closes.prices)))
    return float(np.median(moves[moves > 0])) if np.count_nonzero(moves > 0) > 5 else 0


def _market_if_far(closes: Marks, trades: Marks, frequency: Frequency) -> Floats:
    """A trade is far if it lies outside the closes around it by more than prices swing between."""
    (before, age), (after, wait) = closes.at(trades.days - 1), closes.following(trades.days)
    step = max(366 // frequency.per_year + 1, LONGEST_CLOSURE)
    has_before, has_after = age < np.where(wait == 0, LONGEST_CLOSURE, step), wait <= step
    before, after = np.where(has_before, before, after), np.where(has_after, after, before)
    tight = (wait == 0) | ((age < LONGEST_CLOSURE) & (wait <= LONGEST_CLOSURE))
    with np.errstate(divide="ignore", invalid="ignore"):
        usual = 0 if tight.all() else _usual_move(closes)
        swing = np.maximum(1.5 * np.abs(np.log(after / before)), max(4 * usual, OFF_COARSE))
        outside = np.log(trades.prices / np.clip(trades.prices, *np.sort([before, after], axis=0)))
    far = np.abs(outside) > np.where(tight, OFF_MARKET, swing)
    return np.where((has_before | tight) & far, np.where(wait == 0, after, before), np.nan)
