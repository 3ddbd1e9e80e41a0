"""The side filters of the lists of series."""

from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone

from portfolios.domain.periods import Frequency, due_date


class ConditionFilter(admin.SimpleListFilter):
    def conditions(self) -> dict[str, tuple[str, Q]]:
        """By its value in the address, each choice's label and condition."""
        raise NotImplementedError

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(value, label) for value, (label, _) in self.conditions().items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        chosen = self.conditions().get(self.value() or "")
        return queryset.filter(chosen[1]) if chosen else queryset


class SharingFilter(ConditionFilter):
    title = parameter_name = "sharing"

    def conditions(self) -> dict[str, tuple[str, Q]]:
        return {"shared": ("Shared", Q(owner=None)), "private": ("Private", ~Q(owner=None))}


class GapsFilter(ConditionFilter):
    title = parameter_name = "gaps"

    def conditions(self) -> dict[str, tuple[str, Q]]:
        return {"yes": ("Has gaps", Q(gaps__gt=0)), "no": ("No gaps", Q(gaps=0))}


class FreshnessFilter(ConditionFilter):
    title = "last row"
    parameter_name = "data"

    def conditions(self) -> dict[str, tuple[str, Q]]:
        behind = Q()
        for frequency in Frequency:
            behind |= Q(
                frequency=frequency, last_date__lt=due_date(frequency, timezone.localdate())
            )
        return {
            "behind": ("Not up to date", behind),
            "current": ("Up to date", ~behind & Q(count__gt=0)),
            "none": ("No rows yet", Q(count=0)),
        }


class CategoryFilter(admin.AllValuesFieldListFilter):
    """Without the blank category, whose link would have no text."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.lookup_choices = self.lookup_choices.exclude(category="")
