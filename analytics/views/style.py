from typing import Any

from analytics.charts.style import drift_chart
from analytics.inputs.study import Study
from analytics.reports.style import style
from analytics.views.report_page import ReportPage


class StylePage(ReportPage):
    template_name = "analytics/style.html"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = style(study)
        return {"report": report, "drift_chart": drift_chart(report), "unit": study.frequency.unit}
