from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from analytics.charts.style import drift_chart
from analytics.inputs.study import Study
from analytics.inputs.subjects import as_portfolio, find_subject, study_asked
from analytics.reports.style import style
from analytics.views.report_page import ReportPage
from portfolios.access import signed_in
from portfolios.domain.refusal import Unanswerable
from portfolios.services.blends import save_mix


class StylePage(ReportPage):
    template_name = "analytics/style.html"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = style(study)
        return {"report": report, "drift_chart": drift_chart(report), "unit": study.frequency.unit}

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        subject = find_subject(user, self.noun, pk)
        bar = self.bar_class(request.GET, user=user, within=as_portfolio(subject))
        try:
            if not (bar.is_valid() and bar.options):
                raise ValidationError("Correct the options first.")
            study = study_asked(user, subject, bar.options)
            report = style(study)
            # Without a rate to stand for its cash, the indexes share that out. Alpha is the same.
            weights = {w.benchmark or report.basis.risk_free: w.weight for w in report.weights}
            blend = save_mix(user, f"Style of {subject.name}", study.currency, weights)
        except (ValidationError, Unanswerable) as refusal:
            messages.error(request, " ".join(getattr(refusal, "messages", [str(refusal)])))
            return redirect(request.get_full_path())
        messages.success(request, f"{blend.name} is saved among your benchmarks.")
        query = request.GET.dict() | {"benchmark": f"#{blend.pk}"}
        return redirect(reverse(self.noun, args=[pk], query=query))
