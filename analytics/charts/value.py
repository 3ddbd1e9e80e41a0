import numpy as np

from analytics.charts import marks
from analytics.charts.marks import EDGE, GAIN, MONEY, MUTED, Chart, axis, line
from analytics.reports.performance import DailyValues

MOST_POINTS = 1500


def value_chart(points: DailyValues) -> Chart:
    last = points.date.size - 1
    shown = np.unique(np.linspace(0, last, min(last + 1, MOST_POINTS)).round().astype(int))
    curves = [
        ("Value", points.value, marks.ACCENT, None),
        ("In the benchmark", points.benchmark_value, MUTED, None),
        ("In a mix with your beta", points.mix_value, GAIN, "dash"),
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
