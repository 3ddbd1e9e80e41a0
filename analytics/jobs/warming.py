"""Compute histories after their data has changed, before anyone has to wait for them."""

from collections.abc import Collection

from django.conf import settings
from django.db.models import F

from analytics.inputs.caching import answered, attempt
from analytics.inputs.options import ON_PAGES
from analytics.inputs.study import Study, studies_of
from analytics.reports.history import History, histories
from portfolios.models import Portfolio, Series, User
from portfolios.services.jobs import Report


def warm_histories(
    series_ids: Collection[int], portfolio_ids: Collection[int], report: Report
) -> int:
    """Of these portfolios, and of those that use these series in any way. Returns how many."""
    changed = set(series_ids)

    def affected(study: Study) -> bool:
        inputs = answered(attempt(lambda one: one.inputs, study)) or []
        return study.subject.pk in portfolio_ids or any(one.pk in changed for one in inputs)

    owners, warmed = _owners(series_ids, portfolio_ids), 0
    for done, owner in enumerate(owners):
        # Any more would only push out those just made, and those that people are looking at.
        if warmed >= settings.STORED_HISTORY_LIMIT // 2:
            break
        report(done / len(owners), "Preparing histories")
        studies = studies_of(owner, list(owner.portfolios.all()), ON_PAGES)
        warmed += sum(isinstance(one, History) for one in histories([*filter(affected, studies)]))
    return warmed


def _owners(series_ids: Collection[int], portfolio_ids: Collection[int]) -> list[User]:
    """Those who may be affected, the most recently seen first."""
    ids = {
        *Series.objects.filter(pk__in=series_ids).values_list("owner", flat=True),
        *Portfolio.objects.filter(pk__in=portfolio_ids).values_list("owner", flat=True),
    }
    owners = User.objects.filter(is_active=True, pk__in=Portfolio.objects.values("owner"))
    if None not in ids:  # nothing of the shared catalog
        owners = owners.filter(pk__in=ids)
    return list(owners.order_by(F("last_login").desc(nulls_last=True)))
