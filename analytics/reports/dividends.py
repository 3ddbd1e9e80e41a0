"""The dividends that a ledger or a group lacks, proposed for confirmation."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction

from analytics.core.ledger.book import Book
from analytics.core.ledger.unpaid import Unpaid, lacks_unlisted, unpaid
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from portfolios.domain.currencies import major_unit
from portfolios.domain.ledger import ZERO, Type
from portfolios.domain.payouts import ESTIMATED
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, Transaction
from portfolios.services.transactions import add_transactions, lock_ledger


@dataclass(frozen=True)
class ProposedDividend:
    """`date` is the ex-date. `amount` is gross, in `currency`, and `value` in the portfolio's."""

    key: str
    ledger: int
    ledger_name: str
    fund: int
    fund_name: str
    date: date
    units: float
    per_unit: float
    amount: Decimal
    currency: str
    value: Decimal


@dataclass(frozen=True)
class MissingDividends:
    """`unlisted` names the funds whose prices show that some are missing, but not their amounts."""

    currency: str
    total: Decimal
    dividends: list[ProposedDividend]
    unlisted: list[str]


def missing_dividends(portfolio: Portfolio) -> MissingDividends:
    """Never cached, since what it proposes may be stored."""
    source = study_of(portfolio.owner, portfolio, Options()).source
    if not isinstance(source, LedgerSource):
        raise Unanswerable("not_a_ledger", f"{portfolio.name} has weights, and no transactions.")
    book = source.book
    found = [_proposed(book, one) for own in unpaid(book).values() for one in own]
    found = [one for one in found if one.amount]
    found.sort(key=lambda one: (one.fund_name.casefold(), one.fund, one.date, one.ledger))
    unlisted = [one.security.name for one in book.holdings if lacks_unlisted(book, one)]
    return MissingDividends(portfolio.currency, total_of(found), found, unlisted)


def total_of(dividends: Iterable[ProposedDividend]) -> Decimal:
    return sum((one.value for one in dividends), ZERO)


@transaction.atomic
def add_dividends(portfolio: Portfolio, keys: Collection[str] | None = None) -> int:
    """Those with these keys, or all, if they are missing still. So a repeat adds nothing."""
    ledgers = list(portfolio.members.order_by("pk")) if portfolio.is_group else [portfolio]
    for ledger in ledgers if portfolio.has_money else ():
        lock_ledger(ledger)
    missing = missing_dividends(portfolio).dividends
    chosen = [one for one in missing if keys is None or one.key in keys]
    for ledger in ledgers:
        add_transactions(ledger, [_entry(one) for one in chosen if one.ledger == ledger.pk])
    return len(chosen)


def _proposed(book: Book, one: Unpaid) -> ProposedDividend:
    fund, account, day = one.holding.security, one.account, book.days[one.day].item()
    each = one.each * float(one.holding.rate.scale)
    later = float(one.holding.units.later(one.day))
    return ProposedDividend(
        key=f"{account.id}-{fund.id}-{day}",
        ledger=account.id,
        ledger_name=account.name,
        fund=fund.id,
        fund_name=fund.name,
        date=day,
        units=round(one.units / later, 6),
        per_unit=round(each * later, 6),
        amount=Decimal(f"{one.units * each:.2f}"),
        currency=major_unit(fund.currency),
        value=Decimal(f"{one.money:.2f}"),
    )


def _entry(one: ProposedDividend) -> Transaction:
    return Transaction(
        date=one.date,
        type=Type.DIVIDEND,
        fund_id=one.fund,
        amount=one.amount,
        currency=one.currency,
        note=ESTIMATED,
    )
