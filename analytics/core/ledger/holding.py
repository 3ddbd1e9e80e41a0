"""One fund in a ledger: its units, its price and the money that went into it, day by day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from analytics.core.ledger.rates import Rate, as_of, exact
from portfolios.domain import ledger
from portfolios.domain.display import number
from portfolios.domain.ledger import ACQUISITIONS, ZERO, Entry, Split
from portfolios.domain.notes import Note
from portfolios.domain.periods import Days, Floats, Frequency, Ints, as_days
from portfolios.domain.refusal import Unanswerable
from portfolios.domain.rows import Rows

NEVER_PRICED = 10**6  # the age of a price that does not exist yet
# A trade this many times above or below that day's close suggests a mistake.
MISMATCH = 1.4


@dataclass(frozen=True, eq=False)
class Security:
    id: int
    name: str
    currency: str
    prices: Rows | None = None  # dated by their labels
    frequency: Frequency = Frequency.DAILY
    split_adjusted: bool = False


class Move(NamedTuple):
    """A trade or a split. `money` is what went into the position, fee included."""

    day: int
    event: Entry | Split
    held: Decimal
    money: Decimal = ZERO


class Holding:
    """Its arrays count in today's units, as if every split had happened before the ledger began.

    So a price carries across a split, and a split booked a day late moves no value.
    """

    def __init__(
        self, security: Security, entries: Sequence[Entry], days: Days, rates: Mapping[str, Rate]
    ) -> None:
        self.security, self.days, self.rates = security, days, rates
        self.rate = rates[security.currency]
        self._first_day = days[0].item().toordinal()
        self.splits = ledger.splits_of(entries, security.prices)
        self.later_splits = _product_after(days, [(s.date, float(s.ratio)) for s in self.splits])
        try:
            events = list(ledger.replay(entries, self.splits))
        except ledger.Oversold as oversold:
            detail = f"{oversold.describe(security.name)} Check its trades and stored splits."
            raise Unanswerable("oversold", detail) from None
        events = [pair for pair in events if 0 < self.day_of(pair[0].date) < days.size]

        self._price(sorted(event for event, _ in events if isinstance(event, Entry)))
        self.moves = [self._move(event, held) for event, held in events]
        moved = np.array([move.day for move in self.moves], np.int64)
        held = np.array([float(move.held) for move in self.moves]) * self.later_splits[moved]
        self.units = np.append(held, 0)[np.searchsorted(moved, np.arange(days.size), "right") - 1]
        if self.units.any():
            self.rate.require(int(np.argmax(self.units > 0)))

    def day_of(self, when: date) -> int:
        return when.toordinal() - self._first_day

    @property
    def values(self) -> Floats:
        return self._worth(self.units, self.price)

    @property
    def invested(self) -> Floats:
        """The net money that went into it on each day."""
        days = np.array([move.day for move in self.moves], np.int64)
        return np.bincount(days, [float(one.money) for one in self.moves], self.days.size).astype(
            float
        )

    @property
    def overnight_values(self) -> Floats:
        """What was held the night before, at the day's first trade price, or else its close."""
        price, (on, paid) = self.price.copy(), self._paid
        traded, first = np.unique(on, return_index=True)
        price[traded] = paid[first]
        return self._worth(np.append(0, self.units[:-1]), price)

    def _worth(self, units: Floats, price: Floats) -> Floats:
        return np.fmax(units * price * self.rate.values, 0)  # what has no price counts as nothing

    def quoted_price(self, day: int) -> Decimal | None:
        """In the fund's currency, for the units of that day."""
        price = self.price[day] * self.later_splits[day]
        return None if np.isnan(price) else exact(price)

    def _price(self, trades: Sequence[Entry]) -> None:
        """Stored closes, and trade prices on the days without one. A price of 0 is no quote."""
        priced = [trade for trade in trades if trade.price]
        on = np.array([self.day_of(trade.date) for trade in priced], np.int64)
        paid = np.array([self._in_own_currency(trade) for trade in priced]) / self.later_splits[on]
        stored_dates, stored = self._stored_closes()
        # Of two values for one date the later counts: a day's last trade, and a close over that.
        dates = np.concatenate([self.days[on], stored_dates])
        order = np.argsort(dates, kind="stable")
        quotes = np.concatenate([paid, stored])[order]
        self.price, self.age = as_of(dates[order], quotes, self.days)
        self.last_priced = dates.max() if dates.size else None
        # Units that arrive without a price are valued at the first that follows.
        early = np.isnan(self.price)
        self.price[early], self.age[early] = (quotes[0] if quotes.size else np.nan), NEVER_PRICED
        self._paid: tuple[Ints, Floats] = on, paid
        self._close_when_paid = (
            as_of(stored_dates, stored, self.days[on]) if on.size else (paid, on)
        )

    def _in_own_currency(self, trade: Entry) -> float:
        price = float(trade.price or 0)
        if trade.currency == self.security.currency:
            return price
        day = self.day_of(trade.date)
        return price * float(self.rates[trade.currency].on(day) / self.rate.on(day))

    def _stored_closes(self) -> tuple[Days, Floats]:
        prices = self.security.prices
        if prices is None:
            return as_days([]), np.zeros(0)
        shown = [(s.stored_date or s.date, float(s.ratio)) for s in self.splits]
        closes = prices.value / _product_after(prices.date, shown)
        if self.security.split_adjusted:
            # Its provider has restated the closes for every split up to their last date.
            restated = [
                (s.stored_date or s.date, s.stored_ratio or float(s.ratio))
                for s in self.splits
                if s.stored_date or s.date <= prices.date[-1]
            ]
            closes = closes * _product_after(prices.date, restated)
        return prices.date, closes

    def _move(self, event: Entry | Split, held: Decimal) -> Move:
        day = self.day_of(event.date)
        if isinstance(event, Split):
            return Move(day, event, held)
        rate, units = self.rates[event.currency].on(day), event.units or ZERO
        if event.price is None:
            worth = units * (self.quoted_price(day) or ZERO) * self.rate.on(day)
        else:
            worth = units * event.price * rate
        fee = (event.fee or ZERO) * rate
        return Move(day, event, held, fee + (worth if event.type in ACQUISITIONS else -worth))

    def doubts(self, *, has_income: bool) -> Iterator[Note]:
        name, (on, paid) = self.security.name, self._paid
        close, age = self._close_when_paid
        off = np.flatnonzero((age <= 4) & ((paid > close * MISMATCH) | (close > paid * MISMATCH)))
        if off.size:
            day, units = on[off[0]], self.later_splits[on[off[0]]]
            yield Note(
                "price_mismatch",
                f"{name} was traded at {number(paid[off[0]] * units)} on {self.days[day]}, but its "
                f"stored close is {number(close[off[0]] * units)}. A split, a currency or adjusted "
                "prices may be the cause, and the difference counts as a return.",
            )
        for split in self.splits:
            if split.stored_ratio and abs(split.stored_ratio / split.ratio - 1) > 0.02:
                yield Note(
                    "split_mismatch",
                    f"The split of {name} on {split.date} gives {float(split.ratio):g} new units "
                    f"for each old one in the ledger, but {split.stored_ratio:g} in its prices.",
                )
        for day, event, *_ in self.moves:
            if isinstance(event, Entry) and event.price is None and self.age[day] > 10:
                message = f"The transfer of {name} on {event.date} has no price near its date."
                yield Note("transfer_price", f"{message} Give it one: until then gain is rough.")
                break
        if not has_income and (self.ex_days().size or self._adjusted_while_held()):
            yield Note(
                "income_missing",
                f"{name} paid distributions while it was held, but the ledger has none, which "
                "understates its return.",
            )

    def _adjusted_while_held(self) -> bool:
        """Whether its adjusted closes show a distribution: a small step towards the close."""
        prices = self.security.prices
        if prices is None or np.isnan(prices.adjusted_close).all():
            return False
        steps = np.diff(np.log(prices.adjusted_close / prices.value))
        before = (prices.date[:-1][(steps > 0.001) & (steps < 0.15)] - self.days[0]).astype(int)
        return bool(self.units[before[(before >= 0) & (before < self.days.size)]].any())

    def ex_days(self) -> Ints:
        """The distributions that it went ex while held, as (count, 2) days: after, and by.

        With daily prices the two are neighbors. With monthly ones they are a month apart.
        """
        prices = self.security.prices
        if prices is None:
            return np.zeros((0, 2), np.int64)
        rows = np.flatnonzero(prices.distribution > 0)
        by = (prices.date[rows] - self.days[0]).astype(np.int64)
        longest = 366 // self.security.frequency.per_year
        spans = np.column_stack([by - longest, by])[(by > 0) & (by < self.days.size)]
        return spans[self.units[np.maximum(spans[:, 0], 0)] + self.units[spans[:, 1] - 1] > 0]


def _product_after(dates: Days, ratios: Sequence[tuple[date, float]]) -> Floats:
    """For each date, the product of the ratios dated after it."""
    product: Floats = np.broadcast_to(1.0, dates.size)
    for day, ratio in ratios:
        product = np.where(dates < np.datetime64(day), product * ratio, product)
    return product
