"""The money in each move: what was paid for it, and what came or went at market value.

A transfer, an exchange or a spin-off changes nobody's wealth. So where one side of it has no price,
it takes its value from the other, and prices are settled in date order before anything is valued.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial

import numpy as np

from analytics.core.ledger.prices import Prices
from analytics.core.ledger.rates import Rate, exact
from analytics.core.ledger.terms import IN_KIND, Account, Calendar, Move, Payment
from analytics.core.tracks import LATEST_PRICE_WITHIN
from portfolios.domain.ledger import RECEIVED, ZERO, Entry, Type
from portfolios.domain.periods import LONGEST_CLOSURE

# The most days from the price's fall to the purchase of the new units in a rights issue.
RIGHTS_PERIOD = 45
RIGHTS_DISCOUNT = 0.1  # at least


class Valuation:
    """Fills in `paid` and `worth` of every move. `capital` is what was paid back on its ex-date."""

    def __init__(
        self,
        accounts: Sequence[Account],
        prices: Mapping[int | None, Prices],
        capital: Sequence[Payment],
        rates: Mapping[str, Rate],
        calendar: Calendar,
    ) -> None:
        self._prices, self._rates = prices, rates
        self.in_kind: list[tuple[Payment, int]] = []  # each with the day on which the price fell
        self.at_cost: list[Move] = []  # transfers whose market value is unknown
        self.receipts: dict[int, Move] = {}  # by the id of their exchange or spin-off
        self.cost_shares: dict[int, Decimal] = {}  # of the old cost, what leaves it or is realized

        steps = [(one.day, partial(self._pay_back, one)) for one in capital]
        exchanges = []
        for own in prices.values():
            for move in own.units.moves:
                if move.entry.type == RECEIVED:
                    self.receipts[move.entry.id] = move
                elif move.entry.type == Type.EXCHANGE:
                    exchanges.append(move)
                elif move.is_transfer:
                    steps.append((move.day, partial(self._price_transfer, move)))
        spin_offs = [one for own in accounts for one in own.entries if one.type == Type.SPIN_OFF]
        self.spin_offs = spin_offs
        steps += [(calendar.day(one.date), partial(self._price_spin_off, one)) for one in spin_offs]
        exchanges.sort(key=lambda move: move.entry.id)
        steps += [(move.day, partial(self._price_exchange, move)) for move in exchanges]
        for _, step in sorted(steps, key=lambda pair: pair[0]):
            step()

        for own in prices.values():
            self._value_trades(own)
        for move in exchanges:
            self._value_exchange(move)
        for entry in spin_offs:
            self._value_spin_off(entry)

    def _money(self, amount: Decimal | None, move: Move) -> Decimal:
        return amount * self._rates[move.entry.currency].on(move.day) if amount else ZERO

    def _price_transfer(self, move: Move) -> None:
        """Its price is a cost. That stands in for an unknown value only if it revalues nothing."""
        prices, day = self._prices[move.entry.fund], move.day
        if (
            prices.reach_for(day, trades_within=LATEST_PRICE_WITHIN)
            or not move.entry.price
            or move.counterpart
        ):
            return
        if not prices.units.total(day - 1 if move.units > 0 else day):
            prices.mark(day, prices.stated(move))
            self.at_cost.append(move)

    def _price_exchange(self, move: Move) -> None:
        """The side with the newer price values the other."""
        old, new = self._prices[move.entry.fund], self._prices[move.entry.to_fund]
        received, day, cash = self.receipts[move.entry.id], move.day, move.entry.amount
        old_age, new_age = old.on(day)[1], new.on(day)[1]
        if np.isnan(old.on(day)[0]) or old_age > new_age + LONGEST_CLOSURE:
            worth = new.worth(received.units, day) + self._money(cash, move)
            if not np.isnan(new.on(day)[0]):
                _mark_worth(old, day, worth / -move.units, new_age)
        elif np.isnan(new.on(day)[0]) or new_age > old_age + LONGEST_CLOSURE:
            worth = old.worth(-move.units, day) - self._money(cash, move)
            if worth > 0 or not cash:
                _mark_worth(new, day, worth / received.units, old_age)

    def _price_spin_off(self, entry: Entry) -> None:
        """A child without a price is worth its share of the cost, or else what its parent lost."""
        parent, child = self._prices[entry.fund], self._prices[entry.to_fund]
        received = self.receipts[entry.id]
        day = received.day
        held, age = parent.units.in_account(received.account, day - 1), parent.on(day)[1]
        if not child.reach_for(day) and held > 0:
            before = parent.worth(held, day - 1)
            lost = (
                before - parent.worth(held, day) if parent.on(day - 1)[1] < LONGEST_CLOSURE else 0
            )
            worth = lost if entry.cost_share is None else before * entry.cost_share
            if worth > 0:
                _mark_worth(child, day, worth / received.units, age)
        _lower(parent, day, child.worth(received.units, day))

    def _pay_back(self, payment: Payment) -> None:
        _lower(self._prices[payment.fund], payment.day, payment.money)

    def _value_trades(self, prices: Prices) -> None:
        for move in prices.units.moves:
            entry = move.entry
            if entry.type in (Type.BUY, Type.SELL):
                gross = (entry.units or ZERO) * (entry.price or ZERO)
                gross = gross if entry.type == Type.BUY else -gross
                move.paid = self._money(gross + (entry.fee or ZERO), move)
            elif move.is_transfer:
                move.paid = self._money(entry.fee, move)
                move.worth = prices.worth(move.units, move.day)
        for at in np.flatnonzero(prices.paid <= prices.market * (1 - RIGHTS_DISCOUNT)).tolist():
            self._value_rights(prices, prices.trades[at], prices.market[at] - prices.paid[at])

    def _value_rights(self, prices: Prices, move: Move, discount: float) -> None:
        """A bargain that makes good a recent fall is the old units' due. Any other is the new's."""
        held, day = prices.units.in_account(move.account, move.day - 1), move.day
        if move.units <= 0 or held <= 0:
            return
        size, span = discount * float(move.units / held), range(day - RIGHTS_PERIOD, day + 1)
        fell = prices.day_of_fall(lambda days: np.full(days.size, size), day, span)
        if fell and prices.units.total(fell - 1) > 0:
            move.worth = move.units * exact(discount) * prices.rate.on(day)
            payment = Payment(day, IN_KIND, move.entry.fund, move.worth, move.account)
            self.in_kind.append((payment, fell))

    def _value_exchange(self, move: Move) -> None:
        entry, received = move.entry, self.receipts[move.entry.id]
        received.worth = self._prices[entry.to_fund].worth(received.units, move.day)
        cash = self._money(entry.amount, move)
        move.worth, move.paid = -received.worth, self._money(entry.fee, move) - cash
        self.cost_shares[entry.id] = cash / (cash + received.worth) if received.worth else ZERO

    def _value_spin_off(self, entry: Entry) -> None:
        parent, received = self._prices[entry.fund], self.receipts[entry.id]
        day, account = received.day, received.account
        worth = received.worth = self._prices[entry.to_fund].worth(received.units, day)
        self.in_kind.append((Payment(day, IN_KIND, entry.fund, worth, account), day))
        left = parent.worth(max(parent.units.in_account(account, day - 1), ZERO), day)
        by_value = worth / (worth + left) if worth else ZERO
        self.cost_shares[entry.id] = by_value if entry.cost_share is None else entry.cost_share


def _mark_worth(prices: Prices, day: int, unit_worth: Decimal, age: int) -> None:
    prices.mark(day, float(unit_worth / prices.rate.on(day)), age)


def _lower(prices: Prices, day: int, money: Decimal) -> None:
    """Take what was handed out off a price that is too old to show it."""
    (price, age), held = prices.on(day), prices.units.total(day - 1)
    if age > 0 and held > 0 and money and not prices.security.total_return:
        prices.mark(day, price - float(money / held / prices.rate.on(day)), age)
