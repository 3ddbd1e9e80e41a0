"""What a read-only link shows: the owner's own pages, with little to choose and no way onward."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.urls import path
from django.utils.cache import add_never_cache_headers

from analytics.charts.value import return_chart
from analytics.forms import WINDOWS, ReportBar
from analytics.inputs.study import Study
from analytics.reports.performance import performance, value_history
from analytics.reports.performance.without_money import (
    notes_without_money,
    refusal_without_money,
    returns_of,
)
from analytics.views.overview import OverviewPage
from analytics.views.report_page import ReportPage
from analytics.views.value import ValuePage
from portfolios.domain.refusal import Unanswerable
from portfolios.models import ShareLink
from portfolios.services.sharing import use_link

# A visitor who happens to be signed in gets the same page as any other.
ANONYMOUS = {"user": None, "messages": ()}


class LinkBar(ReportBar):
    """The report is made as its owner, so nothing that could name a series is read."""

    def __init__(self, data: QueryDict, **options: Any) -> None:
        given = {name: data.get(name, "") for name in ("period", "frequency", "window")}
        super().__init__(given, **options)

    def clean_window(self) -> int | str | None:
        # Each window is stored as a history, and a stranger should not fill that table.
        if self.cleaned_data["window"] not in dict(WINDOWS):
            raise ValidationError("Choose one of the windows offered.")
        return super().clean_window()


class LinkPage(ReportPage):
    noun = "portfolio"
    bar_class = LinkBar
    needs_ledger = False
    link: ShareLink

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        response = super().dispatch(request, *args, **kwargs)
        add_never_cache_headers(response)
        response["Referrer-Policy"] = "no-referrer"
        response["X-Robots-Tag"] = "noindex, nofollow, noarchive"
        return response

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        link = use_link(kwargs["secret"])
        if link is None or (self.needs_ledger and not link.portfolio.has_money):
            return render(request, "analytics/link_gone.html", ANONYMOUS, status=404)
        self.link = link
        frame = {"link": link, "secret": kwargs["secret"], "guest": True, **ANONYMOUS}
        return self.show(link.portfolio.owner, link.portfolio, frame)

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        if "refusal" in context and not self.link.show_money:
            context["refusal"] = refusal_without_money(context["refusal"])
        return super().render_to_response(context, **options)


class LinkOverviewPage(LinkPage, OverviewPage):
    anonymous = True

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        shown = super().reports(study, bar)
        if not self.link.show_money:
            report = shown["report"]
            shown["report"] = replace(report, notes=notes_without_money(report.notes))
            shown["history_notes"] = notes_without_money(shown["history_notes"])
        return shown


class LinkValuePage(LinkPage, ValuePage):
    needs_ledger = True

    def despite(self, study: Study, refusal: Unanswerable) -> dict[str, Any]:
        return super().despite(study, refusal) if self.link.show_money else {}

    def get_template_names(self) -> list[str]:
        return super().get_template_names() if self.link.show_money else ["analytics/returns.html"]

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        if self.link.show_money:
            return super().reports(study, bar)
        return {
            "report": returns_of(performance(study)),
            "return_chart": return_chart(value_history(study).points),
        }


urlpatterns = [
    path("<str:secret>/", login_not_required(LinkOverviewPage.as_view()), name="shared"),
    path("<str:secret>/value/", login_not_required(LinkValuePage.as_view()), name="shared-value"),
]
