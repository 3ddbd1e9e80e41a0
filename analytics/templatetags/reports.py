from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django import template
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html, json_script

from analytics.charts.marks import Chart
from analytics.core.ranking import SIGNIFICANCE
from analytics.glossary import GLOSSARY
from analytics.inputs.causes import CAUSE_OF, mend_link
from analytics.inputs.severity import FLAW, INFO, LEDGER_FLAWS, flaws_among, severity_of
from analytics.reports.screener import TEXT_ORDERS
from portfolios.domain.display import number
from portfolios.domain.notes import Note
from portfolios.models import Portfolio
from portfolios.templatetags.navigation import download_links

register = template.Library()
_LINK = ' <a class="no-print" href="{}">{}</a>'


@register.simple_tag
def chart_script() -> str:
    return format_html(
        '<script defer src="{}" data-plotly="{}"></script>',
        static("betaline/charts.js"),
        static("plotly/plotly.min.js"),
    )


@register.simple_tag
def chart(drawing: Chart, label: str, size: str = "") -> str:
    return format_html(
        '<div class="chart {}" role="img" aria-label="{}"></div>{}',
        size,
        label,
        json_script(drawing),
    )


@register.simple_tag(takes_context=True)
def downloads(context: template.Context, report: str, table: str = "", more: str = "") -> str:
    """Links to one of a report's tables, with the page's options. The API needs an account."""
    if context.get("link"):
        return ""
    address = reverse(f"api-{context['noun']}-{report}", args=[context["subject"].pk])
    query = [context["study"].options.api_query(), more, table and f"table={table}"]
    return download_links(address, "&".join(filter(None, query)))


@register.simple_tag
def explain(term: str) -> str:
    return GLOSSARY[term]


@register.filter
def warnings(notes: Iterable[Note]) -> list[Note]:
    """The worst first."""
    found = [note for note in notes if severity_of(note) != INFO]
    return sorted(found, key=lambda note: severity_of(note) != FLAW)


@register.filter
def by_code(notes: Iterable[Note]) -> list[list[Note]]:
    kinds = defaultdict(list)
    for note in notes:
        kinds[note.code].append(note)
    return list(kinds.values())


register.filter("flaws", flaws_among)


@register.filter
def ledger_flaws(notes: Iterable[Note]) -> list[Note]:
    return [note for note in flaws_among(notes) if note.code in LEDGER_FLAWS]


@register.simple_tag(takes_context=True)
def mend(context: template.Context, note: Note) -> str:
    """A guest could not open the page, or change anything there."""
    address = None if context.get("guest") else mend_link(note, context.get("subject"))
    return format_html(_LINK, address, "Mend this") if address else ""


@register.simple_tag(takes_context=True)
def warning_lines(context: template.Context, notes: Iterable[Note]) -> list[dict[str, Any]]:
    """A line for each kind. For a portfolio, one line stands for all that its list of mends has."""
    subject, kinds = context.get("subject"), defaultdict(list)
    has_list = isinstance(subject, Portfolio) and not context.get("link")
    has_list &= "to_mend" not in context or bool(context["to_mend"].mends)
    causes: dict[str, None] = {}
    for note in warnings(notes):
        if has_list and note.code in CAUSE_OF:
            causes[CAUSE_OF[note.code].title] = None
        else:
            kinds[note.code].append(note)
    lines: list[dict[str, Any]] = []
    if causes and subject and "to_mend" not in context:
        query = context.get("query")
        listed = f"{subject.get_absolute_url()}{f'?{query}' if query else ''}#mend"
        link = format_html(_LINK, listed, "See what to mend")
        lines.append({"message": f"{'. '.join(causes)}.", "link": link})
    for first, *more in kinds.values():
        others = [note.message for note in more]
        lines.append({"message": first.message, "link": mend(context, first), "more": others})
    return lines


@register.filter
def has_note(notes: Iterable[Note], code: str) -> bool:
    return any(note.code == code for note in notes)


@register.filter
def footnotes(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if severity_of(note) == INFO]


@register.filter
def period_end(day: Any, frequency: str) -> str:
    """A period by its label: `Mar 2024` says more than `2024-03-31`."""
    if frequency == "quarterly":
        return f"Q{(day.month + 2) // 3} {day.year}"
    return {"monthly": f"{day:%b} {day.year}", "yearly": str(day.year)}.get(frequency, str(day))


@register.filter
def chance(p: float | None) -> str:
    """A p-value, in bold where it is significant."""
    if p is None or p >= SIGNIFICANCE:
        return number(p, 2 if p and p >= 0.1 else 3)
    return format_html("<strong>{}</strong>", "<0.001" if p < 0.001 else number(p, 3))


@register.filter
def words(code: str) -> str:
    return code.replace("_", " ").capitalize()


@register.simple_tag(takes_context=True)
def sort_header(context: template.Context, ordering: str, label: str) -> str:
    """A column's header, which sorts in this order first, and in the other when clicked again."""
    name, current = ordering.removeprefix("-"), context["bar"].filters().ordering
    query = context["request"].GET.copy()
    query.pop("page", None)
    query["ordering"], state = ordering, ""
    if current.removeprefix("-") == name:
        query["ordering"] = name if current.startswith("-") else f"-{name}"
        state = format_html(' aria-sort="{}"', "descending" if current[0] == "-" else "ascending")
    kind = "" if name in TEXT_ORDERS else "num"
    header = '<th scope="col" class="{}"{}><a href="?{}">{}</a></th>'
    return format_html(header, kind, state, query.urlencode(), label)
