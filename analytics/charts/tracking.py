"""Bars for calendar years and for income."""

from collections.abc import Sequence
from typing import Any

from analytics.charts import marks
from analytics.charts.marks import ACCENT, EDGE, SIGNED_PERCENT, Chart, Mark, axis
from analytics.reports.calendar_returns import CalendarReturns
from analytics.reports.income import Income

# Beyond this many, a month's bar is too thin to see.
MOST_MONTHS = 60


def _bars(name: str, x: Sequence[str], y: Sequence[Any], form: str, color: str) -> Mark:
    named = {"type": "bar", "name": marks.plain_text(name), "x": list(x), "y": marks.listed(y)}
    return {**named, "marker": {"color": color}, "yhoverformat": form}


def _chart(bars: list[Mark], form: str, **layout: Any) -> Chart:
    across = {"type": "category", "nticks": 12}
    return marks.chart(bars, hovermode="x unified", xaxis=across, yaxis=axis(form=form), **layout)


def calendar_chart(report: CalendarReturns) -> Chart:
    """By year, or by month where there is only one year."""
    monthly = len(report.years) == 1 and report.months
    rows = report.months if monthly else report.years
    x = [f"{one.end:{'%b' if monthly else '%Y'}}{'*' * one.partial}" for one in rows]
    bars = [_bars(report.name, x, [one.own_return for one in rows], SIGNED_PERCENT, ACCENT)]
    others = [one.benchmark_return for one in rows]
    if report.benchmark_name and any(one is not None for one in others):
        bars.append(_bars(report.benchmark_name, x, others, SIGNED_PERCENT, EDGE))
    return _chart(bars, ".1~%")


def income_chart(report: Income) -> Chart:
    monthly = len(report.months) <= MOST_MONTHS
    rows = report.months if monthly else report.years
    x = [f"{one.end:{'%b %Y' if monthly else '%Y'}}{'*' * one.partial}" for one in rows]
    bars = [_bars("Net", x, [one.net for one in rows], ",.2f", ACCENT)]
    if report.tax:
        bars.append(_bars("Tax withheld", x, [one.tax for one in rows], ",.2f", EDGE))
    return _chart(bars, ",.2~f", barmode="relative")
