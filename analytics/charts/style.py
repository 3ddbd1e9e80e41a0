"""How a style's weights have drifted."""

from collections import defaultdict

from analytics.charts import marks
from analytics.charts.marks import ACCENT, EDGE, Chart, axis
from analytics.reports.style import Style

# One accent color, so each index has a shade and a pattern of its own.
FILLS = ((0.85, ""), (0.3, ""), (0.55, "/"), (0.15, "."), (0.4, "x"))


def drift_chart(report: Style) -> Chart | None:
    points = defaultdict(list)
    for point in report.drift:
        points[point.benchmark].append(point)
    if len(points[None]) < 2:
        return None
    areas = []
    for one, (shade, pattern) in zip(report.weights, FILLS, strict=False):
        if one.benchmark:
            areas.append((points[one.benchmark], f"{ACCENT}/{shade}", pattern))
    areas.append((points[None], f"{EDGE}/0.25", ""))
    return marks.over_time(
        [
            marks.line(
                own[0].name,
                [str(point.date) for point in own],
                [point.weight for point in own],
                ".0%",
                EDGE,
                stackgroup="weights",
                fillcolor=fill,
                fillpattern={"shape": pattern, "bgcolor": fill, "fgcolor": EDGE} if pattern else {},
            )
            for own, fill, pattern in areas
        ],
        yaxis=axis(form=".0%", range=[0, 1]),
    )
