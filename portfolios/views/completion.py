"""Getting all that a portfolio's reports need, and mending what could not be got."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from portfolios.access import Access, find_portfolio, signed_in
from portfolios.forms.feeds import LedgerSymbolsForm
from portfolios.models import Portfolio
from portfolios.services.feeds.completion.needs import lacking_prices
from portfolios.services.feeds.limits import TooSoon
from portfolios.services.feeds.requests import request_completion


@require_POST
def fetch(request: HttpRequest, pk: int) -> HttpResponse:
    return _start(request, find_portfolio(signed_in(request), pk, Access.OWNER), {})


def ledger_prices(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = find_portfolio(signed_in(request), pk, Access.OWNER)
    posted = request.POST if request.method == "POST" else None
    form = LedgerSymbolsForm(posted, portfolio, lacking_prices(portfolio))
    if form.is_valid():
        return _start(request, portfolio, form.symbols())
    return render(request, "portfolios/ledger_prices.html", {"portfolio": portfolio, "form": form})


def _start(request: HttpRequest, portfolio: Portfolio, symbols: dict[int, str]) -> HttpResponse:
    try:
        return redirect(request_completion(portfolio, symbols))
    except TooSoon as refusal:
        messages.warning(request, refusal.detail)
        return redirect("ledger-prices", portfolio.pk)


urlpatterns = [
    path("portfolios/<int:pk>/fetch/", fetch, name="portfolio-fetch"),
    path("portfolios/<int:pk>/prices/", ledger_prices, name="ledger-prices"),
]
