"""The routes under a fund or a portfolio. A report is a function, a dataclass and a query."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_type_hints

from django.urls import URLPattern, path
from django.utils.cache import get_conditional_response, patch_cache_control
from django.utils.http import quote_etag
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.api.queries import ReportQuery
from analytics.api.shapes import as_json, as_table, schema_of
from analytics.inputs.caching import digest, report_key
from analytics.inputs.study import Study, Subject
from analytics.inputs.subjects import as_portfolio, find_subject, study_asked
from portfolios.access import signed_in
from portfolios.api.errors import UnanswerableSerializer
from portfolios.api.tables import JSON, TABLE_REPLIES, OffersTables, table_response, wants_table

# The table that is the report itself, as one row.
SUMMARY = "summary"


@dataclass(frozen=True)
class Report:
    name: str
    about: str
    compute: Callable[..., Any]  # takes a Study, and what the query adds to the options
    query: type[ReportQuery] = ReportQuery
    tables: tuple[str, ...] = (SUMMARY,)
    subjects: tuple[str, ...] = ("fund", "portfolio")
    # For a report with other inputs than its study's. Takes what `compute` takes.
    key: Callable[..., str] | None = None

    def etag(self, study: Study, extras: dict[str, Any]) -> str:
        if self.key:
            return digest(self.name, self.key(study, **extras))
        return report_key(study, self.name, study.options.window, extras)


def replies(shape: type) -> dict[Any, Any]:
    """For the schema of a route that gives this dataclass, or one of its tables."""
    return {
        (200, JSON): schema_of(shape),
        **TABLE_REPLIES,
        304: OpenApiResponse(description="Unchanged since the ETag in If-None-Match."),
        (422, JSON): OpenApiResponse(UnanswerableSerializer, "The data cannot answer this."),
    }


def answer(
    request: Request,
    key: str,
    compute: Callable[[], Any],
    tables: tuple[str, ...],
    title: str,
    subject: Subject | None = None,
) -> Any:
    """The report as JSON or as a table, or 304 without computing it."""
    table = request.query_params.get("table") or tables[0]
    if table not in tables:
        raise serializers.ValidationError({"table": [f"Choose from: {', '.join(tables)}."]})
    variant = f"-{table}.{request.accepted_renderer.format}" if wants_table(request) else ""
    etag = quote_etag(key[:40] + variant)
    response: Any = get_conditional_response(request._request, etag)
    if response is None and wants_table(request):
        part = None if table == SUMMARY else table
        response = table_response(request, as_table(compute(), part), f"{title} {table}")
    elif response is None:
        response = Response(as_json(compute(), subject))
    response["ETag"] = etag
    patch_cache_control(response, private=True, no_cache=True)
    return response


def table_parameter(tables: tuple[str, ...]) -> OpenApiParameter:
    return OpenApiParameter("table", enum=tables, description="Which table `format` gives.")


def routes(report: Report) -> list[URLPattern]:
    return [
        path(
            f"{noun}s/<int:pk>/{report.name}/",
            _view(report, noun).as_view(),
            name=f"api-{noun}-{report.name}",
        )
        for noun in report.subjects
    ]


def _view(report: Report, noun: str) -> type[OffersTables]:
    class ReportView(OffersTables):
        @extend_schema(
            summary=report.about,
            parameters=[report.query, table_parameter(report.tables)],
            responses=replies(get_type_hints(report.compute)["return"]),
        )
        def get(self, request: Request, pk: int) -> Response:
            subject = find_subject(signed_in(request), noun, pk)
            context = {"request": request, "within": as_portfolio(subject)}
            query = report.query(data=request.query_params, context=context)
            study = study_asked(signed_in(request), subject, query.options())
            extras = query.extras()
            return answer(
                request,
                report.etag(study, extras),
                lambda: report.compute(study, **extras),
                report.tables,
                f"{subject.name} {report.name}",
                subject,
            )

    return ReportView
