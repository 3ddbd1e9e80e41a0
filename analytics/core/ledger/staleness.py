"""On which days a ledger's value is known well enough to measure a return by."""

from collections.abc import Iterator

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.growth import per
from analytics.core.ledger.holding import Holding
from analytics.core.tracks import LATEST_PRICE_WITHIN
from portfolios.domain.display import counted, listed
from portfolios.domain.notes import MINOR_SHARE, Note, SeriesNote
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Frequency, Ints, Mask, closes_period

# A stale price makes a holding look riskless. Beyond this share of the value, that would pass
# for a low beta, so the period is left out.
MOST_STALE = 0.2


class Staleness:
    """For each of `days`: `priced` if it can close a period, and `fresh` if no price is old at all.

    On a day that ends empty, what matters is the price of what was held the night before.
    """

    def __init__(self, book: Book, days: Ints, alive: Mask, frequency: Frequency) -> None:
        self._book, self._days, self._frequency = book, days, frequency
        self._allowed = {Frequency.DAILY: 0, Frequency.WEEKLY: 6}.get(
            frequency, LATEST_PRICE_WITHIN
        )
        self._held_on = np.where(alive[days], days, np.maximum(days - 1, 0))
        self._stale_value = np.zeros(days.size)
        self._culprits: list[tuple[str, Ints]] = []  # each with where among the days it is stale
        self.fresh = np.ones(days.size, bool)
        self._trading = np.is_busday(book.days[days])
        for holding in book.holdings:
            self._add_holding(holding)
        for purse in book.purses:
            if purse.rate.legs:
                rows = np.flatnonzero(values := purse.values[self._held_on])
                age = purse.rate.age[days[rows]]
                self._add(purse.rate.name, rows, values[rows], age, age > self._allowed_for_rates)

        size = (book.exposure + np.abs(book.cash_values))[self._held_on]
        self._stale_share, self._at_work = self._stale_value * per(size), alive[self._held_on]
        self.priced = self._stale_share <= MOST_STALE
        if frequency is Frequency.DAILY:
            # Cash has a value every day, but only trading days are periods.
            self.priced &= self._trading
            self._at_work &= self._trading

    @property
    def _allowed_for_rates(self) -> int:
        return max(self._allowed, LONGEST_CLOSURE)

    def _add_holding(self, holding: Holding) -> None:
        rows = np.flatnonzero(holding.units.totals(self._held_on))
        if not rows.size:
            return
        days, last = self._days[rows], holding.prices.last_priced
        age, rate_age = holding.prices.at(days)[1], holding.rate.age[days]
        stale = (age > self._allowed) | (rate_age > self._allowed_for_rates)
        if last is not None and holding.security.frequency is not self._frequency:
            # Where the prices stop, an early last one may be an unfinished period, not a holiday.
            stop = self._book.days[:1] + last
            stale |= (days > last) & ~closes_period(stop, self._frequency)[0]
        if not holding.security.fixed_price:
            self._trading[rows[~stale]] = True
        rate_is_older = stale.any() and rate_age[stale].max() > age[stale].max()
        name = holding.rate.name if rate_is_older else holding.security.name
        values = holding.values_on(self._held_on[rows])
        self._add(name, rows, values, np.maximum(age, rate_age), stale)

    def _add(self, name: str, rows: Ints, values: Floats, age: Ints, stale: Mask) -> None:
        self._stale_value[rows] += np.abs(values) * stale
        self.fresh[rows[age > 0]] = False
        if self._frequency is Frequency.DAILY:
            stale = stale & (age > LATEST_PRICE_WITHIN)  # one market's holiday is not worth a note
        if stale.any():
            self._culprits.append((name, rows[stale]))

    def notes(self) -> Iterator[Note]:
        def names(among: Mask) -> str:
            return listed(list(dict.fromkeys(n for n, rows in self._culprits if among[rows].any())))

        unit, lacking = self._frequency.unit, np.zeros(self._days.size, bool)
        for _, rows in self._culprits:
            lacking[rows] = True
        lacking &= ~self.priced & (self._trading | (self._frequency is not Frequency.DAILY))
        if lacking.any():
            yield SeriesNote(
                "missing_prices",
                f"There are no recent prices for {names(lacking)} at the end of "
                f"{counted(int(lacking.sum()), unit)}, so those periods cannot be measured. Import "
                "their prices.",
                minor=lacking.sum() <= MOST_STALE * self._at_work.sum(),
            )
        if kept := names(self.priced):
            stale = self._stale_share[self.priced & self._at_work].sum()
            yield SeriesNote(
                "stale_price",
                f"At the end of some {unit}s, the price of {kept} is old. That part "
                "of the portfolio then seems not to move, which lowers beta a little.",
                minor=stale <= MINOR_SHARE * self._at_work.sum(),
            )
