"""The distributions that a ledger's units earned, and that it does not record.

Where in doubt, a distribution counts as recorded: one too few is better than one twice.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.holding import Holding
from analytics.core.ledger.income import ex_days
from analytics.core.ledger.terms import PAYOUTS, Account, Payment, Security
from portfolios.domain.ledger import ACQUISITIONS, SAME_SPLIT_WITHIN, Type, is_quote
from portfolios.domain.payouts import is_like, pair, unsettled
from portfolios.domain.periods import Floats, Ints

# In a ledger that records income, a distribution this young may be on its way.
PENDING = 45
# Of the price. A larger one is believed only if the price fell by half of it.
LARGE = 0.1
# Some sources list what such a fund keeps, which is in its price already.
_ACCUMULATING = re.compile(r"(?i)\b(acc|accum\w*|thesaur\w*|capitalisation|\dC)\b")


class Unpaid(NamedTuple):
    """`units` are today's, and `each` is for one of them in the fund's currency."""

    account: Account
    holding: Holding
    day: int
    units: float
    each: float

    @property
    def money(self) -> float:
        return self.units * self.each * float(self.holding.rate.values[self.day])


def unpaid(book: Book) -> dict[int, list[Unpaid]]:
    """By fund, for those that lack any."""
    held = {one.security.id for one in book.holdings if one.moves}
    paid: dict[tuple[Account, int | None], list[Payment]] = defaultdict(list)
    for one in book.payments:
        if one.type in PAYOUTS and one.fund in held:
            paid[one.account, one.fund].append(one)
        elif one.type == Type.DIVIDEND:  # of no fund, or of another spelling of one
            paid[one.account, None].append(one)
    recording = {account for account, _ in paid}
    found = defaultdict(list)
    for account in book.accounts:
        lacking = [
            one
            for holding in book.holdings
            for one in _lacking(book, holding, account, paid[account, holding.security.id])
        ]
        for due in _not_among(lacking, paid[account, None]):
            if account not in recording or due.day < book.days.size - PENDING:
                found[due.holding.security.id].append(due)
    return dict(found)


def lacks_unlisted(book: Book, holding: Holding) -> bool:
    """Whether its prices show that the ledger lacks distributions, but not how large they were."""
    security = holding.security
    if holding.prices.lacks_payouts:
        return True
    if _lists_payouts(security) or _ACCUMULATING.search(security.name):
        return False
    return bool(ex_days(holding.units, book.calendar).size) and not any(
        one.fund == security.id and one.type in PAYOUTS for one in book.payments
    )


def _lists_payouts(security: Security) -> bool:
    rows = security.prices
    return rows is not None and not security.total_return and bool((rows.distribution > 0).any())


def _lacking(book: Book, holding: Holding, account: Account, paid: list[Payment]) -> list[Unpaid]:
    span = 366 // holding.security.frequency.per_year
    if not (due := [one for one in _due(book, holding, account, span) if one.money >= 0.005]):
        return []
    lacking = unsettled(*_columns(due), *_columns(paid), span - 1)
    due = [one for one, lacks in zip(due, lacking, strict=True) if lacks]
    # A scrip dividend shows only as units that came for nothing.
    scrip = [
        Payment(move.day, Type.DIVIDEND, None, holding.prices.worth(move.units, move.day), account)
        for move in (holding.moves if due else ())
        if move.account is account and move.entry.type in ACQUISITIONS and not is_quote(move.entry)
    ]
    return _not_among(due, scrip)


def _due(book: Book, holding: Holding, account: Account, span: int) -> Iterator[Unpaid]:
    security, rows = holding.security, holding.security.prices
    if rows is None or not _lists_payouts(security) or _ACCUMULATING.search(security.name):
        return
    days = (rows.date - book.days[0]).astype(np.int64)
    spun = [one.date for one in book.valuation.spin_offs if one.fund == security.id]
    paying = np.flatnonzero((rows.distribution > 0) & (days > 0) & (days < book.days.size))
    size, before, after = (
        rows.distribution[paying],
        rows.value[np.maximum(paying - 1, 0)],
        rows.value[paying],
    )
    believed = (size <= LARGE * before) | (before - after >= size / 2)
    days = days[paying][believed]
    per_unit = holding.prices.closes.at(days)[0] * (size / after)[believed]
    for day, each in zip(days.tolist(), per_unit.tolist(), strict=True):
        # Between coarser prices the ex-date is unknown, so only units held throughout count.
        units = min(holding.units.in_account(account, day - back) for back in {1, span})
        if units > 0 and all(abs(book.calendar.day(one) - day) > SAME_SPLIT_WITHIN for one in spun):
            yield Unpaid(account, holding, day, float(units), each)


def _not_among(due: list[Unpaid], others: list[Payment]) -> list[Unpaid]:
    """Those for which none of these payments, which could be anything's, has the right size."""
    if not (due and others):
        return due
    (days, money), (paid_days, paid) = _columns(due), _columns(others)
    misfit = np.abs(paid / money[:, None] - 1)
    like = is_like(paid, money[:, None])
    pairs = pair(days, paid_days, np.where(like, misfit, np.inf))
    settled = set(pairs[:, 0].tolist())
    return [one for at, one in enumerate(due) if at not in settled]


def _columns(amounts: list[Unpaid] | list[Payment]) -> tuple[Ints, Floats]:
    days = np.array([one.day for one in amounts], np.int64)
    return days, np.array([one.money for one in amounts], float)
