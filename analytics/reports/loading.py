"""Stored series as arrays, many in one query."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analytics.core.alignment import Yields
from analytics.core.tracks import Track, resample, track_of
from portfolios.models import PackedRows, Series
from portfolios.notes import Note
from portfolios.periods import Frequency, Kind
from portfolios.refusal import Unanswerable
from portfolios.rows import Rows

# Below SQLite's limit on a query's parameters.
IDS_AT_ONCE = 30_000


@dataclass(frozen=True)
class Loaded:
    rows: Rows
    kind: Kind
    frequency: Frequency


def no_data(series: Series) -> Unanswerable:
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
        self._tracks: dict[tuple[int, Frequency, np.datetime64], Track] = {}

    def expect(self, series: Iterable[Series]) -> None:
        self._expected.update((one.pk, one) for one in series if one.pk not in self._loaded)

    def load(self, series: Series) -> Loaded:
        if series.pk not in self._loaded:
            self.expect([series])
            self._read_expected()
        loaded = self._loaded[series.pk]
        if loaded is None:
            raise no_data(series)
        return loaded

    def load_if_any(self, series: Series) -> Loaded | None:
        return self.load(series) if series.count else None

    def track(self, series: Series, frequency: Frequency, through: np.datetime64) -> Track:
        key = (series.pk, frequency, through)
        if key not in self._tracks:
            self._tracks[key] = self._resampled(series, frequency, through)
        return self._tracks[key]

    def yields(self, series: Series) -> Yields:
        loaded = self.load(series)
        return Yields(series.name, loaded.rows.labels(loaded.frequency), loaded.rows.value)

    def own_track(self, series: Series) -> Track:
        """At the frequency and on the dates that it is stored with."""
        loaded = self.load(series)
        return track_of(
            series.name,
            loaded.rows,
            loaded.kind,
            loaded.frequency,
            split_adjusted=series.split_adjusted,
        )

    def _resampled(self, series: Series, frequency: Frequency, through: np.datetime64) -> Track:
        loaded = self.load(series)
        if frequency.finer_than(loaded.frequency) or loaded.kind is Kind.YIELD:
            raise Unanswerable("data_changed", f"{series.name} has just been replaced. Try again.")
        track = self.own_track(series)
        if loaded.frequency is Frequency.WEEKLY and frequency.in_months:
            message = (
                f"{series.name} is weekly, so its {frequency.unit}s end up to six days early, "
                "which tends to lower beta. Weekly periods avoid that."
            )
            track = track.noting(Note("weeks_into_months", message))
        return resample(track, frequency, through)

    def _read_expected(self) -> None:
        expected, self._expected = self._expected, {}
        ids = list(expected)
        self._loaded.update(dict.fromkeys(ids))
        revisions = {}
        for start in range(0, len(ids), IDS_AT_ONCE):
            packed = PackedRows.objects.filter(series__in=ids[start : start + IDS_AT_ONCE])
            for pk, content, revision, kind, frequency in packed.values_list(
                "series", "content", "series__revision", "series__kind", "series__frequency"
            ):
                revisions[pk] = revision
                if kind:
                    self._loaded[pk] = Loaded(
                        Rows.unpack(content), Kind(kind), Frequency(frequency)
                    )
        self.outdated |= any(
            revisions.get(pk) != one.revision for pk, one in expected.items() if one.count
        )
