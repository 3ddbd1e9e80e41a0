"""The pages about many funds: the screener, the categories and a comparison."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analytics.charts import funds as charts
from analytics.fund_forms import ComparisonBar, ScreenerBar
from analytics.reports.comparison import compared_studies, comparison
from analytics.reports.growth import growth_report
from analytics.reports.screener import screened, select
from analytics.reports.screener.categories import categories
from analytics.reports.screener.measures import luck_summary, screen_of
from portfolios.access import signed_in
from portfolios.domain.refusal import Unanswerable

PAGE_SIZE = 50


@require_safe
def screener_page(request: HttpRequest) -> HttpResponse:
    bar = ScreenerBar(request.GET, user=signed_in(request))
    context: dict[str, Any] = {"bar": bar}
    if universe := bar.universe():
        screen = screen_of(universe)
        bar.offer_categories(screen.categories)
        places = select(universe, screen, bar.filters())
        page = Paginator(places.tolist(), PAGE_SIZE).get_page(request.GET.get("page"))
        context |= {
            "screen": screen,
            "any_funds": bool(universe.funds),
            "summary": luck_summary(screen),
            "page": page,
            "rows": screened(universe, screen, page),
            "scatter": charts.alpha_against_beta(universe, screen, places),
        }
    return render(request, "analytics/screener.html", context)


@require_safe
def categories_page(request: HttpRequest) -> HttpResponse:
    bar = ScreenerBar(request.GET, user=signed_in(request))
    context: dict[str, Any] = {"bar": bar}
    if universe := bar.universe():
        bar.offer_categories(screen_of(universe).categories)
        try:
            report = categories(universe, bar.cleaned_data["category"])
        except Unanswerable as refusal:
            context["refusal"] = refusal
        else:
            context |= {
                "report": report,
                "category_chart": charts.alpha_by_category(report),
                "regime_chart": charts.beta_by_regime(report),
                "rank_chart": charts.rank_correlations(report),
            }
    return render(request, "analytics/categories.html", context)


@require_safe
def comparison_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    bar = ComparisonBar(request.GET, user=user)
    context: dict[str, Any] = {"bar": bar}
    if bar.is_valid() and bar.options:
        try:
            studies = compared_studies(user, bar.cleaned_data["funds"], bar.options)
            report = comparison(studies)
            growths = [growth_report(study) for study in studies]
        except Unanswerable as refusal:
            context["refusal"] = refusal
        else:
            context |= {
                "report": report,
                "columns": list(zip(report.funds, report.results, strict=True)),
                "growth_chart": charts.growth_side_by_side(growths),
            }
    return render(request, "analytics/comparison.html", context)
