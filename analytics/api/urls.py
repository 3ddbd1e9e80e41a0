from django.urls import include, path

from analytics.api.calculator import CalculatorView
from analytics.api.queries import HistoryQuery
from analytics.api.reports import SUMMARY, Report, routes
from analytics.api.total import ALLOCATION_TABLES
from analytics.reports.allocation import allocation, allocation_key
from analytics.reports.analysis import analysis, analysis_key
from analytics.reports.calendar_returns import calendar_key, calendar_returns
from analytics.reports.growth import growth_report
from analytics.reports.history import history
from analytics.reports.income import income, income_key
from analytics.reports.outlook import outlook, outlook_key
from analytics.reports.performance import money_key, performance, value_history
from analytics.reports.style import style, style_key

REPORTS = [
    Report(
        "analysis",
        "Alpha, beta and every other figure",
        analysis,
        tables=(SUMMARY, "trailing", "contributions"),
        key=analysis_key,
    ),
    Report("outlook", "The beta to expect next year, and the alpha", outlook, key=outlook_key),
    Report(
        "style",
        "The mix of indexes that it behaves like",
        style,
        tables=("weights", SUMMARY, "drift"),
        key=style_key,
    ),
    Report("history", "Alpha and beta over time", history, HistoryQuery, tables=("points",)),
    Report("growth", "Returns, growth and drawdown by period", growth_report, tables=("points",)),
    Report(
        "performance",
        "A ledger's value, gain, returns and positions",
        performance,
        tables=("positions", SUMMARY, "accounts"),
        subjects=("portfolio",),
        key=money_key,
    ),
    Report(
        "value",
        "A ledger's value day by day",
        value_history,
        tables=("points",),
        subjects=("portfolio",),
        key=money_key,
    ),
    Report(
        "allocation",
        "What it holds, by holding, category, currency and account",
        allocation,
        tables=ALLOCATION_TABLES,
        subjects=("portfolio",),
        key=allocation_key,
    ),
    Report(
        "calendar",
        "Returns by month and by calendar year",
        calendar_returns,
        tables=("months", "years", SUMMARY),
        key=calendar_key,
    ),
    Report(
        "income",
        "A ledger's dividends and interest, by month, year and holding",
        income,
        tables=("months", "years", "holdings", SUMMARY),
        subjects=("portfolio",),
        key=income_key,
    ),
]

urlpatterns = [
    path("calculator/", CalculatorView.as_view(), name="api-calculator"),
    *(route for report in REPORTS for route in routes(report)),
    path("", include("analytics.api.mends")),
    path("", include("analytics.api.total")),
    path("", include("analytics.api.screener")),
    path("", include("analytics.api.skill")),
    path("", include("analytics.api.costs")),
    path("", include("analytics.api.building")),
]
