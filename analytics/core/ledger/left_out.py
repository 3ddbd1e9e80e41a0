"""Leaving a period out of alpha must not take its gain or loss out with it.

What a ledger earned in a stretch that cannot be measured period by period is still known as a
whole. The part of it that the ledger's beta does not explain is put back into the returns.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from analytics.core.alignment import FEWEST_OBSERVATIONS, Aligned, RiskFree
from analytics.core.ledger.rates import as_of
from analytics.core.ledger.track import LedgerTrack, Stretches
from analytics.core.tracks import Parts, Track, on_dates
from portfolios.domain.display import counted, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Ints, as_days

# Less than this is the rounding of prices.
NEGLIGIBLE = 1e-4
# What chance can hardly do in part of a period: so many deviations of a whole one, and so much.
DEVIATIONS, AT_LEAST = 3, 0.02
# With more than this share of its periods estimated, an assessment is provisional.
MOST_ESTIMATED = 0.2
LAST_PERIODS = 4


class _Expected:
    """What the yardsticks predict, by the loadings of the periods that were measured."""

    def __init__(self, measured: Aligned, grid: Aligned, *, factors: bool) -> None:
        def excess(table: Floats) -> Floats:
            return table[1:-1] - (0 if factors else table[-1])

        table = measured.table[:, measured.known]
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
        """The return, the periods that lie wholly within, and whether a part of one was guessed."""
        grid = self.grid
        rows = np.arange(grid.ends.searchsorted(opened, "right"), grid.opened.searchsorted(closed))
        whole = (grid.opened[rows] >= opened) & (grid.ends[rows] <= closed)
        if opened < grid.opened[0] or closed > grid.ends[-1]:
            return np.nan, rows[whole], False
        growth, guessed = float(np.prod(1 + self.returns[rows[whole]])), False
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
        return growth - 1, rows[whole], guessed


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
    *,
    factors: bool = False,
) -> Track:
    """Whole periods of a stretch come back as predicted, with the surprise in one of the last.

    That is the most ordinary of them, as nothing says that the market caused it. The surprise of
    a stretch without a whole period goes to the nearest period that was measured.
    """
    if not isinstance(track, LedgerTrack) or (left := track.left_out) is None:
        return track
    measured = Aligned(track, yardsticks, risk_free)
    if measured.known.sum() < max(FEWEST_OBSERVATIONS, len(yardsticks) + 2):
        return track
    grid = Aligned(yardsticks[0], yardsticks, risk_free)
    expected, ends = _Expected(measured, grid, factors=factors), measured.ends[measured.known]

    kept, unknown, daily_benchmark = {}, [], cache(daily_benchmark)
    for at, (opened, closed) in enumerate(zip(left.opened, left.closed, strict=True)):
        predicted, rows, guessed = expected.over(opened, closed, daily_benchmark)
        # A sample begins with its first whole period, unless more than chance came before that.
        begins = left.is_first[at] and not rows.size
        if not predicted > -1:
            if not begins and opened < grid.ends[-1] and closed > grid.opened[0]:
                unknown.append(at)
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

    restored = np.concatenate([rows for *_, rows in kept.values()])
    dates = np.union1d(track.dates, np.append(grid.opened[restored], grid.ends[restored]))
    track = on_dates(track, dates)
    returns = track.returns.copy()
    # How much of each stretch's parts goes into each period: (period, stretch, factor).
    earned, weighted, opening = [], [], []
    for at, (predicted, surprise, rows) in kept.items():
        steps = np.searchsorted(dates, grid.ends[rows]) - 1
        returns[steps] = expected.returns[rows]
        weighted += [(step, at, returns[step]) for step in steps]
        opening += [(step, at, 1.0) for step in steps]
        away = np.maximum(left.opened[at] - ends, ends - left.closed[at] - 1)
        step = np.searchsorted(dates, ends[away.argmin()]) - 1
        if (last := steps[-LAST_PERIODS:]).size:
            step = last[np.abs(returns[last] - np.nanmean(expected.returns)).argmin()]
        factor = (1 + returns[step]) / (1 + predicted)
        earned.append((step, at, factor))
        weighted.append((step, at, -factor * predicted))
        returns[step] = (1 + returns[step]) * (1 + surprise) - 1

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
    notes = _kept_notes(track, total, restored.size, ends.size)
    return replace(track, returns=returns, parts=parts).noting(
        *notes, *_unknown_notes(left, unknown)
    )


def _kept_notes(track: Track, surprise: float, estimated: int, measured: int) -> Iterator[Note]:
    unit = track.frequency.unit
    message = (
        f"Outside the {unit}s that can be measured, it returned "
        f"{percent(surprise, signed=True)} beyond what its beta predicts. Alpha counts that too."
    )
    if estimated:
        message += f" The returns of {counted(estimated, unit)} are estimated for this."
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
