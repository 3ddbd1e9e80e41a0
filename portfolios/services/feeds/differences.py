"""Where the stored rows are not the provider's, and going back to the provider's."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db import transaction

from portfolios.domain.periods import Frequency, Ints, Kind, as_days, period_number
from portfolios.domain.rows import Rows
from portfolios.models import Feed
from portfolios.providers import PROVIDERS
from portfolios.services.feeds.delivery import delivered_rows, lock_series
from portfolios.services.feeds.rows import COLUMNS, differs
from portfolios.services.observations import store_observations, stored_rows

Figures = dict[str, float | None]


@dataclass(frozen=True)
class Difference:
    date: date
    stored: Figures | None  # None where the row was deleted
    provider: Figures


def differences(feed: Feed) -> list[Difference]:
    """The latest first."""
    stored = stored_rows(feed.series)
    given, places = _differing(feed, stored)
    if not len(given):
        return []
    days = given.labels(Frequency(feed.series.frequency)).tolist()
    return [
        Difference(
            days[i], _figures(stored, places[i]) if places[i] >= 0 else None, _figures(given, i)
        )
        for i in reversed(range(len(given)))
    ]


def count_differences(feed: Feed, stored: Rows) -> int:
    return len(_differing(feed, stored)[0])


@transaction.atomic
def take_providers_rows(feed: Feed, dates: Collection[date] | None = None) -> int:
    """For these dates, or all that differ. Returns how many rows that changed."""
    series = feed.series
    lock_series(series)
    current = Feed.objects.filter(pk=feed.pk).first()
    if not current or not series.count:
        return 0
    current.series, frequency = series, Frequency(series.frequency)
    stored = stored_rows(series)
    given, _ = _differing(current, stored)
    if dates is not None:
        wanted = period_number(as_days(list(dates)), frequency)
        given = given.take(np.isin(period_number(given.date, frequency), wanted))
    if len(given):
        kept = ~np.isin(period_number(stored.date, frequency), period_number(given.date, frequency))
        rows = stored.take(kept).joined(given)
        store_observations(series, Kind(series.kind), rows, frequency, replace_all=True)
    return len(given)


def _differing(feed: Feed, stored: Rows) -> tuple[Rows, Ints]:
    """The provider's rows that differ, and the place of each among the stored or −1."""
    given = delivered_rows(feed)
    places = np.full(len(given), -1)
    if not (len(stored) and len(given) and _comparable(feed, given)):
        return given.take(slice(0)), places[:0]
    frequency = Frequency(feed.series.frequency)
    held, sent = (period_number(rows.date, frequency) for rows in (stored, given))
    _, mine, theirs = np.intersect1d(held, sent, return_indices=True)
    places[theirs] = mine
    apart = np.ones(len(given), bool)
    apart[theirs] = differs(stored.take(mine), given.take(theirs))
    return given.take(apart), places[apart]


def _comparable(feed: Feed, given: Rows) -> bool:
    """Not once the rows were replaced by those of another kind or frequency."""
    series = feed.series
    kind = PROVIDERS[feed.provider].kind_of(feed.symbol) if feed.provider in PROVIDERS else None
    periods = period_number(given.date, Frequency(series.frequency))
    return series.kind == kind and bool(np.diff(periods).all())


def _figures(rows: Rows, place: int) -> Figures:
    found = {name: float(getattr(rows, name)[place]) for name in COLUMNS}
    return {name: None if np.isnan(figure) else figure for name, figure in found.items()}
