"""The total of the caller's own ledgers."""

from collections.abc import Callable
from typing import Any, get_type_hints

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.api.reports import SUMMARY, answer, replies, table_parameter
from analytics.reports.total import total, total_allocation, total_history
from analytics.reports.total.accounts import Accounts, accounts_of
from portfolios.access import signed_in
from portfolios.api.tables import OffersTables

ALLOCATION_TABLES = ("holdings", "categories", "currencies", "accounts")


def _route(address: str, about: str, report: Callable[[Accounts], Any], *tables: str) -> URLPattern:
    name = address.replace("/", "-")

    class TotalView(OffersTables):
        @extend_schema(
            summary=about,
            parameters=[table_parameter(tables)],
            responses=replies(get_type_hints(report)["return"]),
        )
        def get(self, request: Request) -> Response:
            accounts = accounts_of(signed_in(request))
            return answer(request, accounts.key, lambda: report(accounts), tables, name)

    return path(f"{address}/", TotalView.as_view(), name=f"api-{name}")


urlpatterns = [
    _route("total", "All your ledgers as one", total, SUMMARY, "accounts", "left_out"),
    _route("total/value", "Their value day by day", total_history, "points"),
    _route("total/allocation", "What they hold", total_allocation, *ALLOCATION_TABLES),
]
