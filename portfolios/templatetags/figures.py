from collections.abc import Sequence
from typing import Any

import numpy as np
from django import template
from django.utils.html import format_html

from portfolios.domain import display

register = template.Library()


def _figure(value: Any) -> display.Figure:
    return None if value == "" else value  # what a template makes of a missing attribute


@register.filter
def number(value: Any, places: int = 2) -> str:
    return display.number(_figure(value), places)


@register.filter
def percent(value: Any, places: int = 1) -> str:
    return display.percent(_figure(value), places)


@register.filter
def weight(value: float) -> str:
    """60% or 33.33%."""
    return f"{digits(round(value * 100, 2))}%"


@register.filter
def digits(value: Any) -> str:
    """Units or a price, with as many places as it needs, up to six."""
    text = display.number(_figure(value), 6)
    return text.rstrip("0").rstrip(".")


def _toned(text: str) -> str:
    tone = {"+": "gain", "−": "loss"}.get(text[0])
    return format_html('<span class="{}">{}</span>', tone, text) if tone else text


@register.filter
def signed_percent(value: Any, places: int = 1) -> str:
    return _toned(display.percent(_figure(value), places, signed=True))


@register.filter
def signed_number(value: Any, places: int = 2) -> str:
    return _toned(display.number(_figure(value), places, signed=True))


@register.filter
def percent_range(interval: Sequence[float] | None, places: int = 1) -> str:
    ends = [display.percent(end, places, signed=True) for end in interval or ()]
    return " to ".join(ends) or display.DASH


@register.filter
def number_range(interval: Sequence[float] | None, places: int = 2) -> str:
    return " to ".join(display.number(end, places) for end in interval or ()) or display.DASH


@register.simple_tag
def sparkline(values: Any, label: str, size: str = "", least_range: float = 0.0) -> str:
    """A small line. `least_range` keeps a steady series from filling the height with noise."""
    heights = np.asarray([] if values is None or isinstance(values, str) else values, dtype=float)
    heights = heights[np.isfinite(heights)]
    if heights.size < 2:
        return display.DASH
    count = min(heights.size, 100)
    heights = heights[np.arange(count) * (heights.size - 1) // (count - 1)]
    low, high = float(heights.min()), float(heights.max())
    ys = 150 - (heights - (low + high) / 2) * (260 / (max(high - low, least_range) or 1.0))
    pairs = np.column_stack([np.arange(count) * 1000 / (count - 1), ys]).round().astype(int)
    points = " ".join(map(str, pairs.ravel().tolist()))
    return format_html(
        '<svg class="sparkline {}" viewBox="0 0 1000 300" preserveAspectRatio="none" role="img" '
        'aria-label="{}"><polyline points="{}"/></svg>',
        size,
        label,
        points,
    )
