"""One portfolio on a page or two of paper, from whichever of the other reports answer."""

from typing import Any

from django.utils import timezone

from analytics.charts.overview import growth_chart, record_chart
from analytics.inputs.caching import answered, attempt
from analytics.inputs.severity import flaws_among, severity_of
from analytics.inputs.study import Study
from analytics.reports.allocation import allocation
from analytics.reports.alone import own_record
from analytics.reports.analysis import analysis
from analytics.reports.calendar_returns import calendar_returns
from analytics.reports.growth import growth_report
from analytics.reports.performance import performance
from analytics.reports.performance.own_notes import is_doubtful
from analytics.views.report_page import ReportPage
from portfolios.domain.notes import Note
from portfolios.domain.refusal import Unanswerable

MOST_YEARS = MOST_HOLDINGS = 10


def _merged(reports: list[Any]) -> list[Note]:
    """Reports word one cause differently, so each is left to the first that has it."""
    notes: list[Note] = []
    for report in reports:
        said = {(one.code, severity_of(one)) for one in notes}
        notes += [one for one in report.notes if (one.code, severity_of(one)) not in said]
    return notes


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
        parts = [one for one in (report, calendar, money, held, record) if one]
        why_not = outcome if isinstance(outcome, Unanswerable) else None
        if why_not and not parts:
            raise why_not
        notes = [one for one in _merged(parts) if not why_not or one.code != why_not.code]
        years = calendar.years[::-1][:MOST_YEARS] if calendar else []
        doubtful = is_doubtful(notes)
        shown: dict[str, Any] = {
            "today": timezone.localdate(),
            "report": report,
            "why_not": why_not,
            "record": record,
            "money": money,
            "calendar": calendar,
            # With no prices at all, every year would read as 0%.
            "years": years if report or record or not doubtful else [],
            "held": held,
            "largest": held.holdings[:MOST_HOLDINGS] if held else [],
            "notes": notes,
            "doubtful": doubtful,
            "flawed": doubtful or flaws_among(report.notes if report else notes),
        }
        if report:
            shown["growth_chart"] = growth_chart(growth_report(study))
            shown["under_a_year"] = report.basis.n < study.frequency.per_year
        elif record:
            shown["growth_chart"] = record_chart(record)
        return shown
