"""Dividends and interest, and the tax that was withheld from them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from analytics.core.ledger.book import Book
from analytics.core.ledger.income import WITHHELD_WITHIN
from analytics.core.ledger.terms import Account, Payment
from portfolios.domain.ledger import INCOME, ZERO, Type


def income_and_its_tax(book: Book) -> Iterator[Payment]:
    """A tax, or a refund, belongs to income of its account and fund within a few days.

    One on the day of a trade in that fund, or without a fund, needs income on that very day:
    otherwise it is more likely stamp duty, or a tax on gains.
    """
    paid: dict[tuple[Account, int | None], set[int]] = defaultdict(set)
    for one in book.payments:
        if one.type in INCOME:
            paid[one.account, one.fund].add(one.day)
            paid[one.account, None].add(one.day)
    traded = {(m.account, own.security.id, m.day) for own in book.holdings for m in own.moves}
    for one in book.payments:
        if one.type in INCOME:
            yield one
        elif one.type in (Type.TAX, Type.REFUND):
            strict = one.fund is None or (one.account, one.fund, one.day) in traded
            reach = 0 if strict else WITHHELD_WITHIN
            if paid[one.account, one.fund] & set(range(one.day - reach, one.day + reach + 1)):
                yield one


def gross_tax_and_net(payments: Iterable[Payment]) -> tuple[Decimal, Decimal, Decimal]:
    gross = net = ZERO
    for one in payments:
        gross += one.money if one.type in INCOME else ZERO
        net += one.money
    return gross, gross - net, net
