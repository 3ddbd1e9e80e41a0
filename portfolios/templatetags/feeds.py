from typing import Any

from django import template

from portfolios.display import DASH, percent
from portfolios.models import Feed, Series
from portfolios.periods import Kind
from portfolios.providers import PROVIDERS
from portfolios.services.feed_differences import Difference, count_differences
from portfolios.services.feeds import next_refresh

register = template.Library()


@register.inclusion_tag("portfolios/feed_status.html", takes_context=True)
def feed_status(context: Any, series: Series, editable: bool) -> dict[str, Any]:
    shown = {"series": series, "editable": editable, "csrf_token": context.get("csrf_token")}
    if not (feed := Feed.objects.filter(series=series).first()):
        return shown
    feed.series = series
    return shown | {
        "feed": feed,
        "terms": getattr(PROVIDERS.get(feed.provider), "terms", ""),
        "next_refresh": next_refresh(feed),
        "differing": count_differences(feed),
    }


@register.filter
def compared_figures(difference: Difference, kind: str) -> list[tuple[str, str, str]]:
    """The name of each figure that differs, as it is stored, and as the provider has it."""

    def text(figure: float | None) -> str:
        if figure is None:
            return DASH
        return f"{figure:,.8g}" if kind == Kind.PRICE else percent(figure, 4)

    given, stored = difference.provider, difference.stored
    label = {"value": "close" if kind == Kind.PRICE else kind}
    if stored is None:
        return [(label["value"], "Deleted", text(given["value"]))]
    return [
        (label.get(name, name.replace("_", " ")), text(stored[name]), text(given[name]))
        for name in given
        if stored[name] != given[name]
    ]
