from typing import Any

from analytics.charts.value import value_chart
from analytics.inputs.study import Study
from analytics.reports.performance import performance, value_history
from analytics.views.report_page import ReportPage


class ValuePage(ReportPage):
    template_name = "analytics/value.html"
    noun = "portfolio"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = performance(study)
        return {
            "report": report,
            "held": [one for one in report.positions if one.units],
            "closed": [one for one in report.positions if not one.units],
            "without_prices": {
                one.pk for one in study.members if one.kind != "price" and not one.fixed_price
            },
            "cost_method": None if report.accounts else getattr(study.subject, "cost_method", None),
            "value_chart": value_chart(value_history(study).points),
        }
