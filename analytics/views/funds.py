from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analytics.reports.analysis import analysis
from analytics.reports.caching import attempt
from analytics.reports.options import Options
from analytics.reports.study import studies_of
from portfolios.access import signed_in, visible_series
from portfolios.models import Fund


@require_safe
def funds_page(request: HttpRequest) -> HttpResponse:
    user, search = signed_in(request), request.GET.get("q", "")
    page = Paginator(visible_series(user, Fund).matching(search), 50).get_page(
        request.GET.get("page")
    )
    studies = studies_of(user, list(page), Options())
    lines = [(study.subject, attempt(analysis, study)) for study in studies]
    return render(request, "analytics/funds.html", {"page": page, "lines": lines, "search": search})
