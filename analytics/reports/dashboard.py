"""All of a user's portfolios at a glance, and what needs their attention."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.urls import reverse

from analytics.inputs.caching import answered, attempt
from analytics.inputs.indexes import Indexes
from analytics.inputs.options import ON_PAGES
from analytics.inputs.study import Study, studies_of
from analytics.reports.analysis import Analysis, analysis
from analytics.reports.history import History, histories
from analytics.reports.mends import Mend, mends
from analytics.reports.performance import Performance, performance
from analytics.reports.review import Finding, day_in_words, review
from portfolios.access import Access, Grants, can_open, owned_portfolios, visible_portfolios
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, Series, User
from portfolios.services.series import is_stale

# The oldest are named. A longer list would bury the findings about portfolios.
STALE_NAMED = 8


@dataclass(frozen=True)
class Line:
    portfolio: Portfolio
    access: Access
    report: Analysis | None
    history: History | None
    money: Performance | None
    refusal: Unanswerable | None
    mends: list[Mend]


@dataclass(frozen=True)
class Dashboard:
    lines: list[Line]
    findings: list[Finding]
    studies: list[Study]

    @property
    def to_look_at(self) -> int:
        return len(self.findings) + sum(len(line.mends) for line in self.lines)

    @property
    def editable(self) -> set[int]:
        return {line.portfolio.pk for line in self.lines if line.access.edits}


def dashboard(user: User) -> Dashboard:
    """The user's own portfolios, then those that are shared with them."""
    return _survey(user, sorted(visible_portfolios(user), key=lambda one: one.owner_id != user.pk))


def _survey(user: User, chosen: Iterable[Portfolio]) -> Dashboard:
    portfolios, grants = list(chosen), Grants(user)
    studies = studies_of(user, portfolios, ON_PAGES)
    for study in studies:
        attempt(Indexes, study)  # so that one query loads them all
    lines, found = [], []
    in_use: dict[Series, Portfolio] = {}
    for portfolio, study, past in zip(portfolios, studies, histories(studies), strict=True):
        access = grants.to(portfolio)
        report, money = attempt(analysis, study), attempt(performance, study)
        refusal = report if isinstance(report, Unanswerable) else None
        results = answered(report), answered(past), answered(money)
        lines.append(Line(portfolio, access, *results, refusal, mends(study, access).mends))
        in_use |= dict.fromkeys(_still_needed(study, answered(money)), portfolio)
        # A viewer could never clear a review that is due.
        found += [one for one in review(study).findings if access.edits or one.code != "review_due"]
    stale = sorted(filter(is_stale, in_use), key=lambda one: (one.last_date, one.name))
    found += [_stale_finding(user, one, in_use[one]) for one in stale[:STALE_NAMED]]
    if rest := stale[STALE_NAMED:]:
        name = f"{len(rest):,} more series"
        message = f"{name} that these reports use {'is' if len(rest) == 1 else 'are'} out of date."
        found.append(Finding("stale_data", None, name, message, reverse("funds")))
    return Dashboard(lines, found, studies)


def findings_for(user: User) -> list[Finding]:
    """All that needs a user's attention: portfolio by portfolio, then the stale data.

    Only in their own portfolios: this is mailed, and an owner cannot revoke a mail.
    """
    return _survey(user, owned_portfolios(user)).findings


def _stale_finding(user: User, series: Series, used_by: Portfolio) -> Finding:
    assert series.last_date
    message = f"{series.name} has no data after {day_in_words(series.last_date)}."
    url = reverse("series-data", args=[series.pk])
    if not can_open(user, series):
        message, url = f"{message} Only {used_by.owner} can update it.", used_by.get_absolute_url()
    return Finding("stale_data", None, series.name, message, url)


def _still_needed(study: Study, money: Performance | None) -> Iterator[Series]:
    """What a current report needs. A fund that was sold need not be kept up to date."""
    own = answered(attempt(lambda one: one.source.inputs, study))
    if inputs := answered(attempt(lambda one: one.inputs, study)) or own:
        held = (
            {one.fund for one in money.positions if one.units} if money else study.source.held_now
        )
        sold = (
            {one.pk for one in study.members} - held - {getattr(study.chosen_benchmark, "pk", None)}
        )
        yield from (one for one in inputs if one.pk not in sold)
