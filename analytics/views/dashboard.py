from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from analytics.reports.dashboard import dashboard
from analytics.reports.review import day_in_words
from portfolios.access import Access, find_portfolio, signed_in, visible_series
from portfolios.services.reviews import due_on, mark_reviewed


@require_safe
def dashboard_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    context = {"dashboard": dashboard(user), "has_funds": visible_series(user).investable().exists}
    return render(request, "analytics/dashboard.html", context)


@require_POST
def mark_reviewed_page(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = find_portfolio(signed_in(request), pk, Access.EDITOR)
    mark_reviewed(portfolio)
    upcoming = f" The next is due on {day_in_words(day)}." if (day := due_on(portfolio)) else ""
    messages.success(request, f"The review of {portfolio.name} is recorded.{upcoming}")
    return redirect("dashboard")
