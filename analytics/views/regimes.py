from typing import Any

from analytics.charts import skill as charts
from analytics.inputs.study import Study
from analytics.reports.regimes import regimes
from analytics.views.report_page import ReportPage


class RegimesPage(ReportPage):
    template_name = "analytics/regimes.html"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = regimes(study)
        unrated = [one for one in report.notes if one.code == "volatility_unrated"]
        return {
            "report": report,
            "notes": [one for one in report.notes if one not in unrated],
            "unrated": unrated,
            "unit": study.frequency.unit,
            "beta_chart": charts.regime_beta_chart(report),
            "alpha_chart": charts.regime_alpha_chart(report),
        }
