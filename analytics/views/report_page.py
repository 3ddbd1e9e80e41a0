"""What every page about one fund or portfolio shares: heading, tabs, options bar, refusals."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.generic import TemplateView
from django_htmx.http import push_url

from analytics.forms import ReportBar
from analytics.inputs.study import Study, Subject
from analytics.inputs.subjects import as_portfolio, find_subject, study_asked
from analytics.reports.mends import mends
from analytics.views.yardsticks import offered_yardsticks
from portfolios.access import can_edit, signed_in
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, Series, User
from portfolios.views.portfolio_frame import frame_of


class ReportPage(TemplateView):
    """A subclass names its template, which extends analytics/report_page.html, and its reports."""

    noun = "fund"  # or "portfolio"
    bar_class = ReportBar
    has_window = False
    lists_mends = False

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        """The page's own context. May raise Unanswerable."""
        raise NotImplementedError

    def despite(self, study: Study, refusal: Unanswerable) -> dict[str, Any]:
        """What the page can still show."""
        return {}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        user = signed_in(request)
        subject = find_subject(user, self.noun, kwargs["pk"])
        if isinstance(subject, Series):
            return self.show(user, subject, {"editable": can_edit(user, subject)})
        return self.show(user, subject, frame_of(user, subject))

    def show(self, user: User, subject: Subject, frame: dict[str, Any]) -> HttpResponse:
        request = self.request
        bar = self.bar_class(request.GET, user=user, within=as_portfolio(subject))
        context = self.get_context_data(noun=self.noun, subject=subject, bar=bar, **frame)
        if bar.is_valid() and bar.options:
            context["study"] = study = study_asked(user, subject, bar.options)
            bar.show_defaults(study)
            try:
                if not (frame.get("guest") or frame.get("link")):
                    context |= offered_yardsticks(user, study)
                context |= self.reports(study, bar)
            except Unanswerable as refusal:
                context |= {"refusal": refusal, **self.despite(study, refusal)}
            listed = self.lists_mends or "refusal" in context
            if listed and isinstance(subject, Portfolio) and not frame.get("link"):
                context["to_mend"] = mends(study, frame["access"])
                context["is_explained"] = context["to_mend"].explain(context.get("refusal"))
        context["query"] = query = bar.query()
        return push_url(self.render_to_response(context), f"{request.path}?{query}".rstrip("?"))
