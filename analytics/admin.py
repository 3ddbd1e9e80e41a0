"""Stored histories can be seen and cleared. They are made again on demand."""

from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import filesizeformat
from django.urls import URLPattern, path

from analytics.models import StoredHistory
from portfolios.access import administered_portfolios, administered_series, signed_in
from portfolios.admin.base import ViewAndDeleteAdmin
from portfolios.domain.display import DASH


def _reachable(request: HttpRequest) -> QuerySet[StoredHistory]:
    """Those whose subject, benchmark and rate this user may all see."""
    user = signed_in(request)
    series = administered_series(user)
    return StoredHistory.objects.filter(
        Q(fund__in=series) | Q(portfolio__in=administered_portfolios(user)),
        Q(risk_free=None) | Q(risk_free__in=series),
        benchmark__in=series,
    )


@admin.register(StoredHistory)
class StoredHistoryAdmin(ViewAndDeleteAdmin):
    change_list_template = "admin/betaline/histories.html"
    list_display = ("subject", "benchmark", "frequency", "window", "points", "size", "created_at")
    fields = (*list_display[:2], "risk_free", *list_display[2:])
    list_filter = ("frequency",)
    search_fields = ("fund__name", "portfolio__name", "benchmark__name")
    search_help_text = "By fund, portfolio or benchmark."
    empty_value_display = DASH

    def get_queryset(self, request: HttpRequest) -> QuerySet[StoredHistory]:
        histories = _reachable(request).select_related("fund", "portfolio", "benchmark")
        return histories.defer("content", "basis").annotate(bytes=Length("content"))

    @admin.display
    def subject(self, history: StoredHistory) -> str:
        return f"{history.portfolio} (portfolio)" if history.portfolio else str(history.fund)

    @admin.display(ordering="bytes")
    def size(self, history: Any) -> str:
        return filesizeformat(history.bytes)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.clear_view)
        return [path("clear/", view, name="analytics_storedhistory_clear"), *super().get_urls()]

    def clear_view(self, request: HttpRequest) -> HttpResponse:
        if request.method == "POST":
            count, _ = _reachable(request).only("pk").delete()
            noun = "history" if count == 1 else "histories"
            self.message_user(request, f"Cleared {count:,} stored {noun}.")
        return redirect("admin:analytics_storedhistory_changelist")
