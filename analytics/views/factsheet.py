"""One portfolio on a page or two of paper, from whichever of the other reports answer."""

from typing import Any

from django.utils import timezone

from analytics.charts.overview import growth_chart, record_chart
from analytics.inputs.caching import answered, attempt
from analytics.inputs.study import Study
from analytics.reports.allocation import allocation
from analytics.reports.alone import own_record
from analytics.reports.analysis import analysis
from analytics.reports.calendar_returns import calendar_returns
from analytics.reports.growth import growth_report
from analytics.reports.performance import performance
from analytics.reports.performance.own_notes import is_doubtful
from analytics.views.report_page import ReportPage
from portfolios.domain.refusal import Unanswerable

MOST_YEARS = MOST_HOLDINGS = 10


class FactsheetPage(ReportPage):
    template_name = "analytics/factsheet.html"
    noun = "portfolio"

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        outcome = attempt(analysis, study)
        report = answered(outcome)
        record = None if report else answered(attempt(own_record, study))
        money = answered(attempt(performance, study))
        calendar = answered(attempt(calendar_returns, study))
        held = answered(attempt(allocation, study))
        parts = [one for one in (report, record, money, calendar, held) if one]
        if isinstance(outcome, Unanswerable) and not parts:
            raise outcome
        notes = list(dict.fromkeys(note for part in parts for note in part.notes))
        shown: dict[str, Any] = {
            "today": timezone.localdate(),
            "report": report,
            "why_not": None if report else outcome,
            "record": record,
            "money": money,
            "calendar": calendar,
            "years": calendar.years[::-1][:MOST_YEARS] if calendar else [],
            "held": held,
            "largest": held.holdings[:MOST_HOLDINGS] if held else [],
            "notes": notes,
            "doubtful": is_doubtful(notes),
        }
        if report:
            shown["growth_chart"] = growth_chart(growth_report(study))
            shown["under_a_year"] = report.basis.n < study.frequency.per_year
        elif record:
            shown["growth_chart"] = record_chart(record)
        return shown
