"""The charts of a fund's or a portfolio's main page."""

from collections.abc import Sequence

import numpy as np

from analytics.charts import marks
from analytics.charts.marks import MONEY, MUTED, PERCENT, RATIO, SIGNED_PERCENT, Chart, axis, line
from analytics.core.figures import Figures
from analytics.core.history import Points
from analytics.reports.alone import OwnRecord
from analytics.reports.calculator import STAKE
from analytics.reports.growth import Growth
from analytics.reports.regimes import BearMarket
from portfolios.domain.periods import Floats, Frequency


def bear_shades(points: Points, bears: Sequence[BearMarket]) -> list[marks.Mark]:
    """Cut to the dates of the points, since a shape beyond them would stretch the axis."""
    if not len(points):
        return []
    first, last = points.date[0].item(), points.date[-1].item()
    shade: marks.Mark = {"type": "rect", "layer": "below", "line": {"width": 0}, "yref": "paper"}
    shade |= {"y0": 0, "y1": 1, "fillcolor": f"{MUTED}/0.18"}
    return [
        shade | {"x0": str(max(bear.peak, first)), "x1": str(min(bear.trough, last))}
        for bear in bears
        if bear.peak < last and bear.trough > first
    ]


def history_chart(
    points: Points, *, expanding: bool = False, shades: Sequence[marks.Mark] = ()
) -> Chart:
    """Alpha above beta, on one time axis."""

    def scale(values: Floats, intervals: Floats, level: float) -> dict:
        # An expanding window starts on three periods, whose interval would flatten the rest.
        settled = slice(len(values) // 8 if expanding else 0, None)
        shown = np.append(intervals[settled], level)
        low, high = np.nanmin(shown), np.nanmax(shown)
        margin = max((high - low) * 0.06, 0.01)
        return {"range": marks.listed([low - margin, high + margin]), "zeroline": False}

    return marks.over_time(
        [
            *marks.band(points.date, points.alpha_ci, SIGNED_PERCENT),
            line("Alpha", points.date, points.alpha, SIGNED_PERCENT),
            *marks.band(points.date, points.beta_ci, RATIO, yaxis="y2"),
            line("Beta", points.date, points.beta, RATIO, yaxis="y2"),
        ],
        showlegend=False,
        grid={"rows": 2, "columns": 1, "ygap": 0.12},
        yaxis=axis("Alpha, a year", ".1~%", **scale(points.alpha, points.alpha_ci, 0)),
        yaxis2=axis("Beta", RATIO, **scale(points.beta, points.beta_ci, 1)),
        shapes=[marks.rule(0), marks.rule(1, "y2"), *shades],
    )


def _beside_benchmark(
    report: Growth, own: Floats, benchmark: Floats, form: str, ticks: str
) -> Chart:
    dates = report.points.date
    return marks.over_time(
        [
            line(report.basis.name, dates, own, form),
            line(report.basis.benchmark_name or "", dates, benchmark, form, MUTED),
        ],
        yaxis=axis(form=ticks),
    )


def growth_chart(report: Growth) -> Chart:
    curves = report.points
    return _beside_benchmark(
        report, curves.growth * STAKE, curves.benchmark_growth * STAKE, MONEY, MONEY
    )


def record_chart(record: OwnRecord) -> Chart:
    grown = line(record.name, record.points.date, record.points.growth * STAKE, MONEY)
    return marks.over_time([grown], yaxis=axis(form=MONEY))


def drawdown_chart(report: Growth) -> Chart:
    curves = report.points
    return _beside_benchmark(report, curves.drawdown, curves.benchmark_drawdown, PERCENT, ".1~%")


def scatter_chart(report: Growth, figures: Figures) -> Chart:
    curves = report.points
    x = (curves.benchmark_return - curves.risk_free_return)[1:]
    y = (curves.fund_return - curves.risk_free_return)[1:]
    hover = "Benchmark %{x:+.2%}<br>This %{y:+.2%}"
    drawn = [marks.dots("Periods", x, y, curves.date[1:], hover, size=6)]
    if figures.alpha is not None and figures.beta is not None:
        ends = np.array([x.min(), x.max()])
        fitted = figures.alpha / Frequency(report.basis.frequency).per_year + figures.beta * ends
        drawn.append(line("Fitted line", ends, fitted, PERCENT, MUTED, hoverinfo="skip"))
    return marks.chart(
        drawn,
        showlegend=False,
        xaxis=axis("Benchmark, less the risk-free rate", ".1~%"),
        yaxis=axis("This, less the risk-free rate", ".1~%"),
    )
