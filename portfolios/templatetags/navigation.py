from django import template
from django.urls import reverse
from django.utils.html import format_html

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
