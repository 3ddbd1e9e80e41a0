"""The side filters of the lists of series."""

from datetime import date, timedelta
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone

from portfolios.periods import Frequency, as_days, previous_period_end

# Days that may pass after the last row: a market can be closed for some of them.
PATIENCE = {Frequency.DAILY: 7, Frequency.WEEKLY: 14}


def due_date(frequency: Frequency) -> date:
    """A series is up to date if its last row is on or after this day."""
    today = timezone.localdate()
    if frequency in PATIENCE:
        return today - timedelta(PATIENCE[frequency])
    return previous_period_end(as_days([today]), frequency)[0].item()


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
            behind |= Q(frequency=frequency, last_date__lt=due_date(frequency))
        return {
            "behind": ("Not up to date", behind),
            "current": ("Up to date", ~behind & Q(count__gt=0)),
            "none": ("No rows yet", Q(count=0)),
        }
