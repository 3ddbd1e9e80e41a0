"""All of a user's portfolios at a glance, and what needs their attention."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from django.utils import timezone

from analytics.reports.analysis import Analysis, analysis
from analytics.reports.caching import attempt
from analytics.reports.history import History, histories
from analytics.reports.options import Options
from analytics.reports.study import Study, Subject, studies_of
from portfolios.access import visible_portfolios
from portfolios.models import Series, User
from portfolios.periods import Frequency, as_days, coarsest, period_number
from portfolios.refusal import Unanswerable

# How long after a period's end its figures can be expected.
GRACE_DAYS = 15


@dataclass(frozen=True)
class Line:
    portfolio: Subject
    report: Analysis | None
    history: History | None
    refusal: Unanswerable | None


@dataclass(frozen=True)
class Dashboard:
    lines: list[Line]
    stale: list[Series]


def dashboard(user: User) -> Dashboard:
    studies = studies_of(user, list(visible_portfolios(user)), Options())
    lines = []
    for study, past in zip(studies, histories(studies), strict=True):
        report = attempt(analysis, study)
        if isinstance(report, Unanswerable):
            lines.append(Line(study.subject, None, None, report))
        else:
            lines.append(
                Line(study.subject, report, past if isinstance(past, History) else None, None)
            )
    in_use = {one.pk: one for study in studies for one in _still_needed(study)}
    return Dashboard(lines, sorted(filter(is_stale, in_use.values()), key=str))


def _still_needed(study: Study) -> Iterator[Series]:
    """What a current report needs. A fund that was sold need not be kept up to date."""
    inputs = attempt(lambda one: one.inputs, study)
    if not isinstance(inputs, Unanswerable):
        sold = {one.pk for one in study.members} - study.source.held_now - {study.benchmark.pk}
        yield from (one for one in inputs if one.pk not in sold)


def is_stale(series: Series) -> bool:
    """Whether it lacks a month (or a longer period, if that is its own) that ended a while ago."""
    frequency = coarsest(Frequency.MONTHLY, Frequency(series.frequency))
    # The few days added let a month's last trading day count as its end.
    reached = as_days([series.last_date]) + 4
    expected = as_days([timezone.localdate()]) - GRACE_DAYS
    return bool(np.all(period_number(reached, frequency) < period_number(expected, frequency)))
