"""A blend in the admin: its parts are edited, and its rows are only read."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from portfolios.admin.base import OpenToStaff, StaffAdmin
from portfolios.admin.weights import WeightForm, WeightFormSet
from portfolios.forms.series import DATA_MARKS
from portfolios.models import BlendPart, Series
from portfolios.services.blends import check_parts, save_blend


class PartFormSet(WeightFormSet):
    def check(self, lines: list[Any]) -> None:
        check_parts(self.instance, lines)


class PartInline(OpenToStaff, admin.TabularInline):
    model = BlendPart
    fk_name = "blend"
    form = WeightForm
    formset = PartFormSet
    fields = ("series", "weight")
    extra = 1

    def get_queryset(self, request: HttpRequest) -> QuerySet[BlendPart]:
        return BlendPart.objects.select_related("series")


class EditsBlends(StaffAdmin):
    def get_inlines(self, request: HttpRequest, obj: Series | None) -> Any:
        return [PartInline] if obj and obj.is_blend else []

    def get_readonly_fields(self, request: HttpRequest, obj: Series | None = None) -> Any:
        derived = DATA_MARKS if obj and obj.is_blend else ()
        return (*super().get_readonly_fields(request, obj), *derived)

    def save_model(self, request: HttpRequest, obj: Series, form: Any, change: bool) -> None:
        if not obj.is_blend:  # which is saved with its parts
            super().save_model(request, obj, form, change)

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        formset.save(commit=False)  # for the history's message
        save_blend(form.instance, formset.lines())
