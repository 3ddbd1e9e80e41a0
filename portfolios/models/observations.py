"""What the user gave, a row to a period, and the same rows packed for fast reading."""

import datetime
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import numpy as np
from django.db import models, transaction
from django.db.models import Q

from portfolios.domain.periods import Frequency, Kind, missing_between
from portfolios.domain.rows import Rows
from portfolios.models.changes import announcing
from portfolios.models.series import Series

COLUMNS = tuple(field.name for field in fields(Rows))


class PackedRows(models.Model):
    """A copy of a series' observations, replaced in the same transaction as they are."""

    series = models.OneToOneField(Series, models.CASCADE, primary_key=True, related_name="packed")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Rows of series {self.series_id}"


def seal(series: Series, kind: Kind, frequency: Frequency, rows: Rows) -> None:
    """Record that these are now the series' rows: packed copy, summary and a new revision."""
    PackedRows(series_id=series.pk, content=rows.pack()).save()
    dates = rows.labels(frequency)
    series.kind, series.frequency = (kind.value, frequency.value) if len(rows) else ("", "")
    series.count = len(rows)
    series.first_date, series.last_date = dates[[0, -1]].tolist() if len(rows) else (None, None)
    series.gaps = int(np.sum(missing_between(rows.date, frequency)))
    series.save(update_fields=Series.SUMMARY)


@contextmanager
def _resealing(series_ids: Iterable[int]) -> Iterator[None]:
    """Keep packed copies and revisions true around a write that bypasses the services."""
    with transaction.atomic(), announcing():
        touched = list(Series.objects.select_for_update().filter(pk__in=set(series_ids)))
        for series in touched:
            series.check_own_rows()
        yield
        for series in touched:
            stored = Observation.objects.filter(series=series).values_list(*COLUMNS)
            columns = zip(*stored, strict=True) if stored else [()] * len(COLUMNS)
            seal(
                series,
                Kind(series.kind or series.kinds[0]),
                Frequency(series.frequency or Frequency.MONTHLY),
                Rows.of(**dict(zip(COLUMNS, columns, strict=True))),
            )


class ObservationQuerySet(models.QuerySet["Observation"]):
    def _series_ids(self) -> Iterable[int]:
        return self.order_by().values_list("series_id", flat=True).distinct()

    def update(self, **values: Any) -> int:
        if {"series", "series_id"} & values.keys():
            raise TypeError("An observation cannot move to another series.")
        with _resealing(self._series_ids()):
            return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        with _resealing(self._series_ids()):
            return super().delete()

    def bulk_create(self, objs: Iterable["Observation"], *args: Any, **options: Any) -> Any:
        created: list[Any] = list(objs)
        with _resealing(observation.series_id for observation in created):
            return super().bulk_create(created, *args, **options)


class Observation(models.Model):
    """A periodic return, a price or a yield, as the series' `kind` says.

    Write through `services.observations`, which validates. Direct writes only stay consistent.
    """

    series = models.ForeignKey(Series, models.CASCADE, related_name="observations", db_index=False)
    period_end = models.DateField()
    date = models.DateField(help_text="As it was given: any day of the period.")
    value = models.FloatField()
    adjusted_close = models.FloatField(null=True, blank=True)
    distribution = models.FloatField(null=True, blank=True)
    split = models.FloatField(null=True, blank=True, help_text="New units for each old unit.")
    partial = models.BooleanField(
        default=False, help_text="The period was unfinished, so analysis leaves it out."
    )

    objects = ObservationQuerySet.as_manager()

    class Meta:
        ordering = ["series_id", "period_end"]
        constraints = [
            models.UniqueConstraint(name="one_value_a_period", fields=["series", "period_end"]),
            models.CheckConstraint(
                name="observation_in_range",
                condition=Q(value__gte=-1, value__lt=1e300)
                & Q(adjusted_close__gte=0)
                & Q(distribution__gte=0)
                & Q(split__gt=0),
            ),
        ]

    def __str__(self) -> str:
        return str(self.label)

    def save(self, **options: Any) -> None:
        with _resealing([self.series_id]):
            super().save(**options)

    def delete(self, *args: Any, **options: Any) -> tuple[int, dict[str, int]]:
        with _resealing([self.series_id]):
            return super().delete(*args, **options)

    @property
    def label(self) -> datetime.date:
        rows = Rows.of([self.date], [self.value], partial=[self.partial])
        return rows.labels(Frequency(self.series.frequency or Frequency.MONTHLY))[0].item()
