"""Funds, benchmarks, rates, factors and exchange rates: one admin, in five roles."""

from collections.abc import Sequence
from typing import Any, ClassVar
from urllib.parse import urlencode

from django.contrib import admin, messages
from django.db import models, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.timezone import localtime

from portfolios.access import administered_series, can_edit, signed_in
from portfolios.admin.assets import AssetsPage
from portfolios.admin.blends import EditsBlends
from portfolios.admin.feeds import SourceFilter, StarterCatalogPage
from portfolios.admin.filters import CategoryFilter, FreshnessFilter, GapsFilter, SharingFilter
from portfolios.admin.month import MonthPage
from portfolios.admin.row_table import row_table
from portfolios.admin.rows import ROWS_PREVIEWED, RowPages
from portfolios.admin.series_form import ExchangeRateForm, SeriesForm
from portfolios.domain.display import DASH, counted, percent
from portfolios.models import (
    Benchmark,
    ExchangeRate,
    Factor,
    Fund,
    RiskFreeRate,
    Series,
    SiteDefaults,
)
from portfolios.services.observations import stored_rows
from portfolios.services.series import delete_series, deletion_refusal, is_stale, save_series

DATA_COLUMNS = ("data", "span", "rows", "missing", "sharing", "source")
DATA_FILTERS = (
    FreshnessFilter,
    GapsFilter,
    SharingFilter,
    SourceFilter,
    "currency",
    "frequency",
    "simulated",
)


def import_url(request: HttpRequest, **target: int) -> str:
    return f"{reverse('import')}?{urlencode({**target, 'next': request.get_full_path()})}"


class SeriesAdmin(RowPages):
    form = SeriesForm
    change_form_template = "admin/betaline/series_form.html"
    change_list_template = "admin/betaline/series_list.html"
    list_display: Any = ("name", "symbol", "currency", *DATA_COLUMNS)
    list_filter: ClassVar[Any] = DATA_FILTERS
    search_fields = ("name", "symbol", "=isin", "category")
    search_help_text = "By name, symbol, ISIN or category."
    readonly_fields = ("sharing",)
    # Django's link goes through a redirect that this site leaves out: see `render_change_form`.
    view_on_site = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Series]:
        series = administered_series(signed_in(request), self.model)
        return series.select_related("owner", "feed").defer("feed__delivered")

    @admin.display(ordering="frequency")
    def data(self, series: Series) -> str:
        return f"{series.frequency} {series.kind}s".capitalize() if series.count else DASH

    @admin.display(ordering="last_date")
    def span(self, series: Series) -> str:
        if not series.last_date:
            return DASH
        text = f"{series.first_date} to {series.last_date}"
        if is_stale(series):
            return format_html('{} <span class="caution">not up to date</span>', text)
        return text

    @admin.display(ordering="count")
    def rows(self, series: Series) -> str:
        address = self.page_url("rows", series.pk)
        return format_html('<a href="{}">{}</a>', address, f"{series.count:,}")

    @admin.display(ordering="gaps", description="gaps")
    def missing(self, series: Series) -> str:
        return format_html('<b class="caution">{}</b>', f"{series.gaps:,}") if series.gaps else "0"

    @admin.display(ordering="feed__last_success")
    def source(self, series: Series) -> str:
        if not (feed := getattr(series, "feed", None)):
            return "Blend" if series.is_blend else DASH
        fetched = localtime(feed.last_success).date() if feed.last_success else "not fetched yet"
        return format_html(
            '{} <span class="nowrap">{}</span> <span class="caution" title="{}">{}</span>',
            feed.source,
            fetched,
            feed.last_error,
            "paused" if feed.paused else "failing" if feed.failing else "",
        )

    @admin.display(ordering="owner__username")
    def sharing(self, series: Series) -> str:
        return f"Private to {series.owner}" if series.owner else "Shared"

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = str(self.opts.verbose_name_plural).capitalize()  # leaves the buttons room
        links = {"title": title, "import_url": import_url(request, shared=1)}
        if isinstance(self, MonthPage):
            links["month_url"] = f"{self.page_url('month')}?{request.GET.urlencode()}"
        return super().changelist_view(request, links | (extra_context or {}))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any
    ) -> HttpResponse:
        if series := context["original"]:
            rows = stored_rows(series)
            latest = range(len(rows))[::-1][:ROWS_PREVIEWED]
            context |= {"series": series, "table": row_table(series, rows, latest)}
            # Outside the admin, not even a superuser reaches other people's series.
            if can_edit(signed_in(request), series):
                context["site_page"] = series.get_absolute_url()
                context["import_url"] = import_url(request, series=series.pk)
        return super().render_change_form(request, context, *args, **options)

    def save_model(self, request: HttpRequest, obj: Series, form: Any, change: bool) -> None:
        save_series(obj)
        if stored := form.paste.store():
            self.log_change(request, obj, stored)
            self.message_user(request, stored)
            for remark in form.paste.remarks:
                self.message_user(request, remark, messages.WARNING)

    def describe_deletion(self, obj: Series) -> str:
        return f"{obj.name}, with its {counted(obj.count, 'row')}"

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        lines, *rest = super().get_deleted_objects(objs, request)
        site = SiteDefaults.current()
        for name, pk in (("benchmark", site.benchmark_id), ("risk-free rate", site.risk_free_id)):
            lines += [f"The site's default {name}, which is {s.name}" for s in objs if s.pk == pk]
        return lines, *rest

    def refuse_deletion(self, request: HttpRequest, doomed: Sequence[Series]) -> list[str]:
        used: set[int] = set()
        for relation in Series._meta.related_objects:
            if relation.on_delete is models.RESTRICT:
                column = relation.field.name
                users = relation.field.model._base_manager.filter(**{f"{column}__in": doomed})
                used |= set(users.order_by().values_list(column, flat=True).distinct())
        return [deletion_refusal(series) for series in doomed if series.pk in used]

    def delete_model(self, request: HttpRequest, obj: Series) -> None:
        delete_series(obj)

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Series]) -> None:
        for series in queryset:
            delete_series(series)


