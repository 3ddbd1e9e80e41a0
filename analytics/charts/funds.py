"""The charts of the pages about many funds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analytics.charts import marks
from analytics.charts.marks import ACCENT, EDGE, GAIN, LOSS, MONEY, MUTED, Chart, Mark, axis, line
from analytics.core.figures import Interval
from analytics.core.ranking import SIGNIFICANCE
from analytics.inputs.all_funds import Universe
from analytics.reports.calculator import STAKE
from analytics.reports.growth import Growth
from analytics.reports.screener.categories import Categories
from analytics.reports.screener.measures import Screen
from portfolios.domain.periods import Ints

MOST_DOTS = 1500
# Told apart by dash as well as by color.
STROKES = [
    (ACCENT, None),
    (GAIN, "dash"),
    (LOSS, "dot"),
    (MUTED, None),
    (ACCENT, "dot"),
    (MUTED, "dash"),
]


def alpha_against_beta(universe: Universe, screen: Screen, places: Ints) -> Chart | None:
    """The first funds of the list, as many as a chart can show. None with suspect data."""
    m = screen.measures
    places = places[screen.sound[places]][:MOST_DOTS]
    clear = screen.alpha_q[places] < SIGNIFICANCE
    kinds = [
        ("Could be luck", places[~clear], MUTED, 7),
        ("Significant after adjustment", places[clear], ACCENT, 9),
    ]
    hover = "Alpha %{y:+.2%}<br>Beta %{x:.2f}"
    drawn = [
        marks.dots(
            name,
            m.beta[some],
            m.alpha[some],
            [universe.funds[at].name for at in some],
            hover,
            color,
            size,
        )
        for name, some, color, size in kinds
        if some.size
    ]
    layout = {"xaxis": axis("Beta"), "yaxis": axis("Alpha, a year", ".1~%"), "showlegend": True}
    return marks.chart(drawn, **layout) if drawn else None


def _estimates(
    labels: Sequence[str], values: Sequence[Any], intervals: Sequence[Interval | None], form: str
) -> Chart:
    """A dot and its interval on each row."""
    middle = np.array(values, float)
    ends = np.array([one or (np.nan, np.nan) for one in intervals], float).reshape(-1, 2)
    dots = marks.dots("", middle, labels, labels, f"%{{x:{form}}}", size=9)
    dots["y"] = dots["text"]
    dots["error_x"] = {
        "array": marks.listed(ends[:, 1] - middle),
        "arrayminus": marks.listed(middle - ends[:, 0]),
        "color": EDGE,
        "thickness": 1.2,
    }
    rows = {"type": "category", "autorange": "reversed"}
    return marks.chart([dots], xaxis=axis(form=form, rangemode="tozero"), yaxis=rows)


def alpha_by_category(report: Categories) -> Chart:
    largest = sorted(report.categories, key=lambda one: -one.funds)[:12]
    rows = sorted(largest, key=lambda one: -one.alpha)
    labels = [one.category[:30] or "No category" for one in rows]
    return _estimates(labels, [one.alpha for one in rows], [one.alpha_ci for one in rows], ".1%")


def rank_correlations(report: Categories) -> Chart:
    rows = report.windows[-12:]
    labels = [f"To {one.end:%b %Y}" for one in rows]
    values = [one.rank_correlation for one in rows]
    return _estimates(labels, values, [one.rank_correlation_ci for one in rows], ".2f")


def beta_by_regime(report: Categories) -> Chart:
    def bars(name: str, field: str, color: str) -> Mark:
        values = np.array([getattr(one, field) for one in report.regimes], float)
        regimes = [one.regime.replace("_", " ").capitalize() for one in report.regimes]
        drawn = {"type": "bar", "name": name, "marker": {"color": color}, "yhoverformat": ".2f"}
        return drawn | {"x": regimes, "y": marks.listed(values)}

    return marks.chart(
        [
            bars("Top quarter", "top_quarter_beta", ACCENT),
            bars("All", "beta", f"{ACCENT}/0.4"),
            bars("Bottom quarter", "bottom_quarter_beta", EDGE),
        ],
        yaxis=axis("Average beta"),
    )


def growth_side_by_side(reports: Sequence[Growth]) -> Chart:
    return marks.over_time(
        [
            line(
                one.basis.name, one.points.date, one.points.growth * STAKE, MONEY, color, dash=dash
            )
            for one, (color, dash) in zip(reports, STROKES, strict=False)
        ],
        yaxis=axis(form=MONEY),
    )
