"""An account's cash in each currency, and the deposits that its spending implies."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from analytics.core.ledger.rates import Rate
from analytics.core.ledger.terms import Account, Calendar, Flow
from portfolios.domain.currencies import major_unit
from portfolios.domain.ledger import ZERO, Entry, Type
from portfolios.domain.periods import Floats

# A deposit that is booked up to this many days after a shortfall is what paid for it.
SETTLES_WITHIN = 10
REPAID_WITHIN = 5
# In times the account's own money.
MOST_LENT = 5
_ROUNDING = Decimal("1e-12")


class Change(NamedTuple):
    """Cash gained, valued in the book's currency."""

    day: int
    currency: str
    money: Decimal
    traded: int | None = None  # the fund, if it is a trade's


class Purse:
    """A balance in one currency."""

    def __init__(self, rate: Rate) -> None:
        self.rate = rate
        self._days, self._balances = [0], [ZERO]

    def add(self, day: int, amount: Decimal) -> None:
        """In its own currency, and in date order."""
        balance = self._balances[-1] + amount
        self._days.append(day)
        self._balances.append(balance if abs(balance) > _ROUNDING else ZERO)

    def add_money(self, day: int, money: Decimal) -> None:
        self.add(day, money / self.rate.on(day))

    def balance_on(self, day: int) -> Decimal:
        return self._balances[bisect_right(self._days, day) - 1]

    def worth_on(self, day: int) -> Decimal:
        balance = self.balance_on(day)
        return balance * self.rate.on(day, noted=False) if balance else ZERO

    @property
    def balances(self) -> Floats:
        latest = np.searchsorted(self._days, np.arange(self.rate.days.size), "right") - 1
        return np.array(self._balances, float)[latest]

    @property
    def values(self) -> Floats:
        return np.nan_to_num(self.balances * self.rate.values)


@dataclass
class _Shortfall:
    day: int
    money: Decimal
    bought: set[int | None]


class Cash:
    """`changes` come from trades and payments. `invested` is what its holdings are worth."""

    def __init__(
        self,
        account: Account,
        changes: Iterable[Change],
        invested: Floats,
        rates: Mapping[str, Rate],
        calendar: Calendar,
    ) -> None:
        self.account, self._rates = account, rates
        self.purses: dict[str, Purse] = {}
        # By entry: its flows, each with the part of its amount that that is.
        self.paid_in: dict[int, list[tuple[Flow, Decimal]]] = {}
        self.exchange_gains: list[Flow] = []
        self.bridged: list[Flow] = []  # money in until a sale or a dividend arrived, and out then
        self._shortfalls: list[_Shortfall] = []

        changed, entered = defaultdict(list), defaultdict(list)
        for change in changes:
            changed[change.day].append(change)
        for entry in account.entries:
            if entry.type in (Type.DEPOSIT, Type.WITHDRAWAL, Type.CONVERSION):
                entered[calendar.day(entry.date)].append(entry)
        deposits = [day for day, own in entered.items() if any(e.type == Type.DEPOSIT for e in own)]
        for day in sorted(changed.keys() | entered.keys()):
            for entry in entered[day]:
                self._enter(entry, day)
            own = account.borrows and float(self._worth(day)) + invested[day]
            for change in changed[day]:
                self.purse_for(change.currency).add_money(day, change.money)
            self._repay(day, changed[day])
            # Nobody lends to an empty account, nor much more than it holds while money is due.
            if own >= 1 and -self._worth(day) > MOST_LENT * own:
                own *= not any(0 < due - day <= SETTLES_WITHIN for due in deposits)
            if abs(own) < 1:
                self._make_good(day, {change.traded for change in changed[day]} - {None})
        self.implied = [Flow(one.day, one.money, account) for one in self._shortfalls if one.money]

    def _repay(self, day: int, changes: list[Change]) -> None:
        """A sale or a dividend that just covers a recent shortfall is what paid for it.

        Unless it sells what was then bought: that money did come from outside.
        """
        gained, sold = sum((one.money for one in changes), ZERO), {one.traded for one in changes}
        for short in self._shortfalls[-REPAID_WITHIN:]:
            covers = short.money and abs(gained - short.money) <= short.money / 100
            if covers and day - short.day <= REPAID_WITHIN and not short.bought & sold:
                money = min(short.money, gained)
                self.purse_for(changes[0].currency).add_money(day, -money)
                self.bridged += [
                    Flow(short.day, money, self.account),
                    Flow(day, -money, self.account),
                ]
                short.money -= money
                return

    def purse_for(self, currency: str) -> Purse:
        code = major_unit(currency) if self.account.holds_foreign_cash else self.account.currency
        if code not in self.purses:
            self.purses[code] = Purse(self._rates[code])
        return self.purses[code]

    def _worth(self, day: int) -> Decimal:
        return sum((purse.worth_on(day) for purse in self.purses.values()), ZERO)

    def _enter(self, entry: Entry, day: int) -> None:
        rate, amount = self._rates[entry.currency], entry.amount or ZERO
        purse = self.purse_for(entry.currency)
        if entry.type == Type.DEPOSIT:
            settled = self._settle(entry, day)
            rest = amount - sum(part for _, part in settled)
            flow = Flow(day, rest * rate.on(day), self.account)
            self.paid_in[entry.id] = [*settled, (flow, rest)]
            purse.add_money(day, flow.money)
            return
        money = amount * rate.on(day)
        purse.add_money(day, -money)
        if entry.type == Type.WITHDRAWAL:
            self.paid_in[entry.id] = [(Flow(day, -money, self.account), amount)]
        else:
            got = (entry.to_amount or ZERO) * self._rates[entry.to_currency].on(day)
            self.purse_for(entry.to_currency).add_money(day, got)
            self.exchange_gains.append(Flow(day, got - money, self.account))

    def _settle(self, deposit: Entry, day: int) -> list[tuple[Flow, Decimal]]:
        """The parts of it that count on the days of recent shortfalls, at those days' rates."""
        rate, left, parts = self._rates[deposit.currency], deposit.amount or ZERO, []
        for shortfall in self._shortfalls[-SETTLES_WITHIN:]:
            if left and shortfall.money and day - shortfall.day <= SETTLES_WITHIN:
                then = rate.on(day if np.isnan(rate.values[shortfall.day]) else shortfall.day)
                money = min(shortfall.money, left * then)
                part = left if money == left * then else money / then
                parts.append((Flow(shortfall.day, money, self.account), part))
                shortfall.money -= money
                left -= part
        return parts

    def _make_good(self, day: int, bought: set[int | None]) -> None:
        """From the other currencies, the account's own first, and then by a deposit."""
        missing = ZERO
        for purse in self.purses.values():
            if purse.balance_on(day) < 0:
                missing -= purse.worth_on(day)
                purse.add(day, -purse.balance_on(day))
        if not missing:
            return
        for code in sorted(self.purses, key=lambda code: (code != self.account.currency, code)):
            if taken := min(missing, self.purses[code].worth_on(day)):
                self.purses[code].add_money(day, -taken)
                missing -= taken
        if missing > _ROUNDING:
            self._shortfalls.append(_Shortfall(day, missing, bought))
