"""The parts of a benchmark that is a mix of other series."""

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.models import Q

from portfolios.models.changes import announcing
from portfolios.models.series import Series


class BlendPartQuerySet(models.QuerySet["BlendPart"]):
    def update(self, **values: Any) -> int:
        if {"blend", "blend_id"} & values.keys():
            raise TypeError("A part cannot move to another blend.")
        with announcing() as changes:
            changes.series.update(self.values_list("blend", flat=True))
            return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        with announcing() as changes:
            changes.series.update(self.values_list("blend", flat=True))
            return super().delete()

    def bulk_create(self, objs: Iterable["BlendPart"], *args: Any, **options: Any) -> Any:
        created: list[Any] = list(objs)
        with announcing() as changes:
            changes.series.update(part.blend_id for part in created)
            return super().bulk_create(created, *args, **options)


class BlendPart(models.Model):
    """Write through `services.blends`, which validates. Direct writes only stay consistent."""

    blend = models.ForeignKey(Series, models.CASCADE, related_name="parts", db_index=False)
    series = models.ForeignKey(Series, models.RESTRICT, related_name="part_of")
    weight = models.FloatField()

    objects = BlendPartQuerySet.as_manager()

    class Meta:
        verbose_name = "part"
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(name="part_weight_in_range", condition=Q(weight__range=(0, 1))),
            models.UniqueConstraint(name="one_weight_a_part", fields=["blend", "series"]),
        ]

    def __str__(self) -> str:
        return f"{self.weight:.2%} {self.series}"

    def save(self, **options: Any) -> None:
        with announcing() as changes:
            super().save(**options)
            changes.series.add(self.blend_id)

    def delete(self, *args: Any, **options: Any) -> tuple[int, dict[str, int]]:
        with announcing() as changes:
            changes.series.add(self.blend_id)
            return super().delete(*args, **options)
