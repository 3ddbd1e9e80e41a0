from datetime import date, timedelta
from typing import Any

from django import template

from portfolios.domain.display import DASH, percent
from portfolios.domain.periods import Kind
from portfolios.domain.rows import Rows
from portfolios.models import Feed, Series
from portfolios.providers import PROVIDERS
from portfolios.services.feeds.delivery import delivered_rows
from portfolios.services.feeds.differences import Difference, count_differences
from portfolios.services.feeds.refresh import next_refresh

register = template.Library()

# Longer than any holiday, and than the factor library's usual delay.
LONGEST_DELAY = {"daily": timedelta(days=14), "monthly": timedelta(days=120)}


@register.inclusion_tag("portfolios/feed_status.html", takes_context=True)
def feed_status(context: Any, series: Series, rows: Rows, editable: bool) -> dict[str, Any]:
    shown = {"series": series, "editable": editable, "csrf_token": context.get("csrf_token")}
    if not (feed := getattr(series, "feed", None)):
        return shown
    return shown | {
        "feed": feed,
        "terms": getattr(PROVIDERS.get(feed.provider), "terms", ""),
        "next_refresh": next_refresh(feed),
        "differing": count_differences(feed, rows),
        "ended": _ended_on(feed),
    }


def _ended_on(feed: Feed) -> date | None:
    """A delisted fund goes on being fetched with success, which must not pass for current."""
    days, delay = delivered_rows(feed).date, LONGEST_DELAY.get(feed.series.frequency)
    if not (feed.last_success and days.size and delay):
        return None
    return days[-1].item() if feed.last_success.date() - days[-1].item() > delay else None


@register.filter
def compared_figures(difference: Difference, kind: str) -> list[tuple[str, str, str]]:
    """The name of each figure that differs, as it is stored, and as the provider has it."""

    def text(figure: float | None) -> str:
        if figure is None:
            return DASH
        return f"{figure:,.8g}" if kind == Kind.PRICE else percent(figure, 4)

    given, stored = difference.provider, difference.stored
    label = {"value": "close" if kind == Kind.PRICE else kind, "adjusted_close": "adjusted"}
    if stored is None:
        return [(label["value"], "Deleted", text(given["value"]))]
    return [
        (label.get(name, name), text(stored[name]), text(given[name]))
        for name in given
        if stored[name] != given[name]
    ]
