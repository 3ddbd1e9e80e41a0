from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analytics.reports.dashboard import dashboard
from portfolios.access import signed_in, visible_series


@require_safe
def dashboard_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    context = {"dashboard": dashboard(user), "has_funds": visible_series(user).investable().exists}
    return render(request, "analytics/dashboard.html", context)
