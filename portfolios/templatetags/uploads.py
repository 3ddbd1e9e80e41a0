from typing import Any

from django import template

from portfolios.readers import MAX_BYTES
from portfolios.services.imports.uploads import TOO_LARGE

register = template.Library()


@register.inclusion_tag("portfolios/drop_zone.html", takes_context=True)
def drop_zone(context: Any, label: str, hint: str, query: str = "") -> dict[str, Any]:
    """A form that sends files to the import page, with that query."""
    limits = {"max_bytes": MAX_BYTES, "too_large": TOO_LARGE}
    return {"label": label, "hint": hint, "query": query, **limits}
