"""What is held on a day, at what cost, and what each holding and account has brought in."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from analytics.core.ledger.book import Book
from analytics.core.ledger.closes import NEVER_PRICED
from analytics.core.ledger.holding import Holding
from analytics.core.ledger.lots import Costs
from analytics.core.ledger.terms import Account, Payment
from portfolios.domain.ledger import INCOME, ZERO, Type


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
    per_100: bool = False  # whether its price is usually quoted for 100 units
    symbol: str = ""


@dataclass(frozen=True)
class AccountPart:
    """One member's part of a group. Moves between members count as its money in and out."""

    account: int | None  # None for what is on its way from one to another
    name: str
    value: Decimal
    weight: float | None
    net_money_in: Decimal
    gain: Decimal


def worth_on(holding: Holding, day: int) -> Decimal | None:
    """None where units are held that have never had a price."""
    if not (units := holding.units.as_counted(day)):
        return ZERO
    price = holding.prices.quoted(day)
    return None if price is None else units * price * holding.rate.on(day)


def value_on(book: Book, day: int) -> Decimal:
    return sum((worth_on(holding, day) or ZERO for holding in book.holdings), book.cash_on(day))


def income_and_charges(payments: Iterable[Payment]) -> tuple[Decimal, Decimal]:
    """Refunds lower the charges. Capital that is paid back is neither."""
    income = charges = ZERO
    for payment in payments:
        if payment.type in INCOME:
            income += payment.money
        elif payment.type != Type.RETURN_OF_CAPITAL:
            charges -= payment.money
    return income, charges


def positions_on(book: Book, day: int) -> list[Position]:
    """The largest first. Gains and income are totals since the ledger began."""
    payments = defaultdict(list)
    for payment in book.payments:
        if payment.day <= day:
            payments[payment.fund].append(payment)

    positions, costs = [], Costs(book, day)
    for holding in book.holdings:
        fund = holding.security
        if fund.id not in payments and not (holding.moves and holding.moves[0].day <= day):
            continue
        (cost, realized), value = costs.of(fund.id), worth_on(holding, day)
        income, charges = income_and_charges(payments[fund.id])
        age = holding.prices.on(day)[1]
        positions.append(
            Position(
                fund=fund.id,
                name=fund.name,
                units=holding.units.as_counted(day),
                price=holding.prices.quoted(day),
                price_currency=fund.currency,
                price_date=(book.days[day] - age).item() if age < NEVER_PRICED else None,
                cost=cost,
                value=value,
                weight=None,
                realized_gain=realized,
                unrealized_gain=None if value is None else value - cost,
                income=income,
                charges=charges,
                per_100=fund.per_100 or holding.prices.seem_per_100,
                symbol=fund.symbol,
            )
        )
    if (total := sum((one.value or ZERO for one in positions), book.cash_on(day))) > 0:
        positions = [
            one if one.value is None else replace(one, weight=float(one.value / total))
            for one in positions
        ]
    return sorted(positions, key=lambda one: (not one.units, -(one.value or 0), one.name))


def account_parts(book: Book, opening: int, closing: int) -> list[AccountPart]:
    """They add up to the whole, from the end of one day to the end of another."""
    total, parts = value_on(book, closing), []

    def add(account: int | None, name: str, start: Decimal, end: Decimal, paid: Decimal) -> None:
        weight = float(end / total) if total > 0 else None
        parts.append(AccountPart(account, name, end, weight, paid, end - start - paid))

    flows = [flow for flow in book.account_flows if opening < flow.day <= closing]
    start_left = value_on(book, opening)
    for account in book.accounts:
        start, end = (_account_value(book, account, day) for day in (opening, closing))
        paid = sum((flow.money for flow in flows if flow.account is account), ZERO)
        add(account.id, account.name, start, end, paid)
        start_left -= start
    end_left = total - sum(part.value for part in parts)
    sent = -sum((flow.money for flow in flows if flow.internal), ZERO)
    if max(abs(start_left), abs(end_left), abs(sent)) >= Decimal("0.005"):
        add(None, "Between accounts", start_left, end_left, sent)
    return parts


def _account_value(book: Book, account: Account, day: int) -> Decimal:
    purses = [p for cash in book.cash if cash.account is account for p in cash.purses.values()]
    held = (one.prices.worth(one.units.in_account(account, day), day) for one in book.holdings)
    return sum(held, ZERO) + sum(purse.worth_on(day) for purse in purses)
