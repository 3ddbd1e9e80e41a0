"""The dividends that a ledger lacks, for one confirmation."""

from itertools import groupby
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from analytics.reports.dividends import add_dividends, missing_dividends, total_of
from portfolios.access import Access, find_portfolio, signed_in
from portfolios.domain.display import counted
from portfolios.domain.refusal import Unanswerable

# Each is a field, and a request may have 10,000.
MOST_AT_ONCE = 5000


def dividends_page(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = find_portfolio(signed_in(request), pk, Access.OWNER)
    context: dict[str, Any] = {"portfolio": portfolio}
    try:
        if request.method == "POST":
            if added := add_dividends(portfolio, set(request.POST.getlist("dividend"))):
                messages.success(request, f"Added {counted(added, 'dividend')}.")
            return redirect(portfolio)
        missing = missing_dividends(portfolio)
    except Unanswerable as refusal:
        context["refusal"] = refusal.detail
    except ValidationError as refusal:
        context["refusal"] = " ".join(refusal.messages)
    else:
        shown = missing.dividends[:MOST_AT_ONCE]
        by_fund = [list(own) for _, own in groupby(shown, lambda one: one.fund)]
        context |= {
            "missing": missing,
            "count": len(shown),
            "total": total_of(shown),
            "funds": [(own, total_of(own)) for own in by_fund],
        }
    return render(request, "portfolios/ledger_dividends.html", context)
