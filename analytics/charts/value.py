import numpy as np

from analytics.charts import marks
from analytics.charts.marks import EDGE, GAIN, MONEY, MUTED, SIGNED_PERCENT, Chart, axis, line
from analytics.reports.performance import DailyValues
from analytics.reports.total import TotalValues
from portfolios.domain.periods import Ints

MOST_POINTS = 1500


def _thinned(points: DailyValues | TotalValues) -> Ints:
    last = points.date.size - 1
    return np.unique(np.linspace(0, last, min(last + 1, MOST_POINTS)).round().astype(int))


def return_chart(points: DailyValues) -> Chart:
    shown = _thinned(points)
    curve = line("Time-weighted return", points.date[shown], points.twr[shown], SIGNED_PERCENT)
    return marks.over_time([curve], yaxis=axis(form=".1~%"))


def value_chart(points: DailyValues | TotalValues) -> Chart:
    shown = _thinned(points)
    mix = points.mix_value if isinstance(points, DailyValues) else np.zeros(0)
    curves = [
        ("Value", points.value, marks.ACCENT, None),
        ("In the benchmark", points.benchmark_value, MUTED, None),
        ("In a mix with your beta", mix, GAIN, "dash"),
        ("Net paid in", points.net_invested, EDGE, "dot"),
    ]
    return marks.over_time(
        [
            line(name, points.date[shown], values[shown], MONEY, color, dash=dash)
            for name, values, color, dash in curves
            if np.isfinite(values[1:]).any()
        ],
        yaxis=axis(form=MONEY),
    )
