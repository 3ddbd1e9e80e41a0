"""Stored series as arrays, many in one query."""

import calendar
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.core.alignment import Yields
from analytics.core.tracks import Track, resample, track_of
from analytics.inputs.memo import recall, remember
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Frequency, Ints, Kind, as_days, period_number
from portfolios.domain.refusal import Unanswerable
from portfolios.domain.rows import Rows
from portfolios.models import PackedRows, Series

# Below SQLite's limit on a query's parameters.
IDS_AT_ONCE = 30_000


@dataclass(frozen=True)
class Loaded:
    """A series' rows and all that is needed to read them, as one query saw them."""

    pk: int
    revision: str
    name: str
    split_adjusted: bool
    kind: Kind
    frequency: Frequency
    rows: Rows
    total_return: bool = False

    def own_track(self) -> Track:
        """At the frequency and on the dates that it is stored with."""
        rows = self.rows
        if self.total_return:  # its closes hold them already
            rows = replace(rows, distribution=np.full(len(rows), np.nan))
        return track_of(
            self.name, rows, self.kind, self.frequency, split_adjusted=self.split_adjusted
        )

    def track(self, frequency: Frequency, through: np.datetime64) -> Track:
        if frequency.finer_than(self.frequency):
            detail = f"{self.name} has only {self.frequency} data."
            raise Unanswerable("frequency_too_fine", detail)
        track = self.own_track()
        if self.frequency is Frequency.WEEKLY and frequency.in_months:
            message = (
                f"{self.name} is weekly, so its {frequency.unit}s end up to six days early, "
                "which tends to lower beta. Weekly periods avoid that."
            )
            track = track.noting(Note("weeks_into_months", message))
        elif self.frequency is Frequency.WEEKLY and (day := self._usual_weekday()) != "Friday":
            message = (
                f"{self.name}'s weeks are dated {day}, while daily series are cut on Fridays. "
                "Unless all close on the same day, beta is understated."
            )
            track = track.noting(Note("weeks_differ", message))
        return resample(track, frequency, through)

    def by_period(self, frequency: Frequency, through: np.datetime64) -> tuple[Ints, Floats]:
        """The returns of `track`, each with the number of its period."""
        if self.kind is Kind.RETURN and self.frequency is frequency:
            # Nothing to compound, and a screener does this for thousands of funds.
            numbers = period_number(self.rows.date, frequency)
            whole = ~self.rows.partial & (numbers <= period_number(as_days(through), frequency))
            return numbers[whole], self.rows.value[whole]
        track = self.track(frequency, through)
        return period_number(track.dates[1:], frequency), track.returns

    def _usual_weekday(self) -> str:
        """A weekend date stands for the Friday's close."""
        weekdays = (self.rows.date.astype(np.int64) + 3) % 7  # the epoch is a Thursday
        return calendar.day_name[min(int(np.bincount(weekdays).argmax()), calendar.FRIDAY)]


def read_series(ids: Sequence[int]) -> Iterator[Loaded]:
    """Those of them that have data."""
    described = (
        f"series__{name}" for name in ("revision", "name", "split_adjusted", "total_return")
    )
    columns = ("series", *described, "series__kind", "series__frequency", "content")
    for start in range(0, len(ids), IDS_AT_ONCE):
        packed = PackedRows.objects.filter(series__in=ids[start : start + IDS_AT_ONCE])
        for pk, revision, name, adjusted, total, kind, frequency, content in packed.values_list(
            *columns
        ):
            if kind:
                rows = Rows.unpack(content)
                yield Loaded(
                    pk, revision, name, adjusted, Kind(kind), Frequency(frequency), rows, total
                )


def no_data(series: Series) -> Unanswerable:
    if series.is_blend:
        return Unanswerable("no_data", f"{series.name} has no returns. {series.blend_fault}")
    return Unanswerable("no_data", f"{series.name} has no data yet. Type or import some.")


class Loader:
    """Reads all the series that it expects when the first is needed, and none before.

    If one has changed since its revision was read, the newer rows are used and `outdated` is
    set: the result is right, but does not belong under the key that was made for it.
    """

    def __init__(self) -> None:
        self.outdated = False
        self._expected: dict[int, Series] = {}
        self._loaded: dict[int, Loaded | None] = {}

    def expect(self, series: Iterable[Series]) -> None:
        self._expected.update((one.pk, one) for one in series if one.pk not in self._loaded)

    def load(self, series: Series) -> Loaded:
        if series.pk not in self._loaded:
            self.expect([series])
            self._read_expected()
        loaded = self._loaded[series.pk]
        if loaded is None:
            raise no_data(series)
        if loaded.kind != series.kind:
            raise Unanswerable("data_changed", f"{series.name} has just been replaced. Try again.")
        return loaded

    def load_if_any(self, series: Series) -> Loaded | None:
        return self.load(series) if series.count else None

    def own_track(self, series: Series) -> Track:
        return self.load(series).own_track()

    def track(self, series: Series, frequency: Frequency, through: np.datetime64) -> Track:
        loaded = self.load(series)
        key = ("track", loaded.pk, loaded.revision, frequency, str(through))
        if (track := recall(key)) is None:
            remember(key, track := loaded.track(frequency, through))
        return track

    def yields(self, series: Series) -> Yields:
        loaded = self.load(series)
        return Yields(series.name, loaded.rows.labels(loaded.frequency), loaded.rows.value)

    def _read_expected(self) -> None:
        expected, self._expected = self._expected, {}
        found = {pk: recall(("rows", pk, one.revision)) for pk, one in expected.items()}
        for loaded in read_series([pk for pk, one in found.items() if one is None]):
            found[loaded.pk] = loaded
            remember(("rows", loaded.pk, loaded.revision), loaded)
        self._loaded |= found
        self.outdated |= any(
            getattr(found[pk], "revision", None) != one.revision
            for pk, one in expected.items()
            if one.count
        )
