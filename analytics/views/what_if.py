from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import urlencode
from django.utils.text import Truncator

from analytics.charts.what_if import weights_chart
from analytics.inputs.options import ON_PAGES
from analytics.inputs.study import Study
from analytics.reports.what_if import BACKWARD, WhatIf, save_what_if, what_if
from analytics.reports.what_if.proposals import CORE_WEIGHT, TARGETS, Method, Proposal
from analytics.views.report_page import ReportPage
from analytics.views.what_if_forms import SaveForm, WhatIfBar, typed_weights
from portfolios.access import signed_in
from portfolios.domain.display import number
from portfolios.domain.refusal import Unanswerable
from portfolios.forms.numbers import PercentField
from portfolios.forms.refusals import refusals_on


class WhatIfPage(ReportPage):
    template_name = "analytics/what_if.html"
    bar_class = WhatIfBar

    def reports(self, study: Study, bar: WhatIfBar) -> dict[str, Any]:
        try:
            report, obstacle = what_if(study, bar.proposal), None
        except Unanswerable as refusal:
            # The funds' own betas show why the method failed. If they fail too, so does the page.
            unchanged = Proposal(
                Method.CUSTOM, add=tuple(bar.proposal.funds), betas=bar.proposal.betas
            )
            report, obstacle = what_if(study, unchanged), refusal
        _show_choices(bar, report)
        expected = report.proposed.expected_beta
        beta = (
            f"beta {number(report.proposed.beta)}"
            if expected is None
            else f"expected beta {number(expected)}"
        )
        name = f"{Truncator(study.subject.name).chars(170)}, {beta}"
        return {
            "report": report,
            "obstacle": obstacle,
            "backward": next(note.message for note in report.notes if note.code == BACKWARD.code),
            "notes": [note for note in report.notes if note.code != BACKWARD.code],
            "weights_chart": weights_chart(report.holdings),
            "presets": [
                (word, beta, bar.query_with(target=beta)) for word, beta in TARGETS.items()
            ],
            "adjust_query": bar.query_with(method=Method.CUSTOM, **typed_weights(report.holdings)),
            "save_form": SaveForm(initial={"name": name}),
        }

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Save what this address shows. If that fails, show it again with the reason."""
        page: Any = self.get(request, *args, **kwargs)
        shown = page.context_data
        if "report" not in shown or shown["obstacle"]:
            messages.error(request, "Nothing was saved, as there are no weights to propose.")
            return page
        study, report = shown["study"], shown["report"]
        shown["save_form"] = form = SaveForm(request.POST)
        if form.is_valid():
            with refusals_on(form):
                saved = save_what_if(signed_in(request), study, report, form.cleaned_data["name"])
                messages.success(request, f"{saved.name} is saved. Here it is on the same sample.")
                return redirect(f"{saved.get_absolute_url()}?{_same_sample(study, report)}")
        return page


def _show_choices(bar: WhatIfBar, report: WhatIf) -> None:
    """Name what each empty box stands for."""
    defaults = {
        "target": "" if report.target is None else number(report.target),
        "core": next((one.name for one in report.holdings if one.fund == report.core), ""),
        "core_weight": number(CORE_WEIGHT * 100, 0),
    }
    for field in bar.parameters:
        field.field.widget.attrs["placeholder"] = defaults[field.name]
    if bar.chosen is Method.CUSTOM:
        bar.offer_weights(report.holdings)


def _same_sample(study: Study, report: WhatIf) -> str:
    """The query for the saved portfolio's page, which takes its rate as a percentage."""
    basis, rate = report.basis, study.options.risk_free_rate
    query: dict[str, Any] = {"frequency": basis.frequency, "start": basis.start, "end": basis.end}
    if rate is not None:
        query["risk_free_rate"] = PercentField().prepare_value(rate)
    if study.options.errors is not ON_PAGES.errors:
        query["errors"] = basis.errors
    return urlencode(query)
