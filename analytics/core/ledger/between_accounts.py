"""Which of a group's transfers and payments only go from one of its accounts to another."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from analytics.core.ledger.rates import Rate
from analytics.core.ledger.terms import Account, Calendar, Move
from portfolios.domain.currencies import major_unit
from portfolios.domain.ledger import Entry, Type

T = TypeVar("T")

# The days that units and cash may take on the way, and by which the arrival may be booked first.
UNITS_TAKE, CASH_TAKES, BOOKED_EARLY = 30, 10, 5
# What a wire may lose on the way, and how far a bank's exchange rate may be from the stored one.
WIRE_COST, EXCHANGE_SPREAD = Decimal("0.01"), Decimal("0.03")
_ROUNDING = Decimal("1e-8")


def _close_in_time(
    leaving: Sequence[T], arriving: Sequence[T], day: Callable[[T], int], longest: int
) -> Iterator[tuple[T, T, tuple[bool, int]]]:
    """Pairs that could be one move, each with a key that sorts the likeliest delay first."""
    arriving = sorted(arriving, key=day)
    for out in leaving:
        first = bisect_left(arriving, day(out) - BOOKED_EARLY, key=day)
        for into in arriving[first : bisect_right(arriving, day(out) + longest, key=day)]:
            yield out, into, (day(into) < day(out), abs(day(into) - day(out)))


def pair_transfers(moves: list[Move]) -> list[Move]:
    """One fund's moves, with the counterparts set. Equal numbers pair first, and then what is left.

    A transfer is divided where only some of its units have a counterpart.
    """
    transfers = [move for move in moves if move.is_transfer]
    leaving, arriving = ([one for one in transfers if one.units * sign > 0] for sign in (-1, 1))
    pairs = [
        (not _same(-out.units, into.units), delay, out, into)
        for out, into, delay in _close_in_time(leaving, arriving, lambda one: one.day, UNITS_TAKE)
        if out.account is not into.account
    ]
    pieces = []
    for *_, out, into in sorted(pairs, key=lambda pair: pair[:2]):
        if out.counterpart or into.counterpart:
            continue
        units = min(-out.units, into.units)
        halves = []
        for move, part in ((out, -units), (into, units)):
            if not _same(move.units, part):
                move.units -= part
                move = replace(move, units=part, entry=move.entry._replace(fee=None))
                pieces.append(move)
            halves.append(move)
        halves[0].counterpart, halves[1].counterpart = halves[1], halves[0]
    return sorted([*moves, *pieces], key=lambda move: (move.day, move.units < 0))


def _same(one: Decimal, other: Decimal) -> bool:
    return abs(one - other) <= _ROUNDING * min(abs(one), Decimal(1))


def pair_payments(
    accounts: Sequence[Account], rates: Mapping[str, Rate], calendar: Calendar
) -> dict[int, Entry]:
    """By a deposit's id, the withdrawal from another account that it came from."""
    tracked = [account for account in accounts if account.track_cash]
    leaving, arriving = (
        [(account, one) for account in tracked for one in account.entries if one.type == kind]
        for kind in (Type.WITHDRAWAL, Type.DEPOSIT)
    )
    pairs = []
    for (source, out), (target, into), delay in _close_in_time(
        leaving, arriving, lambda one: calendar.day(one[1].date), CASH_TAKES
    ):
        if source is target:
            continue
        day = calendar.day(max(out.date, into.date))
        sent, got = ((one.amount or 0) * rates[one.currency].on(day) for one in (out, into))
        lost = 1 - got / sent
        converted = major_unit(out.currency) != major_unit(into.currency)
        if abs(lost) <= EXCHANGE_SPREAD if converted else 0 <= lost <= WIRE_COST:
            pairs.append((abs(lost) > _ROUNDING, delay, out, into))
    sources: dict[int, Entry] = {}
    used = set()
    for *_, out, into in sorted(pairs):
        if into.id not in sources and out.id not in used:
            sources[into.id] = out
            used.add(out.id)
    return sources
