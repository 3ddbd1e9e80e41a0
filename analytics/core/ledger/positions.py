"""What is held on a day, at what FIFO cost, and what each holding has brought in."""

from collections import defaultdict, deque
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from analytics.core.ledger.book import Book
from analytics.core.ledger.holding import NEVER_PRICED, Holding
from portfolios.domain.ledger import ACQUISITIONS, INCOME, ZERO, Split


@dataclass(frozen=True)
class Position:
    """Money is in the ledger's currency, and `price` in the fund's. A closed one has no units."""

    fund: int
    name: str
    units: Decimal
    price: Decimal | None
    price_currency: str
    price_date: date | None
    cost: Decimal
    value: Decimal | None
    weight: float | None
    realized_gain: Decimal
    unrealized_gain: Decimal | None
    income: Decimal
    charges: Decimal


def units_on(holding: Holding, day: int) -> Decimal:
    return next((move.held for move in reversed(holding.moves) if move.day <= day), ZERO)


def worth_on(holding: Holding, day: int) -> Decimal | None:
    """None where units are held that have never had a price."""
    if not (units := units_on(holding, day)):
        return ZERO
    price = holding.quoted_price(day)
    return None if price is None else units * price * holding.rate.on(day)


def value_on(book: Book, day: int) -> Decimal:
    return sum((worth_on(holding, day) or ZERO for holding in book.holdings), book.cash_on(day))


def positions_on(book: Book, day: int) -> list[Position]:
    """The largest first. Gains and income are totals since the ledger began."""
    income: dict[int | None, Decimal] = defaultdict(Decimal)
    charges: dict[int | None, Decimal] = defaultdict(Decimal)
    for payment in book.payments:
        if payment.day <= day and payment.type in INCOME:
            income[payment.fund] += payment.money
        elif payment.day <= day:
            charges[payment.fund] -= payment.money

    positions = []
    for holding in book.holdings:
        fund = holding.security
        if fund.id not in income | charges and not (holding.moves and holding.moves[0].day <= day):
            continue
        (cost, realized), value = _fifo(holding, day), worth_on(holding, day)
        dated = holding.age[day] < NEVER_PRICED
        positions.append(
            Position(
                fund=fund.id,
                name=fund.name,
                units=units_on(holding, day),
                price=holding.quoted_price(day),
                price_currency=fund.currency,
                price_date=(book.days[day] - holding.age[day]).item() if dated else None,
                cost=cost,
                value=value,
                weight=None,
                realized_gain=realized,
                unrealized_gain=None if value is None else value - cost,
                income=income.get(fund.id, ZERO),
                charges=charges.get(fund.id, ZERO),
            )
        )
    if total := sum((one.value or ZERO for one in positions), book.cash_on(day)):
        positions = [
            one if one.value is None else replace(one, weight=float(one.value / total))
            for one in positions
        ]
    return sorted(positions, key=lambda one: (not one.units, -(one.value or 0), one.name))


def _fifo(holding: Holding, day: int) -> tuple[Decimal, Decimal]:
    """The cost of the units still held, and the gain on those sold. Fees are in both."""
    lots: deque[tuple[Decimal, Decimal]] = deque()  # units, and what they cost
    realized = ZERO
    for when, event, held, money in holding.moves:
        if when > day:
            break
        if isinstance(event, Split):
            new, old = event.ratio.as_integer_ratio()
            lots = deque((units * new / old, cost) for units, cost in lots)
        elif event.type in ACQUISITIONS:
            lots.append((event.units or ZERO, money))
        else:
            realized -= money
            leaving = event.units or ZERO
            # Selling the last unit takes every lot, whatever a split's rounding left in them.
            while lots and (leaving > 0 or not held):
                units, cost = lots.popleft()
                if held and units > leaving:
                    kept = cost * (units - leaving) / units
                    lots.appendleft((units - leaving, kept))
                    cost -= kept
                leaving -= units
                realized -= cost
    return sum((cost for _, cost in lots), ZERO), realized
