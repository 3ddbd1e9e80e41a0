"""The charts of the factor, regime, persistence and benchmark fit pages."""

from collections.abc import Sequence

import numpy as np

from analytics.charts import marks
from analytics.charts.marks import (
    ACCENT,
    EDGE,
    GAIN,
    LOSS,
    RATIO,
    SIGNED_PERCENT,
    Chart,
    Mark,
    axis,
)
from analytics.core.figures import Interval
from analytics.inputs.options import EXPANDING
from analytics.reports.benchmark_fit import BenchmarkFit
from analytics.reports.factors import FactorAnalysis
from analytics.reports.persistence import AlphaWindow
from analytics.reports.regimes import Regimes
from portfolios.domain.periods import Days, Floats

MOST_BARS = 12
LONGEST_LABEL = 26
_TICKS = {RATIO: RATIO, SIGNED_PERCENT: ".1~%"}

Row = tuple[str, float | None, Interval | None]


def _whiskers(values: Floats, intervals: Floats) -> Mark:
    above, below = marks.listed(intervals[:, 1] - values), marks.listed(values - intervals[:, 0])
    return {"array": above, "arrayminus": below, "color": EDGE, "thickness": 1.5, "width": 4}


def _rows_axis(labels: Sequence[str]) -> Mark:
    """Rows go by number, as two series may have one name."""
    names = [one.removesuffix(" (simulated)") for one in labels]
    short = [f"{one[:LONGEST_LABEL]}…" if len(one) > LONGEST_LABEL else one for one in names]
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [marks.plain_text(one) for one in short],
        "range": [len(labels) - 0.5, -0.5],
        "ticklabelstandoff": 6,
        "zeroline": False,
        "showgrid": False,
        "fixedrange": True,
    }


def _intervals_chart(rows: Sequence[Row], form: str, title: str) -> Chart:
    """A dot for each estimate, with its 95% interval."""
    labels = [label for label, _, _ in rows]
    values = np.array([value for _, value, _ in rows], float)
    intervals = np.array([ends or (None, None) for _, _, ends in rows], float)
    dots = marks.dots(title, values, range(len(rows)), labels, f"%{{x:{form}}}", size=10)
    return marks.chart(
        [dots | {"error_x": _whiskers(values, intervals)}],
        showlegend=False,
        xaxis=axis(title, _TICKS[form]),
        yaxis=_rows_axis(labels),
    )


def loadings_chart(report: FactorAnalysis) -> Chart:
    rows = [(one.name, one.beta, one.ci) for one in report.loadings]
    return _intervals_chart(rows, RATIO, "Loading")


def rolling_charts(report: FactorAnalysis) -> list[tuple[str, Chart]]:
    """Alpha's, then each loading's, with their titles."""
    points, loadings = report.points, report.loading_points
    if np.isnan(points.alpha).all():
        return []
    # An expanding window starts on a few periods, whose interval would flatten the rest.
    settled = points.date.size // 8 if report.window == EXPANDING else 0

    def banded(name: str, dates: Days, values: Floats, intervals: Floats, form: str) -> Chart:
        shown = np.append(intervals[settled:], 0)
        low, high = np.nanmin(shown), np.nanmax(shown)
        margin = max((high - low) * 0.06, 0.01)
        return marks.over_time(
            [*marks.band(dates, intervals, form), marks.line(name, dates, values, form)],
            showlegend=False,
            yaxis=axis(form=_TICKS[form], range=marks.listed([low - margin, high + margin])),
        )

    alpha = banded("Alpha", points.date, points.alpha, points.alpha_ci, SIGNED_PERCENT)
    charts = [("Alpha, a year", alpha)]
    for one in report.loadings:
        own = loadings.factor == one.factor
        drawn = banded("Loading", points.date, loadings.beta[own], loadings.ci[own], RATIO)
        charts.append((f"Loading on {one.name}", drawn))
    return charts


def regime_beta_chart(report: Regimes) -> Chart:
    rows = [(one.label, one.figures.beta, one.figures.beta_ci) for one in report.regimes]
    return _intervals_chart(rows, RATIO, "Beta")


def regime_alpha_chart(report: Regimes) -> Chart:
    rows = [(one.label, one.figures.alpha, one.figures.alpha_ci) for one in report.regimes]
    return _intervals_chart(rows, SIGNED_PERCENT, "Alpha, a year")


def windows_chart(windows: Sequence[AlphaWindow]) -> Chart:
    alphas = np.array([one.figures.alpha for one in windows], float)
    intervals = np.array([one.figures.alpha_ci for one in windows], float)
    bars = {
        "type": "bar",
        "x": [f"{one.end:%b %Y}" for one in windows],
        "y": marks.listed(alphas),
        "marker": {"color": [f"{GAIN if alpha > 0 else LOSS}/0.75" for alpha in alphas]},
        "error_y": _whiskers(alphas, intervals),
        "hovertemplate": "To %{x}<br>Alpha %{y:+.2%}<extra></extra>",
    }
    return marks.chart(
        [bars],
        showlegend=False,
        xaxis=axis("Window ending", type="category", nticks=10),
        yaxis=axis("Alpha, a year", _TICKS[SIGNED_PERCENT]),
    )


def fit_chart(report: BenchmarkFit) -> Chart | None:
    ranked = [one for one in report.benchmarks if one.rank][:MOST_BARS]
    if not ranked:
        return None
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": marks.listed([one.figures.r_squared for one in ranked]),
        "y": list(range(len(ranked))),
        "width": 0.6,
        "hovertext": [marks.plain_text(one.name) for one in ranked],
        "marker": {"color": [ACCENT if one.rank == 1 else f"{ACCENT}/0.45" for one in ranked]},
        "hovertemplate": "%{hovertext}<br>R² %{x:.1%}<extra></extra>",
    }
    return marks.chart(
        [bars],
        showlegend=False,
        xaxis=axis("R²", ".0%", range=[0, 1]),
        yaxis=_rows_axis([one.name for one in ranked]),
    )
