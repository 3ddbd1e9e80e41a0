from typing import Any

from analytics.charts.skill import fit_chart
from analytics.inputs.study import Study
from analytics.reports.benchmark_fit import benchmark_fit
from analytics.views.report_page import ReportPage

TOLD_IN_PLACE = {"no_usual_benchmark", "common_sample"}


class FitPage(ReportPage):
    template_name = "analytics/fit.html"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = benchmark_fit(study)
        pairs = bar.query().split("&")
        return {
            "report": report,
            "notes": [one for one in report.notes if one.code not in TOLD_IN_PLACE],
            "ranking_notes": [one for one in report.notes if one.code == "common_sample"],
            "fit_chart": fit_chart(report),
            # For links that name a benchmark of their own.
            "other_options": "&".join(one for one in pairs if not one.startswith("benchmark=")),
        }
