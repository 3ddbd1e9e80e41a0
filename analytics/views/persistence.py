from typing import Any

from analytics.charts.skill import windows_chart
from analytics.inputs.study import Study
from analytics.reports.persistence import LIFETIME, WINDOW_YEARS, persistence
from analytics.views.report_page import ReportPage


class PersistencePage(ReportPage):
    template_name = "analytics/persistence.html"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = persistence(study)
        lengths = [
            (years, windows, windows_chart(windows))
            for years in WINDOW_YEARS
            if (windows := [one for one in report.windows if one.years == years])
        ]
        return {"report": report, "lengths": lengths, "lifetime": LIFETIME}
