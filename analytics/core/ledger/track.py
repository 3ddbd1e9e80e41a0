"""A ledger's returns in the form that every report takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.growth import DailyGrowth, by_holding, per
from analytics.core.ledger.staleness import Staleness
from analytics.core.ledger.terms import DUST
from analytics.core.tracks import Parts, Track, between, on_dates, resample
from portfolios.domain.notes import Note
from portfolios.domain.periods import (
    Days,
    Floats,
    Frequency,
    Ints,
    Mask,
    closes_period,
    missing_between,
    period_end,
)

# Cash alone, and less than this share of what there once was, is what an emptied account leaves.
LEFTOVER = 0.01


class Stretches(NamedTuple):
    """Times with money at work that no measured period covers, and what was earned in each."""

    opened: Days
    closed: Days
    returns: Floats
    parts: Parts
    rough: Mask  # whether a price at either end is a few days old
    is_first: Mask  # whether the ledger begins with it


@dataclass(frozen=True, eq=False)
class LedgerTrack(Track):
    left_out: Stretches | None = None


def ledger_track(
    name: str, book: Book, growth: DailyGrowth, frequency: Frequency, through: np.datetime64
) -> LedgerTrack:
    """Its parts are the holdings, then cash and whatever belongs to no holding."""
    value, days = book.value, book.days
    alive = (value > DUST) & (
        (book.exposure > DUST) | (value > LEFTOVER * np.maximum.accumulate(value))
    )
    shares = [(one.days, one.values * per(value[one.days])) for one in book.holdings]
    shares.append((np.arange(days.size), book.cash_values * per(value)))
    parts = Parts(growth.earned.tocsr()[1:], by_holding(shares, days.size).tocsr())
    every_day = Track(name, Frequency.DAILY, days, growth.returns[1:], parts=parts)
    daily = Track(
        name, Frequency.DAILY, days, np.where(alive[:-1], growth.returns[1:], np.nan), parts=parts
    )

    ends = _period_ends(book, frequency, through)
    at_ends = Staleness(book, ends, alive, frequency)
    track = resample(on_dates(daily, days[ends[at_ends.priced]]), frequency, through)
    left_out = _left_out(book, every_day, track, alive, ends, at_ends.priced, through)
    track = track.noting(*growth.notes, *at_ends.notes(), *_empty_notes(book, alive))
    return LedgerTrack(**vars(track), left_out=left_out)


def _period_ends(book: Book, frequency: Frequency, through: np.datetime64) -> Ints:
    days = book.days
    is_end = (days == period_end(days, frequency)) & (days <= through)
    priced = [day for one in book.holdings if (day := one.prices.last_priced) is not None]
    newest = days[:1] + max(priced, default=0)
    if priced and not closes_period(newest, frequency)[0]:
        # All prices stop within this period: it is unfinished, not lacking.
        is_end &= (days != period_end(newest, frequency)[0]) | (book.exposure <= DUST)
    return np.flatnonzero(is_end)


def _left_out(
    book: Book,
    every_day: Track,
    track: Track,
    alive: Mask,
    ends: Ints,
    priced: Mask,
    through: np.datetime64,
) -> Stretches | None:
    """Each reaches from a day with a known value to another."""
    days, returns = book.days, np.append(0, every_day.returns)
    measured = ~np.isnan(track.returns)
    if track.frequency is Frequency.DAILY:
        measured &= missing_between(track.dates, track.frequency) == 0
    covered = np.append(measured, False)[np.searchsorted(track.dates, days) - 1]
    was_alive = np.append(False, alive[:-1])
    at_work = (was_alive | alive | (book.exposure > DUST) | (returns != 0)) & ~np.isnan(returns)
    # Leftover cash earns nothing that matters.
    at_work &= was_alive | alive | (np.append(0, book.value[:-1]) <= DUST)
    # A write-off since the last period settles what was lost in those that lacked a price.
    written_off = [move.day for one in book.holdings for move in one.prices.write_offs]
    late = [day for day in written_off if ends.size and day > ends[-1] and not priced[-1]]
    missed = at_work & ~covered & (days <= max([through, *days[late]]))

    turns = np.flatnonzero(missed & ~(was_alive & alive))
    at_turns = Staleness(book, turns, alive, Frequency.MONTHLY)
    known, rough = np.zeros(days.size, bool), np.zeros(days.size, bool)
    known[ends[priced]], known[turns[at_turns.priced]], rough[turns] = True, True, ~at_turns.fresh
    known[late] = rough[late] = True
    guessed = np.array([move.day for move in book.valuation.at_cost], np.int64)

    # A run ends where the ledger is emptied, even if it is filled again the next day.
    starts = np.flatnonzero(missed & ~(np.append(False, missed[:-1]) & was_alive))
    stops = np.flatnonzero(missed & ~(np.append(missed[1:], False) & alive))
    found = []
    for first, last in zip(starts.tolist(), stops.tolist(), strict=True):
        since = first - was_alive[first]
        good = since + np.flatnonzero(known[since : last + 1])
        if good.size and not ((guessed >= good[0]) & (guessed <= good[-1])).any():
            # The day on which it is filled has a return too: that of its costs.
            knot = good[0] - (good[0] == first and not was_alive[first])
            if knot < good[-1]:
                found.append((knot, good[0], good[-1]))
    if not found:
        return None
    knots, opened, closed = np.array(found).T
    bounds = np.column_stack([knots, closed]).ravel()
    whole = between(every_day, bounds, days[bounds])
    assert whole.parts
    assert every_day.parts
    return Stretches(
        opened=days[opened],
        closed=days[closed],
        returns=whole.returns[::2],
        parts=Parts(whole.parts.earned[::2], every_day.parts.weights[opened]),
        rough=rough[opened] | rough[closed],
        is_first=knots < np.argmax(alive),
    )


def _empty_notes(book: Book, alive: Mask) -> Iterator[Note]:
    lived = np.flatnonzero(alive)
    empty = ~alive & (book.exposure <= DUST)
    if lived.size and (days := np.flatnonzero(empty[lived[0] : lived[-1]])).size:
        yield Note(
            "ledger_empty",
            f"The ledger was empty for a time from {book.days[lived[0] + days[0]]}. Periods in "
            "which it was empty are left out.",
        )
