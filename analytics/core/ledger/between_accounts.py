"""Which of a group's transfers and payments only go from one of its accounts to another."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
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
# A flat fee may take more of a small sum.
WIRE_FEE, WIRE_FEE_SHARE = 50, Decimal("0.05")
# A sum may be sent, or arrive, in so many parts, among the payments nearest in time.
MOST_PARTS, NEAREST = 3, 8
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
) -> list[tuple[list[Entry], list[Entry]]]:
    """Withdrawals, with the deposits elsewhere that they became. One side has just one."""
    tracked = [account for account in accounts if account.track_cash]
    leaving, arriving = (
        [(account, one) for account in tracked for one in account.entries if one.type == kind]
        for kind in (Type.WITHDRAWAL, Type.DEPOSIT)
    )
    near = sorted(
        (delay, out, into)
        for (source, out), (target, into), delay in _close_in_time(
            leaving, arriving, lambda one: calendar.day(one[1].date), CASH_TAKES
        )
        if source is not target
    )
    # Whole sums are matched first, then sums that were divided, then those that lost something.
    exact, lossy = [], []
    partners: dict[Entry, list[Entry]] = defaultdict(list)
    for _, out, into in near:
        day = calendar.day(max(out.date, into.date))
        sent, got = ((one.amount or 0) * rates[one.currency].on(day) for one in (out, into))
        lost = 1 - got / sent
        if major_unit(out.currency) != major_unit(into.currency):
            lossy += [[out, into]] * (abs(lost) <= EXCHANGE_SPREAD)
        elif abs(lost) <= _ROUNDING:
            exact.append([out, into])
        elif 0 < lost <= WIRE_COST or (0 < lost <= WIRE_FEE_SHARE and sent - got <= WIRE_FEE):
            lossy.append([out, into])
        if out.currency == into.currency and lost:
            partners[out if lost > 0 else into].append(into if lost > 0 else out)
    divided = [
        [whole, *parts]
        for whole, smaller in partners.items()
        for count in range(2, MOST_PARTS + 1)
        for parts in combinations(smaller[:NEAREST], count)
        if sum(one.amount or 0 for one in parts) == whole.amount
    ]
    moves: list[tuple[list[Entry], list[Entry]]] = []
    used: set[Entry] = set()
    for entries in [*exact, *divided, *lossy]:
        if used.isdisjoint(entries):
            used.update(entries)
            sent_by = [one for one in entries if one.type == Type.WITHDRAWAL]
            moves.append((sent_by, [one for one in entries if one not in sent_by]))
    return moves