@admin.register(Fund)
class FundAdmin(SeriesAdmin, MonthPage, AssetsPage):
    list_display = ("name", "symbol", "category", "currency", "fee", *DATA_COLUMNS)
    list_filter = (*DATA_FILTERS[:3], ("category", CategoryFilter), *DATA_FILTERS[3:])
    fields = (
        "name",
        ("symbol", "isin"),
        ("category", "currency"),
        "expense_ratio",
        "benchmark",
        "risk_free",
        ("hedged", "market_neutral", "absolute_return", "uses_leverage", "uses_derivatives"),
        ("price_only", "total_return", "split_adjusted"),
        "fixed_price",
        "per_100",
        "sharing",
    )

    @admin.display(ordering="expense_ratio")
    def fee(self, fund: Fund) -> str:
        return percent(fund.expense_ratio, 2)


@admin.register(Benchmark)
class BenchmarkAdmin(EditsBlends, StarterCatalogPage, SeriesAdmin, MonthPage):
    list_display = ("name", "symbol", "category", "currency", *DATA_COLUMNS)
    list_filter = (*FundAdmin.list_filter, "is_blend")
    fields = (
        "name",
        ("symbol", "isin"),
        ("category", "currency"),
        ("hedged", "price_only", "total_return", "split_adjusted"),
        "sharing",
    )


@admin.register(RiskFreeRate, Factor)
class RateAndFactorAdmin(SeriesAdmin, MonthPage):
    fields = ("name", ("symbol", "currency"), "sharing")


@admin.register(ExchangeRate)
class ExchangeRateAdmin(SeriesAdmin):
    form = ExchangeRateForm
    list_display = ("name", "base", "currency", *DATA_COLUMNS)
    fields = (("base", "currency"), "name", "sharing")
