"""An order and its fills are one trade, listed twice."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from portfolios.domain.ledger import ZERO, Type
from portfolios.readers.cells.numerals import is_missing
from portfolios.readers.statements.figures import CENTS, summed
from portfolios.readers.statements.records import Log, Record
from portfolios.readers.statements.vocabulary import Event, Level, level_of

_TRADES = (Type.BUY, Type.SELL, Event.TRADE, None)
_WORD = re.compile(r"[^\W\d]+( [^\W\d]+)?")
_MOST_FILLS = 200


class Order(NamedTuple):
    summaries: list[Record]
    fills: list[Record]


def without_fills(records: list[Record], log: Log) -> list[Record]:
    days = defaultdict(list)
    trades = [r for r in records if r.meaning in _TRADES and r.units and r.security]
    trades = [record for record in trades if not record.wording.cancels]
    for r in sorted(trades, key=lambda record: record.row.line):
        days[r.date, r.account, r.security, r.meaning, r.signed_units > 0].append(r)
    named, seeming = [], []
    for day in (day for day in days.values() if day[1:]):
        if order := _by_words(day):
            named.append(order)
        else:
            seeming += _by_sums(day)
    if _is_a_pattern(seeming, len(trades)):
        for (summary,), fills in seeming:
            lines = ", ".join(str(fill.row.line) for fill in fills[:5])
            reason = f"It has the same units and value as line{'s' * bool(fills[1:])} {lines}."
            if log.doubt("fills", summary.row, reason) == "once":
                named.append(Order([summary], fills))
    gone = set()
    for order in named:
        kept, dropped = sorted(order, key=_fullness, reverse=True)
        for record in dropped:
            log.skip(record.row, f"It is the trade on line {kept[0].row.line}, listed again.")
        gone.update(dropped)
    return [record for record in records if record not in gone]


def _fullness(rows: list[Record]) -> tuple[Decimal, Decimal, bool]:
    charges = summed([charge for row in rows for charge in row.fees + row.taxes], "")
    return _units(rows), round(charges, 1), all(row.external_id for row in rows)


def _units(rows: list[Record]) -> Decimal:
    return sum((abs(row.signed_units) for row in rows), ZERO)


def _by_words(day: list[Record]) -> Order | None:
    """One column says "Order" of some rows, and "Execution" of the others."""
    for cells in zip(*(record.row.cells for record in day), strict=False):
        if set(levels := [level_of(cell) for cell in cells]) == {Level.SUMMARY, Level.FILL}:
            rows = list(zip(day, levels, strict=True))
            return Order(*([r for r, own in rows if own is level] for level in Level))
    return None


def _by_sums(day: list[Record]) -> list[Order]:
    """Rows that equal the sum of those after them, or else of those before."""
    return max((list(_runs(rows)) for rows in (day, day[::-1])), key=_covered)


def _runs(rows: list[Record]) -> Iterator[Order]:
    at = 0
    while at < len(rows):
        summary, left, fills = rows[at], abs(rows[at].signed_units), []
        for row in rows[at + 1 : at + _MOST_FILLS]:
            if left <= 0:
                break
            fills.append(row)
            left -= abs(row.signed_units)
        at += 1
        # A trade that a second table merely repeats is for `drop_repeats`.
        if not left and (fills[1:] or fills[0].table == summary.table):
            gap = abs(sum(map(_worth, fills)) - _worth(summary))
            # Its price is the mean of theirs, rounded to cents.
            within = abs(summary.signed_units) / 100 + CENTS * len(fills)
            if gap <= within or not (_worth(summary) and _worth(fills[0])):
                yield Order([summary], fills)
                at += len(fills)


def _worth(record: Record) -> Decimal:
    return abs(record.signed_units * record.price.value if record.price else record.cash)


def _covered(orders: list[Order]) -> int:
    return sum(1 + len(order.fills) for order in orders)


def _is_a_pattern(orders: list[Order], trades: int) -> bool:
    """Fills of 200, 100 and 100 do happen, but not throughout. Two equal ones often do."""
    throughout = _covered(orders) >= 0.8 * trades
    return any(
        (throughout or _stands_out(summary, fills))
        if fills[1:]
        else throughout and _is_marked(summary, fills)
        for (summary,), fills in orders
    )


def _stands_out(summary: Record, fills: list[Record]) -> bool:
    """By a mean price, by its table, by its blanks or by a word."""
    if len({fill.price for fill in fills}) > 1 or summary.table != fills[0].table:
        return True
    blanks = any(
        all(is_missing(a) != is_missing(b) for b in rest) for a, *rest in _cells(summary, fills)
    )
    return blanks or _is_marked(summary, fills)


def _is_marked(summary: Record, fills: list[Record]) -> bool:
    """Whether all its fills have one word where it has another, which is no name or id."""
    names = {summary.external_id, *vars(summary.security).values()}
    differing = ({own, *rest} for own, *rest in _cells(summary, fills) if own not in rest)
    return any(
        len(words) == 2 and not words & names and all(map(_WORD.fullmatch, words))
        for words in differing
    )


def _cells(summary: Record, fills: list[Record]) -> Iterator[tuple[str, ...]]:
    return zip(summary.row.cells, *(fill.row.cells for fill in fills), strict=True)
