"""What is held, what it returned in each month and year, and what it paid."""

import calendar
from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analytics.charts.tracking import calendar_chart, income_chart
from analytics.inputs.study import Study
from analytics.reports.allocation import allocation
from analytics.reports.calendar_returns import calendar_returns
from analytics.reports.income import income
from analytics.reports.total.accounts import accounts_of
from analytics.views.report_page import ReportPage
from portfolios.access import signed_in
from portfolios.domain.refusal import Unanswerable


def _grid(years: Sequence[Any], months: Sequence[Any]) -> dict[str, Any]:
    """Each year, the latest first, with its twelve months or None in their place."""
    found = {(one.end.year, one.end.month): one for one in months}
    grid = [(one, [found.get((one.end.year, n)) for n in range(1, 13)]) for one in years[::-1]]
    return {"grid": grid, "month_names": calendar.month_abbr[1:]}


class AllocationPage(ReportPage):
    template_name = "analytics/allocation.html"
    noun = "portfolio"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        return {"report": allocation(study)}


class CalendarPage(ReportPage):
    template_name = "analytics/calendar.html"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = calendar_returns(study)
        whole = [one for one in report.years if not (one.partial or one.rough)]
        compared = [one.difference for one in whole if one.difference is not None]
        return {
            "report": report,
            **_grid(report.years, report.months),
            "calendar_chart": calendar_chart(report),
            "compared": len(compared),
            "ahead": sum(round(one, 6) > 0 for one in compared),
            "any_rough": any(one.rough for one in report.months),
        }


class IncomePage(ReportPage):
    template_name = "analytics/income.html"
    noun = "portfolio"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = income(study)
        grid = _grid(report.years, report.months)
        return {"report": report, **grid, "income_chart": income_chart(report)}


@require_safe
def total_allocation_page(request: HttpRequest) -> HttpResponse:
    accounts = accounts_of(signed_in(request))
    context: dict[str, Any] = {"left_out": accounts.left_out}
    try:
        context["report"] = allocation(accounts.study)
    except Unanswerable as refusal:
        context["refusal"] = refusal
    return render(request, "analytics/total_allocation.html", context)
