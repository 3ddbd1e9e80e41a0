"""Getting all that a portfolio's reports need, and mending what could not be got."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from portfolios.access import Access, find_portfolio, signed_in


@require_POST
def fetch(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect("ledger-prices", find_portfolio(signed_in(request), pk, Access.OWNER).pk)


urlpatterns = [path("portfolios/<int:pk>/fetch/", fetch, name="portfolio-fetch")]
