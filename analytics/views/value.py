from typing import Any

from analytics.charts.value import value_chart
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.study import Study
from analytics.reports.alone import own_positions
from analytics.reports.performance import performance, value_history
from analytics.views.report_page import ReportPage
from portfolios.domain.refusal import Unanswerable


class ValuePage(ReportPage):
    template_name = "analytics/value.html"
    noun = "portfolio"
    lists_mends = True

    def despite(self, study: Study, refusal: Unanswerable) -> dict[str, Any]:
        if refusal.code != "missing_exchange_rate" or not isinstance(study.source, LedgerSource):
            return {}
        return {"own_positions": own_positions(study.source)}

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
