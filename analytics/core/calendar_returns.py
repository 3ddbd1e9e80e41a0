"""Returns compounded into calendar months and years."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from analytics.core.alignment import Span, years_before
from analytics.core.beside import Beside, compounded
from analytics.core.tracks import Track
from portfolios.domain.periods import (
    Frequency,
    Mask,
    as_days,
    period_end,
    period_number,
    previous_period_end,
)


@dataclass(frozen=True)
class PeriodReturn:
    """From the start of `start` to the close of `end`. A `partial` one lacks some of its period.

    It is `rough` if a ledger's value at either end rests on old prices.
    """

    start: date
    end: date
    own_return: float | None
    benchmark_return: float | None
    difference: float | None
    partial: bool
    rough: bool


@dataclass(frozen=True, eq=False)
class Steps:
    """`beside` follows every calendar day from the track's first date."""

    track: Track
    at_work: Mask  # for each step
    rough: Mask  # for each date
    beside: Beside | None

    def whole(self) -> PeriodReturn:
        return self._between(0, self.track.returns.size, None)

    def by(self, frequency: Frequency) -> list[PeriodReturn]:
        """A period in which nothing was held is left out."""
        _, firsts = np.unique(period_number(self.track.dates[1:], frequency), return_index=True)
        edges = zip(firsts, [*firsts[1:], self.track.returns.size], strict=True)
        return [self._between(a, b, frequency) for a, b in edges if self.at_work[a:b].any()]

    def _between(self, first: int, stop: int, frequency: Frequency | None) -> PeriodReturn:
        dates, at_work = self.track.dates, self.at_work[first:stop]
        if frequency:
            first, stop = first + np.flatnonzero(at_work)[[0, -1]] + [0, 1]
        own = compounded(self.track.returns[first:stop])
        days = (dates[[first, stop]] - dates[0]).astype(int)
        other = self.beside.between(*days) if self.beside else None
        end = dates[stop : stop + 1]
        return PeriodReturn(
            start=(dates[first] + 1).item(),
            end=dates[stop].item(),
            own_return=own,
            benchmark_return=other,
            difference=None if own is None or other is None else own - other,
            partial=frequency is not None
            and not (
                dates[first] <= previous_period_end(end, frequency)[0]
                and np.busday_count(end[0] + 1, period_end(end, frequency)[0] + 1) == 0
                and self.at_work[first:stop].all()
            ),
            rough=bool(self.rough[first] or self.rough[stop]),
        )


def with_loose_ends(months: Track, days: Track) -> Track:
    """Whole months, with the days before the first and after the last as steps of their own."""
    known, daily = np.flatnonzero(~np.isnan(months.returns)), ~np.isnan(days.returns)
    if not (known.size and daily.any()):
        return months if known.size else days
    dates, returns = (
        months.dates[known[0] : known[-1] + 2],
        months.returns[known[0] : known[-1] + 1],
    )
    head, tail = daily & (days.dates[1:] <= dates[0]), daily & (days.dates[1:] > dates[-1])
    head &= days.dates[:-1] > previous_period_end(dates[:1], Frequency.MONTHLY)[0]
    tail &= days.dates[1:] <= period_end(dates[-1:] + 1, Frequency.MONTHLY)[0]
    if (at := np.flatnonzero(head)).size:
        dates = np.append(days.dates[at[0]], dates)
        returns = np.append(np.prod(1 + days.returns[at[0] : at[-1] + 1]) - 1, returns)
    if (at := np.flatnonzero(tail)).size:
        dates = np.append(dates, days.dates[at[-1] + 1])
        returns = np.append(returns, np.prod(1 + days.returns[at[0] : at[-1] + 1]) - 1)
    return replace(months, dates=dates, returns=returns, parts=None)


def within(track: Track, span: Span) -> Track:
    """From its first known step that ends in the span to its last. It may have none."""
    ends = track.dates[1:]
    start, end = as_days([span.start or date.min, span.end or date.max])
    rows = np.flatnonzero(~np.isnan(track.returns) & (ends >= start) & (ends <= end))
    if span.years and rows.size:
        rows = rows[ends[rows] > years_before(ends[rows[-1]], span.years)]
    first, stop = (rows[0], rows[-1] + 1) if rows.size else (0, 0)
    dates, returns = track.dates[first : stop + 1], track.returns[first:stop]
    return replace(track, dates=dates, returns=returns, parts=None)
