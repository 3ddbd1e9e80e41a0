"""One fund in a ledger, day by day, on the days that it is held."""

from functools import cached_property

import numpy as np

from analytics.core.ledger.prices import Prices
from portfolios.domain.periods import Floats, Ints


class Holding:
    """Its arrays follow `days`. Each spell starts with a day of nothing held, so the entry before
    any other is yesterday's.
    """

    def __init__(self, prices: Prices) -> None:
        self.prices, self.units = prices, prices.units
        self.security, self.rate, self.moves = prices.security, prices.rate, prices.units.moves
        self.days = self.units.days_held()
        held = self.units.totals(self.days)
        if held.any():
            self.rate.require(int(self.days[np.argmax(held != 0)]))

    @cached_property
    def values(self) -> Floats:
        return self._worth(self.units.totals(self.days), self.prices.at(self.days)[0])

    @property
    def invested(self) -> Floats:
        """The net money that went into it on each day, in cash or at market value."""
        rows = np.searchsorted(self.days, [move.day for move in self.moves]).astype(np.int64)
        money = [float(one.paid if one.counterpart else one.paid + one.worth) for one in self.moves]
        return np.bincount(rows, money, self.days.size).astype(float)

    @property
    def overnight_values(self) -> Floats:
        """What was held the night before, at the day's first trade price, or else its close."""
        price, trades = self.prices.at(self.days)[0], self.prices.fair_trades
        # A write-off weighs on the day's new money too, which may be an option's exercise.
        gone = np.array([move.day for move in self.prices.write_offs], np.int64)
        price[np.searchsorted(self.days, gone)] = self.prices.at(gone - 1)[0]
        traded, first = np.unique(trades.days, return_index=True)
        price[np.searchsorted(self.days, traded)] = trades.prices[first]
        return self._worth(self.units.totals(self.days - 1), price)

    def values_on(self, days: Ints) -> Floats:
        rows = np.searchsorted(self.days, days)
        return np.append(self.values, 0)[rows] * (np.append(self.days, -1)[rows] == days)

    def _worth(self, units: Floats, price: Floats) -> Floats:
        # What has no price counts as nothing.
        return np.nan_to_num(units * price * self.rate.values[self.days])
