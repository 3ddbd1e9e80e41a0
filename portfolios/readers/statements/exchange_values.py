"""What the rows of an exchange say that the units were worth."""

from collections import defaultdict
from decimal import Decimal

from portfolios.domain.ledger import ZERO, Type
from portfolios.readers.statements.figures import CENTS, Money, in_pounds, same_currency
from portfolios.readers.statements.habits import Habits
from portfolios.readers.statements.pricing import price_for
from portfolios.readers.statements.records import Record
from portfolios.readers.statements.statement import Line


def about_equal(one: Decimal, other: Decimal) -> bool:
    return bool(one) and abs(one - other) <= one / 100


class Values:
    """Some brokers book an exchange at the units' cost, which says nothing of their value."""

    def __init__(self, records: list[Record], habits: list[Habits]) -> None:
        self._habits = habits
        self._bought: dict[str, list[Record]] = defaultdict(list)
        for record in records:
            if record.meaning is Type.BUY and record.units:
                self._bought[record.label].append(record)

    def price(self, line: Line, out: Record | None, into: Record | None) -> Decimal | None:
        """The market value of one unit given up, with the cash that it brought."""
        cash, units = line.amount or ZERO, line.units or ZERO
        # An amount on one row alone may be cash, unless it is a negative one for units out.
        both = not (out and into) or bool(out.cash and into.cash)
        given = self._of(out, line, by_amount=both or out.cash < 0) if out else ZERO
        received = self._of(into, line, by_amount=both) if into else ZERO
        if given > cash and received and not 0.5 < given / (received + cash) < 2:
            return None
        # The old units' last close may be stale, and what is received is what remains held.
        worth = received + cash if received and not about_equal(given, received + cash) else given
        if not units or (not received and (worth <= cash or about_equal(cash, worth))):
            return None
        if not any(leg and leg.market_value for leg in (out, into)) and self._is_cost(line, worth):
            return None
        return price_for(worth, units) or None

    def _of(self, leg: Record, line: Line, *, by_amount: bool) -> Decimal:
        stated = [leg.market_value]
        if not self._habits[leg.table].at_cost:
            priced = leg.price and Money(leg.price.value * leg.signed_units, leg.price.currency)
            stated += [leg.total if by_amount else None, priced]
        cost = abs(in_pounds(leg.cost_basis).value) if leg.cost_basis else ZERO
        for value, currency in map(in_pounds, filter(None, stated)):
            if value and same_currency(currency, line.currency):
                return abs(value) if abs(abs(value) - cost) > CENTS else ZERO
        return ZERO

    def _is_cost(self, line: Line, worth: Decimal) -> bool:
        """Whether it is what the file paid for such units, with or without its fees."""
        label = line.security.label if line.security else ""
        earlier = [one for one in self._bought[label] if one.date < line.date]
        units = sum((abs(one.signed_units) for one in earlier), ZERO)
        totals = [abs(in_pounds(one.total).value) for one in earlier if one.total]
        priced = [
            abs(in_pounds(one.price).value * one.signed_units) for one in earlier if one.price
        ]
        return any(
            abs(sum(paid) * (line.units or ZERO) / units - worth) <= CENTS
            for paid in (totals, priced)
            if paid and units
        )
