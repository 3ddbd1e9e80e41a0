"""The pages about one fund or portfolio, grouped under the questions that they answer."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from django import template
from django.urls import reverse

from portfolios.models import Portfolio, Role, Series

register = template.Library()


@dataclass(frozen=True)
class Page:
    """Its route for a portfolio, a fund and a share link, where they have it."""

    label: str
    portfolio: str = ""
    fund: str = ""
    link: str = ""
    only: str = ""  # one of `_traits`
    takes_options: bool = True


def _both(label: str, name: str) -> Page:
    return Page(label, f"portfolio-{name}", f"fund-{name}")


# A tab's label and its question, and its pages. It leads to the first.
TABS = {
    ("Verdict", "Did it earn more than its risk predicts?"): [
        Page("Overview", "portfolio", "fund", "shared"),
        _both("Returns", "calendar"),
        _both("Costs", "costs"),
        Page("Factsheet", "portfolio-factsheet"),
    ],
    ("Holdings", "What do I own?"): [
        Page("Value", "ledger-value", link="shared-value", only="money"),
        Page("Allocation", "portfolio-allocation"),
        Page("Income", "ledger-income", only="money"),
        Page("Transactions", "transactions", only="ledger", takes_options=False),
        Page("Weights", "portfolio-weights", only="weights", takes_options=False),
    ],
    ("Skill or luck", "Is that skill or luck?"): [
        _both("Style", "style"),
        _both("Factors", "factors"),
        _both("Benchmark fit", "fit"),
    ],
    ("Over time", "Is it changing?"): [
        _both("Persistence", "persistence"),
        _both("Regimes", "regimes"),
    ],
    ("What if", "What if I changed it?"): [Page("What if", "portfolio-what-if")],
    ("Data", "What is stored?"): [
        Page("History", fund="series-data", takes_options=False),
        Page("Size", fund="fund-assets", only="fund", takes_options=False),
    ],
}


class Link(NamedTuple):
    label: str
    address: str
    current: bool
    question: str = ""


def _traits(subject: Series | Portfolio) -> dict[str, bool]:
    if isinstance(subject, Series):
        return {"fund": subject.role == Role.FUND}
    money = subject.has_money
    return {"money": money, "weights": not money, "ledger": subject.is_ledger}


@register.inclusion_tag("analytics/tabs.html", takes_context=True)
def tabs(context: template.Context, subject: Series | Portfolio) -> dict[str, Any]:
    noun = "fund" if isinstance(subject, Series) else "portfolio"
    kind, key = ("link", context["secret"]) if context.get("link") else (noun, subject.pk)
    query, traits = context.get("query"), _traits(subject)

    def link_to(page: Page) -> Link:
        path = reverse(getattr(page, kind), args=[key])
        address = f"{path}?{query}" if query and page.takes_options else path
        return Link(page.label, address, path == context["request"].path)

    shown: dict[str, Any] = {"noun": noun, "tabs": []}
    for (label, question), pages in TABS.items():
        links = [link_to(one) for one in pages if getattr(one, kind) and traits.get(one.only, True)]
        if current := any(one.current for one in links):
            shown |= {"question": question, "pages": links}
        if links:
            shown["tabs"].append(Link(label, links[0].address, current, question))
    return shown
