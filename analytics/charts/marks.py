"""The pieces that charts are made of. A color is a CSS variable, which charts.js looks up."""

from html import escape
from typing import Any

import numpy as np

Chart = dict[str, Any]
Mark = dict[str, Any]

ACCENT, MUTED, EDGE, GAIN, LOSS = "--accent", "--muted", "--edge", "--gain", "--loss"
PERCENT, SIGNED_PERCENT, RATIO, MONEY = ".2%", "+.2%", ".2f", ",.0f"


def listed(values: Any) -> list[Any]:
    """JSON values: dates as text, NaN as null, and no more digits than a screen can use."""
    array = np.asarray(values)
    if array.dtype.kind in "MU":
        return array.astype(str).tolist()
    array = array.astype(float)
    return [float(f"{one:.7g}") if np.isfinite(one) else None for one in array.tolist()]


def plain_text(text: str) -> str:
    """Plotly reads labels as HTML and as templates, and a user's name for a fund is neither."""
    return escape(text, quote=False).replace("%{", "%&#123;")


def line(name: str, x: Any, y: Any, form: str, color: str = ACCENT, **more: Any) -> Mark:
    return {
        "name": plain_text(name),
        "x": listed(x),
        "y": listed(y),
        "mode": "lines" if len(x) > 1 else "markers",
        "line": {
            "color": color,
            "width": 2 if color == ACCENT else 1.4,
            "dash": more.pop("dash", None),
        },
        "marker": {"color": color},
        "yhoverformat": form,
        **more,
    }


def band(x: Any, intervals: Any, form: str, **more: Any) -> list[Mark]:
    """A 95% interval around a line. `intervals` has the shape (points, 2)."""
    edge = {"line": {"width": 0, "color": f"{ACCENT}/0.3"}, "showlegend": False, **more}
    return [
        line("95% low", x, intervals[:, 0], form) | edge,
        line("95% high", x, intervals[:, 1], form)
        | edge
        | {"fill": "tonexty", "fillcolor": f"{ACCENT}/0.16"},
    ]


def dots(
    name: str, x: Any, y: Any, labels: Any, hover: str, color: str = ACCENT, size: int = 7
) -> Mark:
    """`hover` is a Plotly template over x and y, shown below each dot's label."""
    return {
        "name": plain_text(name),
        "x": listed(x),
        "y": listed(y),
        "text": [plain_text(str(label)) for label in labels],
        "mode": "markers",
        "marker": {"color": color if size > 8 else f"{color}/0.6", "size": size},
        "hovertemplate": f"%{{text}}<br>{hover}<extra></extra>",
    }


def rule(y: float, axis: str = "y") -> Mark:
    """A dotted level, for a layout's `shapes`."""
    across = {"xref": "paper", "x0": 0, "x1": 1, "yref": axis, "y0": y, "y1": y}
    return {"type": "line", "line": {"color": EDGE, "width": 1, "dash": "dot"}, **across}


def axis(title: str = "", form: str = "", **more: Any) -> Mark:
    return {"title": {"text": plain_text(title)}, "tickformat": form, **more}


def chart(marks: list[Mark], **layout: Any) -> Chart:
    return {"data": marks, "layout": layout}


def over_time(marks: list[Mark], **layout: Any) -> Chart:
    return chart(marks, hovermode="x unified", xaxis={"hoverformat": "%Y-%m-%d"}, **layout)
