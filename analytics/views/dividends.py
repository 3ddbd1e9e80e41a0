"""The dividends that a ledger lacks, for one confirmation."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from portfolios.access import Access, find_portfolio, signed_in


def dividends_page(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(find_portfolio(signed_in(request), pk, Access.OWNER))
