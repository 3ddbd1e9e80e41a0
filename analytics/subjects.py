"""The fund or portfolio that an address names."""

from django.shortcuts import get_object_or_404

from analytics.reports.study import Subject
from portfolios.access import visible_portfolios, visible_series
from portfolios.models import User


def find_subject(user: User, noun: str, pk: int) -> Subject:
    """A benchmark counts as a fund here: it too can be measured against another."""
    if noun == "portfolio":
        return get_object_or_404(visible_portfolios(user), pk=pk)
    return get_object_or_404(visible_series(user).investable(), pk=pk)
