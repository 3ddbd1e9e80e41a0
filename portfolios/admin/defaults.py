"""The site's defaults, as a single page."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from portfolios.admin.base import StaffAdmin
from portfolios.admin.references import offer_series
from portfolios.models import SiteDefaults


class SiteDefaultsForm(forms.ModelForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        offer_series(self, None)


@admin.register(SiteDefaults)
class SiteDefaultsAdmin(StaffAdmin):
    form = SiteDefaultsForm
    fieldsets = (
        (
            None,
            {
                "fields": ("benchmark", "risk_free"),
                "description": "Used where the fund or portfolio and its user name none. With "
                "no risk-free rate, 0 is used and assessments are marked provisional.",
            },
        ),
    )

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        return SiteDefaults.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:portfolios_sitedefaults_change", 1)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        plain = {"title": "Site defaults", "subtitle": None, "show_save_and_continue": False}
        return super().change_view(request, object_id, form_url, plain)
