"""Growth between dates: the one form that prices, returns and portfolios all take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from portfolios.domain.notes import Note
from portfolios.domain.periods import (
    Days,
    Floats,
    Frequency,
    Ints,
    Kind,
    as_days,
    closes_period,
    end_of_period,
    missing_between,
    period_end,
    period_number,
    previous_period_end,
)
from portfolios.domain.rows import Rows

# A period's last price stands for its end if it is at most this many days before it.
LATEST_PRICE_WITHIN = 10
MOST_DENSE_CELLS = 10**6


@dataclass(frozen=True, eq=False)
class Parts:
    """A portfolio's steps by holding, each of shape (steps, holdings).

    A row of `earned` adds up to the step's return, and a row of opening `weights` to one. A
    ledger's are sparse arrays where they are large, as it holds few of its funds at any one time.
    """

    earned: Any
    weights: Any

    def take(self, steps: Ints) -> "Parts":
        taken = self.earned[steps], self.weights[steps]
        small = steps.size * self.earned.shape[1] <= MOST_DENSE_CELLS
        return Parts(*(map(dense, taken) if small else taken))


def dense(table: Any) -> Floats:
    return table.toarray() if sparse.issparse(table) else table


@dataclass(frozen=True, eq=False)
class Track:
    """`returns[i]` is earned from the close of `dates[i]` to that of `dates[i + 1]`.

    It is NaN where unknown. So there is one more date than returns, unless there are none.
    """

    name: str
    frequency: Frequency
    dates: Days
    returns: Floats
    notes: tuple[Note, ...] = ()
    parts: Parts | None = None

    def noting(self, *notes: Note) -> "Track":
        return replace(self, notes=(*self.notes, *notes))

    def known_span(self) -> tuple[np.datetime64, np.datetime64] | None:
        """The ends of its first and last steps that have a return."""
        ends = self.dates[1:][~np.isnan(self.returns)]
        return (ends[0], ends[-1]) if ends.size else None


def track_of(
    name: str, rows: Rows, kind: Kind, frequency: Frequency, *, split_adjusted: bool = False
) -> Track:
    """The total return of stored prices or returns. Unfinished periods are left out."""
    dates = period_end(rows.date, frequency) if frequency.in_months else rows.date
    notes = []
    if rows.partial.any():
        end = period_end(rows.date[rows.partial], frequency)[-1]
        message = f"{name}'s {frequency.unit} to {end} is unfinished, and is left out."
        notes.append(Note("partial_period", message))
    if kind is Kind.RETURN:
        knots, returns = _steps(dates, np.where(rows.partial, np.nan, rows.value), frequency)
        return Track(name, frequency, knots, returns, tuple(notes))

    adjusted = ~np.isnan(rows.adjusted_close)
    if adjusted.any() and not adjusted.all():
        message = (
            f"Only some of {name}'s prices have an adjusted close. Between the others, "
            "dividends count only if they are stored as distributions."
        )
        notes.append(Note("adjusted_close_incomplete", message))
    returns = price_returns(rows, split_adjusted=split_adjusted)
    track = Track(name, frequency, dates, returns, tuple(notes))
    return on_dates(track, dates[~rows.partial]) if rows.partial.any() else track


def price_returns(rows: Rows, *, split_adjusted: bool) -> Floats:
    """The total return from each price to the next."""
    split = 1.0 if split_adjusted else np.nan_to_num(rows.split[1:], nan=1.0)
    growth = (rows.value[1:] + np.nan_to_num(rows.distribution[1:])) * split / rows.value[:-1]
    adjusted = rows.adjusted_close[1:] / rows.adjusted_close[:-1]
    return np.where(np.isnan(adjusted), growth, adjusted) - 1


def _steps(ends: Days, values: Floats, frequency: Frequency) -> tuple[Days, Floats]:
    """Give each return the date that it starts from."""
    if not ends.size:
        return ends, values
    if frequency.in_months:
        starts = previous_period_end(ends, frequency)
    elif frequency is Frequency.WEEKLY:
        starts = ends - 7
    else:
        new_years = np.unique(ends.astype("datetime64[Y]")).astype("datetime64[D]")
        starts = np.busday_offset(ends - 1, 0, roll="backward", holidays=new_years)
    starts[1:] = np.where(missing_between(ends, frequency) == 0, ends[:-1], starts[1:])
    dates = np.union1d(starts, ends)
    returns = np.full(dates.size - 1, np.nan)
    returns[np.searchsorted(dates, ends) - 1] = values
    return dates, returns


def resample(track: Track, frequency: Frequency, through: np.datetime64) -> Track:
    """Compound into whole periods that end on or before `through`, labelled by their ends."""
    if frequency is Frequency.DAILY or not track.dates.size:
        return replace(on_dates(track, track.dates[track.dates <= through]), frequency=frequency)
    numbers = period_number(track.dates, frequency)
    last = np.flatnonzero(np.diff(numbers, append=numbers[-1] + 1))
    ends = end_of_period(numbers[last], frequency)
    whole = (ends - track.dates[last] <= LATEST_PRICE_WITHIN) & (ends <= through)
    if track.frequency is not frequency:
        # Where the data stops, an early last price may be an unfinished period, not a holiday.
        stops = np.flatnonzero(np.isnan(np.append(track.returns, np.nan)[last]))
        whole[stops] &= closes_period(track.dates[last[stops]], frequency)
    every = np.arange(numbers[0], numbers[-1] + 1)
    knots = np.full(every.size, -1)
    knots[numbers[last[whole]] - numbers[0]] = last[whole]
    return replace(between(track, knots, end_of_period(every, frequency)), frequency=frequency)


def on_dates(track: Track, dates: Days) -> Track:
    """The returns between these dates: NaN on either side of a date that the track lacks."""
    if np.array_equal(track.dates, dates):
        return track
    at = np.searchsorted(track.dates, dates)
    found = np.append(track.dates, np.datetime64("NaT"))[at] == dates
    return between(track, np.where(found, at, -1), dates)


def between(track: Track, knots: Ints, dates: Days) -> Track:
    """Compound from each knot, an index into its dates or −1 for none, to the next."""
    known = np.flatnonzero((knots[:-1] >= 0) & (knots[1:] >= 0))
    starts, stops = knots[known], knots[known + 1]
    returns = np.full(max(knots.size - 1, 0), np.nan)
    if known.size:
        # Products of steps rather than ratios of levels: a gap or a total loss stays local.
        bounds = np.column_stack([starts, stops]).ravel()
        growth = np.multiply.reduceat(np.append(1 + track.returns, 1), bounds)[::2]
        returns[known] = np.where(stops - starts == 1, track.returns[starts], growth - 1)
    parts = None
    if track.parts:
        usable = np.isfinite(returns[known]) & (stops > starts)
        parts = _parts_between(track, returns.size, known[usable], starts[usable], stops[usable])
    return replace(track, dates=dates, returns=returns, parts=parts)


def _parts_between(track: Track, count: int, rows: Ints, starts: Ints, stops: Ints) -> Parts:
    """Each step's part counts by how much had grown before it, so that the parts add up."""
    assert track.parts
    lengths = stops - starts
    firsts = np.cumsum(lengths) - lengths
    steps = np.repeat(starts - firsts, lengths) + np.arange(lengths.sum())
    grown = np.ones(steps.size)
    for offset in range(1, lengths.max(initial=0)):
        going = firsts[lengths > offset] + offset
        grown[going] = grown[going - 1] * (1 + track.returns[steps[going - 1]])
    earned, weights = track.parts.earned, track.parts.weights
    summing = sparse.csr_array((grown, (np.repeat(rows, lengths), steps)), (count, earned.shape[0]))
    opening = sparse.csr_array((np.ones(rows.size), (rows, starts)), (count, weights.shape[0]))
    return Parts(summing @ earned, opening @ weights)


def common_dates(tracks: Sequence[Track]) -> Days:
    """The dates on which to compare tracks that are resampled to one frequency."""
    if not all(track.dates.size for track in tracks):
        return as_days([])
    if tracks[0].frequency is Frequency.DAILY:
        return reduce(
            lambda dates, track: np.intersect1d(dates, track.dates, assume_unique=True),
            tracks[1:],
            tracks[0].dates,
        )
    dates = tracks[0].dates
    first, last = max(t.dates[0] for t in tracks), min(t.dates[-1] for t in tracks)
    return dates[(dates >= first) & (dates <= last)]


def converted(track: Track, rates: Sequence[tuple[Track, bool]]) -> Track:
    """The track in another currency. Each rate comes with whether to use its inverse."""
    if not rates:
        return track
    dates = common_dates([track, *(rate for rate, _ in rates)])
    growth = 1 + on_dates(track, dates).returns
    for rate, inverse in rates:
        growth = growth * (1 + on_dates(rate, dates).returns) ** (-1 if inverse else 1)
    name = f"{track.name} at {' and '.join(rate.name for rate, _ in rates)}"
    return replace(track, name=name, dates=dates, returns=growth - 1)
