from django import template
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from portfolios.exports.tables import FORMATS
from portfolios.models import Role, Series

register = template.Library()


@register.simple_tag(takes_context=True)
def nav_link(
    context: template.Context, name: str, label: str, *args: object, query: str = ""
) -> str:
    """A link that is marked when it leads to the present page."""
    path = reverse(name, args=args)
    address = f"{path}?{query}" if query else path
    if context["request"].path == path:
        return format_html('<a href="{}" aria-current="page">{}</a>', address, label)
    return format_html('<a href="{}">{}</a>', address, label)


@register.simple_tag(takes_context=True)
def holding_link(context: template.Context, pk: int | None, name: str, page: str = "fund") -> str:
    """A holding's name, as a link if the visitor has a page for it."""
    if not pk or context.get("link") or pk in (context.get("unlinked") or ()):
        return format_html("{}", name)
    return format_html('<a href="{}">{}</a>', reverse(page, args=[pk]), name)


@register.simple_tag
def download_links(address: str, query: str = "") -> str:
    links = format_html_join(
        " ",
        '<a href="{}?{}format={}">{}</a>',
        ((address, query and f"{query}&", *format) for format in FORMATS.items()),
    )
    return format_html('<span class="actions fine">{}</span>', links)


@register.simple_tag
def series_downloads(series: Series) -> str:
    noun = "exchange-rate" if series.role == Role.FX else series.role
    return download_links(reverse(f"api-{noun}-{series.kind}s", args=[series.pk]))
