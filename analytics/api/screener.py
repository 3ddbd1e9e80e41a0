"""The routes about many funds at once."""

from dataclasses import dataclass
from typing import Any

from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.api.queries import HistoryQuery, ReportQuery
from analytics.api.reports import answer, replies, table_parameter
from analytics.inputs.all_funds import SCOPES, Universe
from analytics.inputs.caching import digest
from analytics.reports import screener
from analytics.reports.analysis import analysis_key
from analytics.reports.comparison import Comparison, check_count, compared_studies, comparison
from analytics.reports.screener.categories import Categories, categories
from analytics.reports.screener.measures import Period, luck_summary, screen_of
from portfolios.access import signed_in
from portfolios.api.fields import FiniteFloatField, VisibleSeriesField
from portfolios.api.pagination import Pages
from portfolios.api.tables import OffersTables, wants_table
from portfolios.domain.notes import Note
from portfolios.models import Series
from portfolios.models.fields import INVESTABLE

CATEGORY_TABLES = ("categories", "regimes", "windows", "transitions")


@dataclass(frozen=True)
class Screener:
    count: int
    next: str | None
    previous: str | None
    basis: Period
    summary: str
    notes: list[Note]
    results: list[screener.ScreenedFund]


class ScopeQuery(ReportQuery):
    scope = serializers.ChoiceField(list(SCOPES), default="all", help_text="Which funds to test.")
    category = serializers.CharField(required=False, allow_blank=True)

    def universe(self) -> Universe:
        options = self.options()
        return Universe(signed_in(self.context["request"]), options, self.validated_data["scope"])


class ScreenerQuery(ScopeQuery):
    search = serializers.CharField(required=False, allow_blank=True)
    min_alpha = FiniteFloatField(required=False)
    max_alpha = FiniteFloatField(required=False)
    min_beta = FiniteFloatField(required=False)
    max_beta = FiniteFloatField(required=False)
    min_r_squared = FiniteFloatField(required=False)
    max_expense_ratio = FiniteFloatField(required=False)
    significant = serializers.ChoiceField(list(screener.EVIDENCE), required=False)
    suspect = serializers.ChoiceField(
        list(screener.SUSPECT),
        required=False,
        help_text="Only the funds with, or without, a return that looks like an error.",
    )
    ordering = serializers.ChoiceField(screener.ORDERINGS, required=False)


class CategoriesQuery(ScopeQuery, HistoryQuery):
    pass


class ComparisonQuery(ReportQuery):
    funds = serializers.CharField(help_text="From 2 to 6 ids, with commas between.")

    def validate_funds(self, text: str) -> list[Series]:
        check_count(ids := list(dict.fromkeys(text.split(","))))
        field = VisibleSeriesField(roles=INVESTABLE)
        field.bind("funds", self)
        field.preload(ids)
        return [field.to_internal_value(pk) for pk in ids]


class ScreenerView(OffersTables):
    @extend_schema(
        operation_id="screener_retrieve",
        summary="All funds over a common period",
        parameters=[
            ScreenerQuery,
            OpenApiParameter("page", int),
            OpenApiParameter("page_size", int),
        ],
        responses=replies(Screener),
    )
    def get(self, request: Request) -> Response:
        query = ScreenerQuery(data=request.query_params, context={"request": request})
        universe = query.universe()

        def compute() -> Screener:
            screen, pages = screen_of(universe), Pages()
            places = screener.select(universe, screen, screener.Filters.of(query.validated_data))
            shown: Any = places.tolist()
            links: tuple[str | None, str | None] = (None, None)
            if not wants_table(request):
                shown = pages.paginate_queryset(shown, request)
                links = pages.get_next_link(), pages.get_previous_link()
            rows = screener.screened(universe, screen, shown)
            return Screener(
                places.size, *links, screen.basis, luck_summary(screen), screen.notes, rows
            )

        key = digest(universe.key, request.build_absolute_uri())
        return answer(request, key, compute, ("results",), "screener")


class CategoriesView(OffersTables):
    @extend_schema(
        summary="Averages by category, by regime and across windows",
        parameters=[CategoriesQuery, table_parameter(CATEGORY_TABLES)],
        responses=replies(Categories),
    )
    def get(self, request: Request) -> Response:
        query = CategoriesQuery(data=request.query_params, context={"request": request})
        universe = query.universe()
        category = query.validated_data.get("category", "")
        key = digest("categories", universe.key, category, universe.options.window)
        return answer(
            request, key, lambda: categories(universe, category), CATEGORY_TABLES, "funds"
        )


class ComparisonView(OffersTables):
    @extend_schema(
        summary="A few funds over the period that they share",
        parameters=[ComparisonQuery],
        responses=replies(Comparison),
    )
    def get(self, request: Request) -> Response:
        query = ComparisonQuery(data=request.query_params, context={"request": request})
        options = query.options()
        studies = compared_studies(signed_in(request), query.validated_data["funds"], options)
        key = digest([analysis_key(study) for study in studies])
        return answer(request, key, lambda: comparison(studies), ("results",), "comparison")


urlpatterns = [
    path("screener/", ScreenerView.as_view(), name="api-screener"),
    path("categories/", CategoriesView.as_view(), name="api-categories"),
    path("comparison/", ComparisonView.as_view(), name="api-comparison"),
]
