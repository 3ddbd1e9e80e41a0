from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from analytics.charts.value import value_chart
from analytics.reports.dashboard import dashboard
from analytics.reports.review import day_in_words
from analytics.reports.total import total, total_history
from analytics.reports.total.accounts import Accounts, accounts_of
from portfolios.access import Access, find_portfolio, signed_in, visible_series
from portfolios.domain.refusal import Unanswerable
from portfolios.services.reviews import due_on, mark_reviewed


@require_safe
def dashboard_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    survey = dashboard(user)
    context = {"dashboard": survey, "has_funds": visible_series(user).investable().exists}
    context |= _total(accounts_of(user, survey.studies))
    return render(request, "analytics/dashboard.html", context)


def _total(accounts: Accounts) -> dict[str, Any]:
    shown: dict[str, Any] = {"left_out": accounts.left_out}
    if accounts.counted:
        try:
            shown["total"] = total(accounts)
            shown["total_chart"] = value_chart(total_history(accounts).points)
        except Unanswerable as refusal:
            shown["refusal"] = refusal
    return shown


@require_POST
def mark_reviewed_page(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = find_portfolio(signed_in(request), pk, Access.EDITOR)
    mark_reviewed(portfolio)
    upcoming = f" The next is due on {day_in_words(day)}." if (day := due_on(portfolio)) else ""
    messages.success(request, f"The review of {portfolio.name} is recorded.{upcoming}")
    return redirect("dashboard")
