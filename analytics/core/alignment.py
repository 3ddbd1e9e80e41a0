"""Cut a fund, its yardsticks and the risk-free rate to the periods that all of them have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.tracks import Parts, Track, common_dates, on_dates
from portfolios.domain.display import counted, percent
from portfolios.domain.notes import Note, SeriesNote
from portfolios.domain.periods import (
    Days,
    Floats,
    Frequency,
    Ints,
    Mask,
    missing_between,
    months_after,
)
from portfolios.domain.refusal import Unanswerable

FEWEST_OBSERVATIONS = 3
SHORT_YEARS = 3
STALE_YIELD_DAYS = 45
# Rates can move far in a year. Yields older than that may serve for this share of a sample.
OUTDATED_YIELD_DAYS, MOST_OUTDATED = 366, 0.1
# Just inside what a 2-for-1 split, or its reverse, looks like when nobody recorded it.
EXTREME_RISE, EXTREME_FALL = 0.9, -0.45
# The notes that tell why a portfolio lacks periods.
_LOSE_PERIODS = ("missing_prices", "no_price", "no_equity", "holding_gap", "limited_by_holding")


@dataclass(frozen=True, eq=False)
class Yields:
    """Annual yields, as fractions, in date order."""

    name: str
    dates: Days
    values: Floats


# A return series, a yield series or a constant annual rate.
RiskFree = Track | Yields | float


@dataclass(frozen=True)
class Span:
    """Periods that end from `start` to `end`, and of those the trailing `years`."""

    years: int | None = None
    start: date | None = None
    end: date | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """Returns without gaps. Period i runs from the close of `opened[i]` to that of `dates[i]`."""

    frequency: Frequency
    opened: Days
    dates: Days
    fund: Floats
    yardsticks: Floats  # shape (yardsticks, periods): the benchmark, or factors
    risk_free: Floats
    parts: Parts | None
    filled: bool  # whether the data reaches across the span that was asked for
    notes: tuple[Note, ...]

    @property
    def benchmark(self) -> Floats:
        return self.yardsticks[0]

    @property
    def fund_excess(self) -> Floats:
        return self.fund - self.risk_free

    @property
    def benchmark_excess(self) -> Floats:
        return self.benchmark - self.risk_free


def per_period(annual_rate: Floats, frequency: Frequency) -> Floats:
    return np.expm1(np.log1p(annual_rate) / frequency.per_year)


def years_before(day: np.datetime64, years: int) -> np.datetime64:
    return np.datetime64(months_after(day.astype(date), -12 * years))


class Aligned:
    """Tracks of one frequency side by side, from which samples are cut."""

    def __init__(self, subject: Track, yardsticks: Sequence[Track], risk_free: RiskFree) -> None:
        self.frequency = subject.frequency
        self.subject = subject
        self.tracks = [subject, *yardsticks, *([risk_free] if isinstance(risk_free, Track) else [])]
        self.names = [track.name for track in self.tracks]
        dates = common_dates(self.tracks)
        daily = self.frequency is Frequency.DAILY
        if daily and dates.size and np.is_busday(dates).mean() < 0.78:
            # Seven values a week, at 252 to the year, would understate every annual figure.
            dates = dates[np.is_busday(dates)]
        self.opened, self.ends = dates[:-1], dates[1:]

        joined = [on_dates(track, dates) for track in self.tracks]
        self.parts = joined[0].parts
        columns = [track.returns for track in joined]
        self.yield_age = np.zeros(self.ends.size, int)
        if isinstance(risk_free, Yields):
            columns.append(self._rates_from(risk_free))
            self.names.append(risk_free.name)
        elif not isinstance(risk_free, Track):
            columns.append(per_period(np.full(self.ends.size, risk_free), self.frequency))
        self.table = np.array(columns)
        self.known: Mask = np.asarray(np.isfinite(self.table).all(axis=0))
        if daily:
            self.known &= missing_between(dates, self.frequency) == 0

    def _rates_from(self, yields: Yields) -> Floats:
        """What could be locked in when each period began."""
        latest = np.searchsorted(yields.dates, self.opened, side="right") - 1
        if yields.dates.size:
            self.yield_age = (self.opened - yields.dates[latest]).astype(int)
        return per_period(np.append(yields.values, np.nan)[latest], self.frequency)

    def sample(self, span: Span = Span()) -> Sample:
        """Raises Unanswerable with fewer than three observations."""
        wanted = self.known.copy()
        if span.start:
            wanted &= self.ends >= np.datetime64(span.start)
        if span.end:
            wanted &= self.ends <= np.datetime64(span.end)
        rows = np.flatnonzero(wanted)
        asked_from: np.datetime64 | None = np.datetime64(span.start) if span.start else None
        if span.years and rows.size:
            last = self.ends[rows[-1]]
            weekly = self.frequency is Frequency.WEEKLY
            cutoff = last - 364 * span.years if weekly else years_before(last, span.years)
            rows = rows[self.ends[rows] > cutoff]
            asked_from = cutoff + 1
        if rows.size < FEWEST_OBSERVATIONS:
            raise self._too_few(rows.size)

        unfilled = self._unfilled(rows, asked_from, span.end)
        notes = [note for track in self.tracks for note in track.notes]
        notes += [*unfilled, *self._limits(rows, span, asked_from), *self._cautions(rows)]
        table = self.table[:, rows]
        return Sample(
            frequency=self.frequency,
            opened=self.opened[rows],
            dates=self.ends[rows],
            fund=table[0],
            yardsticks=table[1:-1],
            risk_free=table[-1],
            parts=self.parts and self.parts.take(rows),
            filled=not unfilled,
            notes=tuple(dict.fromkeys(notes)),
        )

    def _too_few(self, count: int) -> Unanswerable:
        unit = self.frequency.unit
        if count:
            detail = f"There is data for only {counted(count, unit)}, and at least 3 are needed."
            return Unanswerable("too_few_observations", detail)
        if self.known.any():
            first, last = self.ends[self.known][[0, -1]]
            detail = f"There is no data between those dates. It runs from {first} to {last}."
            return Unanswerable("no_common_period", detail)
        losses = [note.message for note in self.subject.notes if note.code in _LOSE_PERIODS]
        if not (self.subject.known_span() or losses):
            detail = f"{self.subject.name} has no whole {unit}, and at least 3 are needed."
            return Unanswerable("no_common_period", f"The record is too short to judge. {detail}")
        spans = [(track.name, track.known_span()) for track in self.tracks]
        covers = [
            f"{name} covers {span[0]} to {span[1]}." if span else f"{name} has no whole {unit}."
            for name, span in spans
        ]
        if len(self.names) > len(self.tracks) and np.isnan(self.table[-1]).any():
            covers.append(f"{self.names[-1]} has no yield early enough.")
        covers += losses
        return Unanswerable("no_common_period", f"No {unit} is common to all. {' '.join(covers)}")

    def _unfilled(self, rows: Ints, start: np.datetime64 | None, end: date | None) -> list[Note]:
        opened, last = self.opened[rows[0]], self.ends[rows[-1]]
        slack = 4 if self.frequency is Frequency.DAILY else 0  # a long weekend
        late = start is not None and opened >= start + slack and not self.known[: rows[0]].any()
        period_days = -(-366 // self.frequency.per_year)
        early = end is not None and np.datetime64(end) - last >= period_days + slack
        # A gap at the start of the span leaves it as unfilled as a late launch does.
        late |= start is not None and opened >= start + period_days + slack
        if not (late or early):
            return []
        message = f"The data does not fill the period asked for: it covers {opened + 1} to {last}."
        return [Note("period_not_filled", message)]

    def _limits(self, rows: Ints, span: Span, asked_from: np.datetime64 | None) -> Iterator[Note]:
        """Say so where the fund has data that a yardstick or the rate lacks."""
        own = self.subject.known_span()
        assert own
        first, last = self.ends[self.known][[0, -1]]
        slack = 7 if self.frequency is Frequency.DAILY else 0
        starts = {t.name: known[0] for t in self.tracks[1:] if (known := t.known_span())}
        stops = {t.name: known[1] for t in self.tracks[1:] if (known := t.known_span())}
        if len(self.names) > len(self.tracks):
            starts[self.names[-1]] = self.ends[~np.isnan(self.table[-1])][0]
        if first - own[0] > slack and (asked_from is None or asked_from < first) and starts:
            culprit = max(starts, key=starts.__getitem__)
            message = f"The sample starts with {first}, as {culprit} has no earlier data."
            yield Note("limited_span", message)
        if own[1] - last > slack and self.ends[rows[-1]] == last and not span.end and stops:
            culprit = min(stops, key=stops.__getitem__)
            message = f"The sample ends on {last}, as {culprit} has no later data."
            yield Note("limited_span", message)

    def _cautions(self, rows: Ints) -> Iterator[Note]:
        unit, within = self.frequency.unit, slice(rows[0], rows[-1] + 1)
        if dropped := np.flatnonzero(~self.known[within]).tolist():
            lacking = [np.isnan(returns[within]).any() for returns in self.table]
            names = ", ".join(n for n, lacks in zip(self.names, lacking, strict=False) if lacks)
            what = "gap" if self.frequency is Frequency.DAILY else unit
            yield Note(
                "gap",
                f"Left out for lack of data{f' in {names}' if names else ''}: "
                f"{counted(len(dropped), what)}, the first ending {self.ends[within][dropped[0]]}.",
            )
        # A year holds a few trading days fewer than 252 in some markets.
        least = SHORT_YEARS * (
            245 if self.frequency is Frequency.DAILY else self.frequency.per_year
        )
        if rows.size < least:
            yield Note(
                "short_sample",
                f"The sample is only {counted(rows.size, unit)}. Under three years, alpha and "
                "beta are rough, and yearly figures are extrapolated from little.",
            )
        if (stale := rows[self.yield_age[rows] > STALE_YIELD_DAYS]).size:
            outdated = np.mean(self.yield_age[rows] > OUTDATED_YIELD_DAYS)
            yield SeriesNote(
                "stale_risk_free",
                f"For {counted(stale.size, unit)}, the first ending {self.ends[stale[0]]}, the "
                f"last yield of {self.names[-1]} was more than {STALE_YIELD_DAYS} days old.",
                minor=bool(outdated <= MOST_OUTDATED),
            )
        if self.frequency is Frequency.DAILY:
            yield from self._thin_calendar(rows)
        if self.frequency.per_year >= 12:
            yield from self._extremes(rows)

    def _thin_calendar(self, rows: Ints) -> Iterator[Note]:
        weekdays = np.busday_count(self.opened[rows] + 1, self.ends[rows] + 1).mean()
        message = (
            f"The series share only about {261 / max(weekdays, 1):.0f} days a year, and daily "
            "figures assume 252. Use weekly or monthly periods."
        )
        if weekdays > 1.5 and rows.size >= 20:
            raise Unanswerable("few_common_days", message)
        if weekdays > 1.1:
            yield Note("few_common_days", message)

    def _extremes(self, rows: Ints) -> Iterator[Note]:
        for name, returns in zip(self.names, self.table[:, rows], strict=False):
            if (odd := np.flatnonzero((returns > EXTREME_RISE) | (returns < EXTREME_FALL))).size:
                yield Note(
                    "extreme_return",
                    f"{name} returned {percent(returns[odd[0]], 0, signed=True)} in the "
                    f"{self.frequency.unit} to {self.ends[rows[odd[0]]]}. If that is a split or a "
                    "typing error, correct it: it weighs on every figure.",
                )
