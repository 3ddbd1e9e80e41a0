"""The running balance, held against the cash that each row was read as."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby, product
from typing import NamedTuple

from portfolios.domain.display import plain
from portfolios.domain.ledger import ZERO
from portfolios.readers.statements.tables import Row

_MOST_SUMS = 64


class Step(NamedTuple):
    row: Row
    day: str
    account: str
    currency: str
    # What the row may add to the balance. One that is not booked may add its amount or nothing.
    moves: tuple[Decimal, ...]
    balance: Decimal | None


@dataclass
class Walk:
    confirmed: list[Row] = field(default_factory=list)
    breaks: list[tuple[Row, str]] = field(default_factory=list)


def walk_balances(steps: list[Step]) -> Walk:
    """The best of the ways to keep a balance: by account or currency, upward, or as a debt."""
    best = None
    for by_account, by_currency, order, sign in product(
        (True, False), (True, False), *[(1, -1)] * 2
    ):
        books = defaultdict(list)
        for step in steps[::order]:
            books[by_account and step.account, by_currency and step.currency].append(step)
        walk = Walk()
        for book in books.values():
            _walk(book, sign, walk)
        if not walk.breaks:
            return walk
        if best is None or len(walk.breaks) < len(best.breaks):
            best = walk
    return best or Walk()


def _days(book: list[Step]) -> Iterator[list[Step]]:
    """Within a day the rows may be in any order, and a day may have no balance."""
    waiting: list[Step] = []
    for _, day in groupby(book, lambda step: step.day):
        waiting += (steps := list(day))
        if any(step.balance is not None for step in steps):
            yield waiting
            waiting = []


def _walk(book: list[Step], sign: int, walk: Walk) -> None:
    opening: set[Decimal] = set()
    for day in _days(book):
        balances = {_cents(step.balance): step.balance for step in day if step.balance is not None}
        sums = {ZERO}
        for step in day:
            moves = step.moves if len(sums) < _MOST_SUMS else step.moves[:1]
            sums = {total + sign * move for total in sums for move in moves}
        # Each row may be a cent off.
        off = range(-min(len(day), 3) - 1, min(len(day), 3) + 2)
        ends = {_cents(start + total) + cent for start in opening for total in sums for cent in off}
        closing = {balances[end] for end in ends & balances.keys()}
        if closing:
            walk.confirmed += [step.row for step in day]
        elif opening:
            stated, expected = list(balances.values())[-1], min(opening) + min(sums, key=abs)
            reason = (
                f"The rows take the balance to {plain(round(expected, 2))}, not {plain(stated)}."
            )
            walk.breaks.append((day[-1].row, reason))
        opening = closing or set(balances.values())


def _cents(amount: Decimal) -> int:
    return round(amount * 100)
