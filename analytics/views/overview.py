from typing import Any

from analytics.charts import overview as charts
from analytics.inputs.caching import answered, attempt
from analytics.inputs.options import EXPANDING
from analytics.inputs.study import Study
from analytics.reports.alone import own_record
from analytics.reports.analysis import analysis
from analytics.reports.growth import growth_report
from analytics.reports.history import history
from analytics.reports.outlook import outlook
from analytics.reports.regimes import bear_markets
from analytics.views.report_page import ReportPage
from portfolios.domain.refusal import Unanswerable


class OverviewPage(ReportPage):
    template_name = "analytics/overview.html"
    has_window = True
    lists_mends = True
    anonymous = False

    def despite(self, study: Study, refusal: Unanswerable) -> dict[str, Any]:
        # A link without amounts shows only the notes that it has vetted.
        record = None if self.anonymous else answered(attempt(own_record, study))
        return {"record": record, "record_chart": charts.record_chart(record)} if record else {}

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = analysis(study, anonymous=self.anonymous)
        past, growth = history(study), growth_report(study)
        expanding = past.window == EXPANDING
        shades = charts.bear_shades(past.points, bear_markets(study))
        return {
            "report": report,
            "outlook": report.change and answered(attempt(outlook, study)),
            "history": past,
            "history_notes": [note for note in past.notes if note not in report.notes],
            "unit": study.frequency.unit,
            "history_chart": len(past.points)
            and charts.history_chart(past.points, expanding=expanding, shades=shades),
            "has_bears": bool(shades),
            "growth_chart": charts.growth_chart(growth),
            "drawdown_chart": charts.drawdown_chart(growth),
            "scatter_chart": charts.scatter_chart(growth, report.figures),
        }
