"""Leaving a period out of alpha must not take its gain or loss out with it.

What a ledger earned in a stretch that cannot be measured period by period is still known as a
whole. The part of it that the ledger's beta does not explain is put back into the returns.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
from scipy import sparse

from analytics.core.alignment import FEWEST_OBSERVATIONS, Aligned, RiskFree, Span
from analytics.core.ledger.rates import as_of
from analytics.core.ledger.track import LedgerTrack, Stretches
from analytics.core.tracks import Parts, Track, on_dates
from portfolios.domain.display import counted, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Ints, Mask, as_days, period_end

# Less than this is the rounding of prices.
NEGLIGIBLE = 1e-4
# What chance can hardly do in part of a period: so many deviations of a whole one, and so much.
DEVIATIONS, AT_LEAST = 3, 0.02
# With more than this share of its periods estimated, an assessment is provisional.
MOST_ESTIMATED = 0.2


class _Expected:
    """What the yardsticks predict, by the loadings of the periods that were measured."""

    def __init__(self, measured: Aligned, rows: Mask, grid: Aligned, *, factors: bool) -> None:
        def excess(table: Floats) -> Floats:
            return table[1:-1] - (0 if factors else table[-1])

        table = measured.table[:, rows]
        x, y = excess(table).T, table[0] - table[-1]
        x, y = x - x.mean(axis=0), y - y.mean()
        self.loadings = np.linalg.lstsq(x, y)[0]
        self.explained, self.unexplained = (x @ self.loadings).std(), (y - x @ self.loadings).std()
        self.grid = grid
        predicted = grid.table[-1] + self.loadings @ excess(grid.table)
        self.returns = np.where(grid.known, predicted, np.nan)

    def over(
        self, opened: np.datetime64, closed: np.datetime64, daily: Callable[[], Track | None]
    ) -> tuple[float, Ints, bool]:
        """The return, the periods that it touches, and whether a part of one was guessed.

        After the last period, the market is taken not to have moved.
        """
        grid = self.grid
        last = grid.ends[grid.known][-1]
        first = grid.ends.searchsorted(opened, "right")
        rows = np.arange(first, grid.opened.searchsorted(min(closed, last)))
        if opened == closed:
            rows = np.flatnonzero((grid.opened < closed) & (closed <= grid.ends))
        whole = (grid.opened[rows] >= opened) & (grid.ends[rows] <= closed)
        if opened < grid.opened[0] or not rows.size or np.isnan(self.returns[rows]).any():
            return np.nan, rows, False
        growth, guessed = (
            float(np.prod(1 + self.returns[rows[whole]])),
            bool(closed > last),
        )
        for row in rows[~whole].tolist():
            start, end = max(opened, grid.opened[row]), min(closed, grid.ends[row])
            days = np.busday_count(start + 1, end + 1)
            share = days / max(np.busday_count(grid.opened[row] + 1, grid.ends[row] + 1), 1)
            market = _return_between(daily(), start, end) if 0 < share < 1 else np.nan
            if np.isnan(market):
                growth *= 1 + self.returns[row] * share
                guessed |= 0 < share < 1
            else:
                interest = grid.table[-1, row] * share
                growth *= 1 + interest + self.loadings[0] * (market - interest)
        return growth - 1, rows, guessed


def _return_between(track: Track | None, start: np.datetime64, end: np.datetime64) -> float:
    if track is None or not track.dates.size:
        return np.nan
    rows, age = as_of(track.dates, np.arange(track.dates.size, dtype=float), as_days([start, end]))
    if np.isnan(rows).any() or age.max() > LONGEST_CLOSURE:
        return np.nan
    return float(np.prod(1 + track.returns[int(rows[0]) : int(rows[1])]) - 1)


def made_whole(
    track: Track,
    yardsticks: Sequence[Track],
    risk_free: RiskFree,
    daily_benchmark: Callable[[], Track | None],
    span: Span,
    *,
    factors: bool = False,
) -> Track:
    """The periods of a stretch come back as predicted, with the surprise in the last of them.

    That is when it became known, so a stretch that closes outside the span plays no part.
    """
    if not isinstance(track, LedgerTrack) or (left := track.left_out) is None:
        return track
    start, end = as_days([span.start or date.min, span.end or date.max])
    measured = Aligned(track, yardsticks, risk_free)
    usable = measured.known & (measured.ends <= end)
    if usable.sum() < max(FEWEST_OBSERVATIONS, len(yardsticks) + 2):
        return track
    grid = Aligned(yardsticks[0], yardsticks, risk_free)
    expected = _Expected(measured, usable, grid, factors=factors)
    closing = period_end(left.closed, track.frequency)

    kept, unknown, daily_benchmark = {}, [], cache(daily_benchmark)
    for at in np.flatnonzero((closing >= start) & (closing <= end)).tolist():
        opened, closed = left.opened[at], left.closed[at]
        predicted, rows, guessed = expected.over(opened, closed, daily_benchmark)
        # A sample begins with its first whole period, unless more than chance came before that.
        begins = left.is_first[at] and rows.size <= 1 and not (opened == grid.opened[rows]).any()
        if not predicted > -1:
            unknown += [at] * bool(rows.size and not begins)
            continue
        surprise = (1 + left.returns[at]) / (1 + predicted) - 1
        doubt = expected.explained if guessed or left.rough[at] else 0
        chance = np.hypot(doubt, expected.unexplained * begins)
        if abs(surprise) > (max(DEVIATIONS * chance, AT_LEAST) if doubt or begins else NEGLIGIBLE):
            kept[at] = predicted, surprise, rows
        elif not begins and doubt and abs(surprise) > NEGLIGIBLE:
            unknown.append(at)
    if not kept:
        return track.noting(*_unknown_notes(left, unknown))

    restored = np.unique(np.concatenate([rows for *_, rows in kept.values()]))
    dates = np.union1d(track.dates, np.append(grid.opened[restored], grid.ends[restored]))
    track = on_dates(track, dates)
    returns = track.returns.copy()
    # How much of each stretch's parts goes into each period: (period, stretch, factor).
    earned, weighted, opening = [], [], []
    for at, (predicted, surprise, rows) in kept.items():
        steps = np.searchsorted(dates, grid.ends[rows]) - 1
        lacking = np.isnan(returns[steps])  # two stretches may share a period
        returns[steps[lacking]] = expected.returns[rows[lacking]]
        weighted += [(step, at, returns[step]) for step in steps[lacking]]
        opening += [(step, at, 1.0) for step in steps[lacking]]
        factor = (1 + returns[last := steps[-1]]) / (1 + predicted)
        earned.append((last, at, factor))
        weighted.append((last, at, -factor * predicted))
        returns[last] = (1 + returns[last]) * (1 + surprise) - 1

    def spread(shares: list) -> sparse.csr_array:
        rows, columns, values = zip(*shares, strict=True) if shares else ((), (), ())
        return sparse.csr_array((values, (rows, columns)), (returns.size, left.returns.size))

    assert track.parts
    own, theirs = track.parts, left.parts
    parts = Parts(
        own.earned + spread(earned) @ theirs.earned + spread(weighted) @ theirs.weights,
        own.weights + spread(opening) @ theirs.weights,
    )
    total = float(np.prod([1 + surprise for _, surprise, _ in kept.values()]) - 1)
    notes = _kept_notes(track, total, restored.size, int(usable.sum()))
    return replace(track, returns=returns, parts=parts).noting(
        *notes, *_unknown_notes(left, unknown)
    )


def _kept_notes(track: Track, surprise: float, estimated: int, measured: int) -> Iterator[Note]:
    unit = track.frequency.unit
    message = (
        f"Outside the {unit}s that can be measured, it returned "
        f"{percent(surprise, signed=True)} beyond what its beta predicts. Alpha counts that too, "
        f"by estimating the return of {counted(estimated, unit)}."
    )
    mostly = estimated > MOST_ESTIMATED * (estimated + measured)
    yield Note("estimated_periods" if mostly else "carried_over", message)


def _unknown_notes(left: Stretches, unknown: list[int]) -> Iterator[Note]:
    if unknown:
        earned = percent(float(np.prod(1 + left.returns[unknown]) - 1), signed=True)
        yield Note(
            "not_carried_over",
            f"It also returned {earned} in times that cannot be set against the benchmark, the "
            f"first from {left.opened[unknown[0]]}. Daily prices would let alpha count that.",
        )
