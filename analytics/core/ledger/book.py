"""One or several accounts replayed as one: holdings, cash, and the money in and out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np

from analytics.core.ledger.between_accounts import pair_payments
from analytics.core.ledger.cash import Cash, Change, Purse
from analytics.core.ledger.funds import Funds
from analytics.core.ledger.holding import Holding
from analytics.core.ledger.prices import Prices
from analytics.core.ledger.rates import Quotes, Rate
from analytics.core.ledger.spin_offs import on_ex_dates
from analytics.core.ledger.terms import PAYOUTS, Account, Calendar, Flow, Payment, Security
from analytics.core.ledger.valuing import Valuation
from portfolios.domain.ledger import CHARGES, OUTGOING, TRADES, ZERO, Type
from portfolios.domain.periods import Floats


class Book:
    """`exchange` gives, for each currency that occurs, the rates that lead to the book's."""

    def __init__(
        self,
        accounts: Sequence[Account],
        securities: Sequence[Security],
        exchange: Mapping[str, Sequence[Quotes]],
        last_day: date,
    ) -> None:
        dates = [entry.date for account in accounts for entry in account.entries]
        self.calendar = Calendar(min(dates), max(*dates, last_day))
        self.days, self.last_entry = self.calendar.dates, self.calendar.day(max(dates))
        self.track_cash = any(account.track_cash for account in accounts)
        self.rates = {code: Rate(code, legs, self.days) for code, legs in exchange.items()}
        funds = self._open(accounts, securities)
        if (moved := on_ex_dates(accounts, funds, self.calendar)) != list(accounts):
            funds = self._open(accounts := moved, securities)
        self.counted = [one for own in funds.counted.values() for one in own]
        prices: dict[int | None, Prices] = {one.id: funds.prices(one.id) for one in securities}
        capital = [
            payment
            for payment, day, _ in self.counted
            if payment.type == Type.RETURN_OF_CAPITAL and day == payment.day
        ]
        self.valuation = Valuation(accounts, prices, capital, self.rates, self.calendar)
        self.holdings = [Holding(own) for own in prices.values()]

        self.account_flows: list[Flow] = []
        self.cash: list[Cash] = []
        self.in_transit: list[Purse] = []
        self.cash_gains: list[Flow] = []  # from exchanging cash, or moving it
        self._follow_money()
        self.flows = [flow for flow in self.account_flows if not flow.internal]
        self.implied = [flow for cash in self.cash for flow in cash.implied]
        self.purses = [*(p for cash in self.cash for p in cash.purses.values()), *self.in_transit]

    def _open(self, accounts: Sequence[Account], securities: Sequence[Security]) -> Funds:
        self.accounts = accounts
        self.payments = [payment for account in accounts for payment in self._payments(account)]
        return Funds(accounts, securities, self.payments, self.rates, self.calendar)

    def _payments(self, account: Account) -> Iterator[Payment]:
        for entry in account.entries:
            kind = entry.type
            if kind in TRADES or kind in OUTGOING:
                continue
            amount = entry.amount if kind in PAYOUTS or kind == Type.REFUND else None
            amount = -(entry.amount or ZERO) if kind in CHARGES else amount
            for what, signed in ((kind, amount), (Type.FEE, entry.fee and -entry.fee)):
                if signed:
                    day = self.calendar.day(entry.date)
                    money = signed * self.rates[entry.currency].on(day)
                    yield Payment(day, what, entry.fund, money, account, entry.currency)

    def _follow_money(self) -> None:
        """Without cash every payment crosses an account's edge. With it, few do."""
        changes: dict[Account, list[Change]] = defaultdict(list)
        for day, _, _, money, account, currency in self.payments:
            changes[account].append(Change(day, currency, money))
        flows = self.account_flows
        for move in (move for holding in self.holdings for move in holding.moves):
            day, account = move.day, move.account
            if move.is_transfer and move.counterpart:
                flows += [Flow(day, move.worth, account, True), Flow(day, move.paid, account)]
            elif move.is_transfer:
                flows.append(Flow(day, move.worth + move.paid, account))
            elif move.paid:
                changes[account].append(
                    Change(day, move.entry.currency, -move.paid, move.entry.fund)
                )

        for account in self.accounts:
            if not account.track_cash:
                flows += [Flow(day, -money, account) for day, _, money, _ in changes[account]]
                continue
            for entry in account.entries:
                if entry.type == Type.DEPOSIT and entry.fee:  # which is paid on top of it
                    day = self.calendar.day(entry.date)
                    fee = entry.fee * self.rates[entry.currency].on(day)
                    changes[account].append(Change(day, entry.currency, fee))
                    flows.append(Flow(day, fee, account))
            held = self._invested(account)
            self.cash.append(
                cash := Cash(account, changes[account], held, self.rates, self.calendar)
            )
            flows += cash.implied + cash.bridged
            self.cash_gains += cash.exchange_gains
        self._follow_payments()

    def _invested(self, account: Account) -> Floats:
        """What it starts each day with in holdings, or has moved into it then. For loans only."""
        invested = np.zeros(self.calendar.size)
        for holding in self.holdings if account.borrows else ():
            held = holding.units.in_account
            own = [move for move in holding.moves if move.account is account]
            for move, end in zip(own, [*(one.day for one in own[1:]), invested.size], strict=False):
                days = np.arange(move.day + (not move.is_transfer), min(end + 1, invested.size))
                worth = holding.prices.at(days)[0] * holding.rate.values[days]
                invested[days] += np.nan_to_num(float(held(account, move.day)) * worth)
        return invested

    def _follow_payments(self) -> None:
        """Deposits and withdrawals. Cash on its way between two accounts is still the group's."""
        moves = pair_payments(self.accounts, self.rates, self.calendar)
        internal = {entry.id for sides in moves for side in sides for entry in side}
        paid_in = {pk: parts for cash in self.cash for pk, parts in cash.paid_in.items()}
        for pk, parts in paid_in.items():
            self.account_flows += [flow._replace(internal=pk in internal) for flow, _ in parts]

        on_the_way: dict[Rate, list[tuple[int, Decimal]]] = defaultdict(list)
        for withdrawals, deposits in moves:
            rate = self.rates[withdrawals[0].currency]
            sent, arrivals = (
                [part for entry in side for part in paid_in[entry.id]]
                for side in (withdrawals, deposits)
            )
            on_the_way[rate] += [(flow.day, part) for flow, part in sent]
            for flow, part in arrivals:
                arrived = sum(own for _, own in sent) * part / sum(own for _, own in arrivals)
                on_the_way[rate].append((flow.day, -arrived))
                gain = flow.money - arrived * rate.on(flow.day)
                self.cash_gains.append(flow._replace(money=gain))
        for rate, changes in on_the_way.items():
            self.in_transit.append(purse := Purse(rate))
            for day, amount in sorted(changes):
                purse.add(day, amount)

    def cash_on(self, day: int) -> Decimal:
        return sum((purse.worth_on(day) for purse in self.purses), ZERO)

    @cached_property
    def cash_values(self) -> Floats:
        return sum((purse.values for purse in self.purses), np.zeros(self.calendar.size))

    @cached_property
    def value(self) -> Floats:
        value = self.cash_values.copy()
        for holding in self.holdings:
            value[holding.days] += holding.values
        return value

    @cached_property
    def exposure(self) -> Floats:
        """What the holdings are worth, with short ones counted like the others."""
        exposure = np.zeros(self.calendar.size)
        for holding in self.holdings:
            exposure[holding.days] += np.abs(holding.values)
        return exposure
