"""A whole ledger replayed: holdings, cash, and the money that came in and went out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np

from analytics.core.ledger.holding import Holding, Security
from analytics.core.ledger.income import Payment
from analytics.core.ledger.rates import Quotes, Rate
from portfolios.domain.display import counted, number
from portfolios.domain.ledger import CHARGES, INCOME, TRADES, TRANSFERS, ZERO, Entry, Type
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats

Flow = tuple[int, Decimal]  # a day, and money in (positive) or out

# A rate older than a month and ten days is stale even for monthly data.
STALE_RATE_DAYS = 41


class Book:
    """`exchange` gives, for each currency that occurs, the rates that lead to the ledger's."""

    def __init__(
        self,
        entries: Sequence[Entry],
        securities: Sequence[Security],
        exchange: Mapping[str, Sequence[Quotes]],
        last_day: date,
        *,
        track_cash: bool = False,
    ) -> None:
        first, last = min(one.date for one in entries), max(one.date for one in entries)
        self.days = np.arange(np.datetime64(first) - 1, np.datetime64(max(last, last_day)) + 1)
        self.last_entry = last.toordinal() - first.toordinal() + 1
        self.track_cash = track_cash
        self.rates = {code: Rate(code, legs, self.days) for code, legs in exchange.items()}

        by_fund: dict[int | None, list[Entry]] = defaultdict(list)
        for entry in entries:
            by_fund[entry.fund].append(entry)
        self.holdings = [Holding(one, by_fund[one.id], self.days, self.rates) for one in securities]

        self.payments: list[Payment] = []
        self.deposits: list[Flow] = []
        for entry in entries:
            if entry.type not in TRADES and entry.type != Type.SPLIT:
                self._book(entry, (entry.date - first).days + 1)

        self.flows: list[Flow] = []
        self.implied: list[Flow] = []
        self.balances: list[Flow] = []  # the cash at the end of each day on which it moved
        self._follow_money()

    def _book(self, entry: Entry, day: int) -> None:
        rate = self.rates[entry.currency].on(day)
        amount, fee = (entry.amount or ZERO) * rate, (entry.fee or ZERO) * rate
        if entry.type in INCOME or entry.type in CHARGES:
            signed = amount if entry.type in INCOME else -amount
            self.payments.append(Payment(day, entry.type, entry.fund, signed))
        else:
            self.deposits.append((day, amount + fee if entry.type == Type.DEPOSIT else -amount))
        if fee:
            self.payments.append(Payment(day, Type.FEE, entry.fund, -fee))

    def _follow_money(self) -> None:
        """Without cash every payment crosses the ledger's edge. With it, few do."""
        inside: list[Flow] = [(payment.day, -payment.money) for payment in self.payments]
        for holding in self.holdings:
            for day, event, _, money in holding.moves:
                if isinstance(event, Entry):
                    (self.flows if event.type in TRANSFERS else inside).append((day, money))
        if not self.track_cash:
            self.flows += inside
            return
        self.flows += self.deposits
        changes: dict[int, Decimal] = defaultdict(Decimal)
        for day, money in [*self.deposits, *((day, -spent) for day, spent in inside)]:
            changes[day] += money
        cash = ZERO
        for day in sorted(changes):
            cash += changes[day]
            if cash < 0:
                self.implied.append((day, -cash))
                cash = ZERO
            self.balances.append((day, cash))
        self.flows += self.implied

    def daily(self, flows: Sequence[Flow]) -> Floats:
        days = np.array([day for day, _ in flows], np.int64)
        return np.bincount(days, [float(money) for _, money in flows], self.days.size).astype(float)

    def cash_on(self, day: int) -> Decimal:
        return next((cash for when, cash in reversed(self.balances) if when <= day), ZERO)

    @cached_property
    def values(self) -> Floats:
        """Closing values, of shape (holdings + 1, days). The last row is the cash."""
        moved = [day for day, _ in self.balances]
        cash = np.array([*(float(cash) for _, cash in self.balances), 0])
        latest = np.searchsorted(moved, np.arange(self.days.size), "right") - 1
        values = np.empty((len(self.holdings) + 1, self.days.size))
        for row, holding in enumerate(self.holdings):
            values[row] = holding.values
        values[-1] = cash[latest]
        return values

    @cached_property
    def value(self) -> Floats:
        return self.values.sum(axis=0)

    @cached_property
    def notes(self) -> list[Note]:
        return list(self._notes())

    def _notes(self) -> Iterator[Note]:
        # Brokers round each row to the cent, and so leave shortfalls that are no news.
        if implied := [(day, money) for day, money in self.implied if money >= 1]:
            yield Note(
                "implied_deposit",
                f"More was spent than the cash at hand on {counted(len(implied), 'day')}, first on "
                f"{self.days[implied[0][0]]}. The shortfall, {number(sum(m for _, m in implied))} "
                "in all, counts as deposited.",
            )
        earning = {payment.fund for payment in self.payments if payment.type in INCOME}
        for holding in self.holdings:
            yield from holding.doubts(has_income=holding.security.id in earning)
        for rate in self.rates.values():
            age, day = rate.oldest_used
            if age > STALE_RATE_DAYS:
                message = f"The last rate of {rate.name} was {age} days old on {self.days[day]}."
                yield Note("stale_exchange_rate", f"{message} It was used all the same.")
