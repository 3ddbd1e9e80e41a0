"""All of a user's portfolios at a glance, and what needs their attention."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from django.urls import reverse
from django.utils import timezone

from analytics.reports.analysis import Analysis, analysis
from analytics.reports.caching import answered, attempt
from analytics.reports.history import History, histories
from analytics.reports.options import Options
from analytics.reports.performance import Performance, performance
from analytics.reports.review import Finding, day_in_words, review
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
    money: Performance | None
    refusal: Unanswerable | None


@dataclass(frozen=True)
class Dashboard:
    lines: list[Line]
    findings: list[Finding]


def dashboard(user: User) -> Dashboard:
    studies = studies_of(user, list(visible_portfolios(user)), Options())
    lines, found = [], []
    in_use: dict[int, Series] = {}
    for study, past in zip(studies, histories(studies), strict=True):
        report, money = attempt(analysis, study), attempt(performance, study)
        refusal = report if isinstance(report, Unanswerable) else None
        lines.append(
            Line(study.subject, answered(report), answered(past), answered(money), refusal)
        )
        in_use |= {one.pk: one for one in _still_needed(study, answered(money))}
        found += review(study).findings
    stale = sorted(filter(is_stale, in_use.values()), key=str)
    return Dashboard(lines, [*found, *map(_stale_finding, stale)])


def findings_for(user: User) -> list[Finding]:
    """All that needs a user's attention: portfolio by portfolio, then the stale data."""
    return dashboard(user).findings


def _stale_finding(series: Series) -> Finding:
    assert series.last_date
    message = f"{series.name} has no data after {day_in_words(series.last_date)}."
    return Finding(
        "stale_data", None, series.name, message, reverse("series-data", args=[series.pk])
    )


def _still_needed(study: Study, money: Performance | None) -> Iterator[Series]:
    """What a current report needs. A fund that was sold need not be kept up to date."""
    if inputs := answered(attempt(lambda one: one.inputs, study)):
        held = (
            {one.fund for one in money.positions if one.units} if money else study.source.held_now
        )
        sold = {one.pk for one in study.members} - held - {study.benchmark.pk}
        yield from (one for one in inputs if one.pk not in sold)


def is_stale(series: Series) -> bool:
    """Whether it lacks a month (or a longer period, if that is its own) that ended a while ago."""
    frequency = coarsest(Frequency.MONTHLY, Frequency(series.frequency))
    # The few days added let a month's last trading day count as its end.
    reached = as_days([series.last_date]) + 4
    expected = as_days([timezone.localdate()]) - GRACE_DAYS
    return bool(np.all(period_number(reached, frequency) < period_number(expected, frequency)))
