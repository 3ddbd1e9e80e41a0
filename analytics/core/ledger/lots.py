"""What the units held have cost, and the gains that sales have realized. Cost follows the units."""

from collections import defaultdict, deque
from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from analytics.core.ledger.book import Book
from analytics.core.ledger.terms import Account, Move, Payment
from portfolios.domain.ledger import RECEIVED, ZERO, Entry, Type


class Lot(NamedTuple):
    """Units that were acquired together. Both figures are negative for a short sale."""

    day: int
    units: Decimal
    cost: Decimal


def _cost(lots: Iterable[Lot]) -> Decimal:
    return sum((lot.cost for lot in lots), ZERO)


class Lots:
    """One account's lots of one fund, the oldest first."""

    def __init__(self, crumb: Decimal, *, average: bool) -> None:
        self._crumb, self._average = crumb, average
        self.held: deque[Lot] = deque()
        self.units = self.realized = ZERO

    def has(self, units: Decimal) -> bool:
        return self.units > units - self._crumb

    def trade(self, lot: Lot) -> None:
        """It closes what is held on the other side, and what is left of it is then held."""
        if self.units * lot.units < 0:
            closing, size = abs(self.units), abs(lot.units)
            share = lot.cost if closing > size - self._crumb else lot.cost * closing / size
            self.realized -= share + _cost(self.take(size))
            if closing > size - self._crumb:
                return
            lot = Lot(lot.day, (size - closing).copy_sign(lot.units), lot.cost - share)
        self.units += lot.units
        if self._average and self.held:
            self.held[0] = Lot(self.held[0].day, self.units, self.held[0].cost + lot.cost)
        elif self.held and lot.day < self.held[-1].day:
            self.held = deque(sorted([*self.held, lot], key=lambda one: one.day))
        else:
            self.held.append(lot)

    def take(self, units: Decimal) -> list[Lot]:
        taken = []
        while self.held and units > 0:
            lot = self.held.popleft()
            if abs(lot.units) > units + self._crumb:
                part = units.copy_sign(lot.units)
                cost = lot.cost * part / lot.units
                self.held.appendleft(Lot(lot.day, lot.units - part, lot.cost - cost))
                lot = Lot(lot.day, part, cost)
            taken.append(lot)
            units -= abs(lot.units)
            self.units -= lot.units
        if not self.held:
            self.units = ZERO
        return taken

    def receive(self, sources: list[Lot], move: Move, share: Decimal, fee: Decimal = ZERO) -> None:
        """New units in place of these lots, with their dates and that share of their cost."""
        whole = sum(lot.units for lot in sources)
        if whole <= 0:
            return self.trade(Lot(move.day, move.units, fee))
        for day, units, cost in sources:
            self.trade(Lot(day, move.units * units / whole, cost * share + fee * units / whole))
        return None

    def pay_back(self, money: Decimal) -> None:
        """What exceeds a lot's cost is a gain."""
        before = _cost(self.held)
        if self.units > 0:
            self.held = deque(
                lot._replace(cost=max(lot.cost - money * lot.units / self.units, ZERO))
                for lot in self.held
            )
        self.realized += money - (before - _cost(self.held))


class Costs:
    """All of a book's lots at the end of a day."""

    def __init__(self, book: Book, day: int) -> None:
        self._book, self._valuation = book, book.valuation
        self._units = {holding.security.id: holding.units for holding in book.holdings}
        self._lots: dict[int | None, dict[Account, Lots]] = defaultdict(dict)
        # A day's order: what is due to yesterday's units, arrivals, hand-overs, and departures.
        events: list[tuple[int, int, Entry | Payment | Move]] = [
            *((one.day, 0, one) for one in book.payments if one.type == Type.RETURN_OF_CAPITAL),
            *((book.calendar.day(one.date), 0, one) for one in book.valuation.spin_offs),
        ]
        for move in (move for holding in book.holdings for move in holding.moves):
            if move.counterpart and move.units < 0:
                events.append((min(move.day, move.counterpart.day), 2, move))
            elif move.entry.type == Type.EXCHANGE:
                events.append((move.day, 2, move))
            elif move.entry.type != RECEIVED:
                events.append((move.day, 1 if move.units > 0 else 3, move))
        events = sorted((one for one in events if one[0] <= day), key=lambda one: one[:2])
        for (_, stage), together in groupby(events, key=lambda one: one[:2]):
            self._apply([one[2] for one in together], in_any_order=stage == 2)

    def of(self, fund: int) -> tuple[Decimal, Decimal]:
        """The cost of what is held, and the gain realized. Fees are in both."""
        own = self._lots[fund].values()
        return sum((_cost(one.held) for one in own), ZERO), sum((o.realized for o in own), ZERO)

    def _in(self, account: Account, fund: int | None) -> Lots:
        if account not in self._lots[fund]:
            crumb = self._units[fund or 0].crumb
            self._lots[fund][account] = Lots(crumb, average=account.average_cost)
        return self._lots[fund][account]

    def _apply(self, events: list, *, in_any_order: bool) -> None:
        while in_any_order and events:
            # One hand-over may pass on what another brings on the same day.
            ready = (one for one in events if self._in(one.account, one.entry.fund).has(-one.units))
            events.remove(move := next(ready, events[0]))
            self._hand_over(move)
        for event in events:
            if isinstance(event, Move):
                self._trade(event)
            elif isinstance(event, Payment):
                self._in(event.account, event.fund).pay_back(event.money)
            else:
                self._spin_off(event)

    def _trade(self, move: Move) -> None:
        entry, lots = move.entry, self._in(move.account, move.entry.fund)
        if not move.is_transfer:
            lots.trade(Lot(move.day, move.units, move.paid))
        elif move.units < 0 or move.counterpart:
            lots.take(-move.units)
            lots.realized -= move.paid
        elif entry.price is None:
            lots.trade(Lot(move.day, move.units, move.worth + move.paid))
        else:
            units = move.units / self._units[entry.fund or 0].later(move.day, move.account)
            cost = units * entry.price * self._book.rates[entry.currency].on(move.day)
            lots.trade(Lot(move.day, move.units, cost + move.paid))

    def _hand_over(self, move: Move) -> None:
        entry, lots = move.entry, self._in(move.account, move.entry.fund)
        taken = lots.take(-move.units)
        if arrival := move.counterpart:
            lots.realized -= move.paid
            self._in(arrival.account, entry.fund).receive(taken, arrival, Decimal(1))
            return
        # The cash in an exchange is a sale of its share of the value.
        sold = self._valuation.cost_shares[entry.id]
        fee = (entry.fee or ZERO) * self._book.rates[entry.currency].on(move.day)
        lots.realized += fee - move.paid - _cost(taken) * sold
        received = self._valuation.receipts[entry.id]
        self._in(move.account, entry.to_fund).receive(taken, received, 1 - sold, fee)

    def _spin_off(self, entry: Entry) -> None:
        received, share = self._valuation.receipts[entry.id], self._valuation.cost_shares[entry.id]
        parent = self._in(received.account, entry.fund)
        sources = [lot for lot in parent.held if lot.units > 0]
        self._in(received.account, entry.to_fund).receive(sources, received, share)
        if sources:
            parent.held = deque(lot._replace(cost=lot.cost * (1 - share)) for lot in sources)
