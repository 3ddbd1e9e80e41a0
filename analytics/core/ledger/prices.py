"""What a unit of one fund was worth on any day, by its closes and by the ledger's own trades."""

from collections.abc import Mapping, Sequence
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
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Ints

# A trade this far outside the closes on either side of it was not made at the market's price.
OFF_MARKET = 0.04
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
        self.market = _market_if_far(closes, paid)
        fair = np.isnan(self.market)
        ends = [
            move.day
            for move in units.moves
            if move.entry.price == 0 and move.entry.type in (Type.BUY, Type.SELL)
            if not units.total(move.day)
        ]
        self.fair_trades = Marks.of(paid.days[fair], paid.prices[fair]).under(
            Marks.of(ends, np.zeros(len(ends)))
        )
        self.marks = self.fair_trades.under(closes)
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

    def reach_for(self, day: int, later: Marks) -> bool:
        """Whether a price is known near that day. If only one of `later` is, it is brought back."""
        days = self.marks.days
        if self.security.fixed_price or ((days <= day) & (days >= day - REACH)).any():
            return True
        price, wait = later.following(np.array([day]))
        if wait[0] <= REACH:
            self.mark(day, price[0])
        return bool(wait[0] <= REACH)

    def day_of_fall(self, size: float, day: int, earlier: int, later: int = 0) -> int | None:
        """That day if the close then fell by about so much, or else the likeliest around it."""
        days, closes, _ = self.closes
        rows = np.flatnonzero((days[1:] >= day - earlier) & (days[1:] <= day + later))
        rows = rows[(np.diff(days)[rows] <= LONGEST_CLOSURE) & (size > TELLING_FALL * closes[rows])]
        miss = np.abs((closes[rows] - closes[rows + 1]) / size - 1)
        fitting = days[rows + 1][np.argsort(miss)][: (miss < 0.5).sum()].tolist()
        return day if day in fitting else next(iter(fitting), None)


def _market_if_far(closes: Marks, trades: Marks) -> Floats:
    """Only closes of that day, or of days just before and after, can show that a trade was far."""
    (before, age), (after, wait) = closes.at(trades.days - 1), closes.following(trades.days)
    recent = age < LONGEST_CLOSURE
    before = np.where(recent, before, after)
    known = (wait == 0) | (recent & (wait <= LONGEST_CLOSURE))
    low, high = np.minimum(before, after), np.maximum(before, after)
    far = (trades.prices < low * (1 - OFF_MARKET)) | (trades.prices > high * (1 + OFF_MARKET))
    return np.where(known & far, np.where(wait == 0, after, before), np.nan)
