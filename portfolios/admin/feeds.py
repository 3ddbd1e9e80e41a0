"""The staff's page for adding the starter catalog, and the series lists' filter by source."""

from typing import Any

from django.contrib import admin
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import path, reverse

from portfolios.access import signed_in
from portfolios.services.feeds import starter_catalog
from portfolios.services.feeds.sources import Sources
from portfolios.services.jobs import enqueue

SOURCE_STATES = {
    "connected": Q(feed__isnull=False),
    "failing": Q(feed__last_error_at__gt=F("feed__last_success"))
    | Q(feed__last_error_at__isnull=False, feed__last_success=None),
    "paused": Q(feed__paused=True),
    "none": Q(feed=None),
}


class SourceFilter(admin.SimpleListFilter):
    title = parameter_name = "source"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(state, state.capitalize()) for state in SOURCE_STATES]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(SOURCE_STATES.get(self.value() or "", Q()))


class StarterCatalogPage(admin.ModelAdmin):
    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.starter_catalog_view)
        return [path("starter-catalog/", view, name="starter_catalog"), *super().get_urls()]

    def starter_catalog_view(self, request: HttpRequest) -> HttpResponse:
        if request.method == "POST":
            title, after = "Adding the starter catalog", reverse("market-data")
            user = signed_in(request)
            return redirect(enqueue("starter_catalog", title=title, user=user, next_url=after))
        context = {
            **self.admin_site.each_context(request),
            "opts": self.opts,
            "title": "Add the starter catalog",
            "indexes": ["S&P 500", *starter_catalog.TRACKERS],
            "currencies": starter_catalog.CURRENCIES.split(),
            "sources": [source for source in Sources() if source.code != "mfapi"],
        }
        return TemplateResponse(request, "admin/betaline/starter_catalog.html", context)
