"""How many units of one fund are held, in each account and in all."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import prod

import numpy as np

from analytics.core.ledger.between_accounts import pair_transfers
from analytics.core.ledger.terms import Account, Calendar, Move, Security
from portfolios.domain import ledger
from portfolios.domain.ledger import SAME_SPLIT_WITHIN, ZERO, Entry, Split, Type
from portfolios.domain.periods import Days, Floats, Ints
from portfolios.domain.refusal import Unanswerable

# What the rounding of splits can leave of a position that is gone.
CRUMB = Decimal("1e-9")
ONE = Decimal(1)
Spells = list[tuple[int, int]]


class Units:
    def __init__(
        self, security: Security, entries: Mapping[Account, Sequence[Entry]], calendar: Calendar
    ) -> None:
        self.security, self._calendar = security, calendar
        self.splits = ledger.splits_of(_once_each(entries), security.prices)
        self._booked: dict[Account | None, list[Split]] = {
            account: [_as_booked(split, own) for split in self.splits]
            for account, own in entries.items()
            if len(entries) > 1
        }
        self.crumb = CRUMB * max(self.later(0), ONE)
        # By account, after each change: the day, the units as they were then, and in today's.
        self._held: dict[Account, list[tuple[int, Decimal, Decimal]]] = {}
        moves = [move for one, own in entries.items() for move in self._replay(one, own)]
        self.moves = pair_transfers(sorted(moves, key=lambda move: (move.day, move.units < 0)))

        self._days, self._totals = [0], [ZERO]
        for move in self.moves:
            if not move.counterpart:  # units on their way between accounts are still held
                total = self._totals[-1] + move.units
                self._days.append(move.day)
                self._totals.append(total if abs(total) >= self.crumb else ZERO)
        self._steps = np.array(self._days), np.array(self._totals, float)

    def later(self, day: int, account: Account | None = None) -> Decimal:
        """How many of today's units one unit of that day has become."""
        splits = self._booked.get(account, self.splits)
        ratios = [split.ratio for split in splits if self._calendar.day(split.date) > day]
        if not ratios:
            return ONE
        whole = prod(ratios, start=Fraction(1))
        return Decimal(whole.numerator) / whole.denominator

    def total(self, day: int) -> Decimal:
        return self._totals[max(bisect_right(self._days, day) - 1, 0)]

    def totals(self, days: Ints) -> Floats:
        moved, totals = self._steps
        return totals[np.maximum(np.searchsorted(moved, days, "right") - 1, 0)]

    def in_account(self, account: Account, day: int) -> Decimal:
        return self._last(account, day)[2]

    def as_counted(self, day: int) -> Decimal:
        """The total in the units of that day, as a statement would show it."""
        if len(self._held) == 1:
            return self._last(next(iter(self._held)), day)[1]
        return ledger.rounded(self.total(day) / self.later(day))

    @property
    def spells(self) -> Spells:
        """From each day on which it comes to be held to that on which it is gone, or the last."""
        moved, totals = self._steps
        turns = moved[1:][np.diff(totals != 0)].tolist()
        return list(zip(turns[::2], [*turns[1::2], self._calendar.size - 1], strict=False))

    def days_held(self) -> Ints:
        """Each day on which it is held or moves, with the day before. No other needs an array."""
        wanted = np.zeros(self._calendar.size, bool)
        for first, last in self.spells:
            wanted[first : last + 1] = True
        days = np.array([move.day for move in self.moves], np.int64)
        wanted[days] = wanted[days - 1] = True
        return np.flatnonzero(wanted)

    def _last(self, account: Account, day: int) -> tuple[int, Decimal, Decimal]:
        held = self._held.get(account, [])
        count = bisect_right(held, day, key=lambda one: one[0])
        return held[count - 1] if count else (day, ZERO, ZERO)

    def _replay(self, account: Account, entries: Sequence[Entry]) -> list[Move]:
        splits, later = self._booked.get(account, self.splits), ONE
        before, moves = ZERO, []
        timeline = self._held[account] = []
        try:
            for event, held in ledger.replay(entries, splits):
                day = self._calendar.day(event.date)
                if isinstance(event, Split) or not timeline:
                    later = self.later(day, account)
                if isinstance(event, Entry):
                    moves.append(Move(day, account, event, held * later - before))
                    before = held * later
                timeline.append((day, held, before))
        except ledger.Oversold as oversold:
            detail = f"{oversold.describe(self.security.name)} Check its trades and stored splits."
            raise Unanswerable("oversold", detail) from None
        return moves


def _is_near(one: date, other: date) -> bool:
    return abs((one - other).days) <= SAME_SPLIT_WITHIN


def _once_each(entries: Mapping[Account, Sequence[Entry]]) -> list[Entry]:
    """All accounts' entries, with one for a split that several of them have booked."""
    merged: list[Entry] = []
    for own in entries.values():
        booked = [one.date for one in merged if one.type == Type.SPLIT]
        merged += [
            one
            for one in own
            if one.type != Type.SPLIT or not any(_is_near(one.date, day) for day in booked)
        ]
    return merged


def _as_booked(split: Split, entries: Sequence[Entry]) -> Split:
    """An account's trades are in new units from the day on which that account has the split."""
    own = [
        (abs(one.date - split.date), ledger.exact_ratio(one.ratio) != split.ratio, one)
        for one in entries
        if one.ratio and split.ratio != 1 and _is_near(one.date, split.date)
    ]
    if not own:
        return split
    entry = min(own)[-1]
    return replace(split, date=entry.date, ratio=ledger.exact_ratio(entry.ratio or 1))


def product_after(dates: Days, ratios: Sequence[tuple[date, float]]) -> Floats:
    """For each date, the product of the ratios dated after it."""
    product: Floats = np.broadcast_to(1.0, dates.size)
    for day, ratio in ratios:
        product = np.where(dates < np.datetime64(day), product * ratio, product)
    return product
