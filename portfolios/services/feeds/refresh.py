"""Bringing connected series up to date. Safe to repeat, and to run twice at once."""

import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from portfolios.domain.display import counted
from portfolios.models import Feed, Series
from portfolios.providers import History, ProviderError
from portfolios.services.feeds.delivery import check_against_trades, deliver
from portfolios.services.feeds.sources import Sources

logger = logging.getLogger(__name__)

SHORTEST_BACK_OFF, LONGEST_BACK_OFF = timedelta(hours=1), timedelta(days=2)
FAILURES_NAMED = 10
# Takes a source's code and a symbol.
Fetcher = Callable[[str, str], History]


@dataclass
class RefreshOutcome:
    changed: list[int] = field(default_factory=list)
    unchanged: list[int] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    # A run over the whole site meets private series, which its summary must not name.
    names_failures: bool = False

    def __str__(self) -> str:
        named = self.failed[:FAILURES_NAMED] if self.names_failures else []
        return " ".join([self.summary, *named])

    @property
    def summary(self) -> str:
        counts = {
            "updated": len(self.changed),
            "already up to date": len(self.unchanged),
            "failed": len(self.failed),
        }
        parts = [f"{count:,} series {state}" for state, count in counts.items() if count]
        return f"{', '.join(parts) or 'Nothing to refresh'}."


def refresh_feeds(
    series_ids: list[int] | None = None,
    *,
    due_only: bool = False,
    progress: Callable[[float, str], None] | None = None,
    history_of: Fetcher | None = None,
) -> RefreshOutcome:
    """Refresh these series, or all, unless paused. Call it outside any transaction."""
    feeds = Feed.objects.filter(paused=False).exclude(series__owner__is_active=False)
    if series_ids is not None:
        feeds = feeds.filter(pk__in=series_ids)
    # The stalest first, so that a source's hourly limit does not always hit the same ones.
    feeds = feeds.defer("delivered").order_by(F("last_success").asc(nulls_first=True), "pk")
    by_symbol: dict[tuple[str, str], list[Feed]] = defaultdict(list)
    for feed in feeds.select_related("series"):
        if not due_only or next_refresh(feed) <= timezone.now():
            by_symbol[feed.provider, feed.symbol].append(feed)

    outcome, sources = RefreshOutcome(names_failures=series_ids is not None), Sources()
    history_of = history_of or (lambda code, symbol: sources[code].history(symbol))
    for done, group in enumerate(by_symbol.values()):
        if progress:
            total = counted(len(by_symbol), "symbol")
            progress(done / len(by_symbol), f"Fetching {done + 1:,} of {total}")
        _refresh_symbol(group, history_of, outcome)
    return outcome


def next_refresh(feed: Feed) -> datetime:
    """After a failure it waits as long as it has been overdue, which doubles the wait each time."""
    if not feed.last_attempt:
        return timezone.now()
    interval = timedelta(hours=settings.MARKET_DATA["refresh_hours"])
    if feed.last_success and feed.last_success >= feed.last_attempt:
        return feed.last_success + interval
    overdue = feed.last_attempt - feed.last_success - interval if feed.last_success else interval
    return feed.last_attempt + min(max(overdue, SHORTEST_BACK_OFF), LONGEST_BACK_OFF)


def _refresh_symbol(feeds: list[Feed], history_of: Fetcher, outcome: RefreshOutcome) -> None:
    """One request serves every series that follows the symbol."""
    now = timezone.now()
    # Of two runs that both listed a feed, only one finds its last attempt unchanged.
    claimed = [
        feed
        for feed in feeds
        if _still(feed).filter(last_attempt=feed.last_attempt).update(last_attempt=now)
    ]
    if not claimed:
        return
    try:
        history = history_of(claimed[0].provider, claimed[0].symbol)
    except Exception as error:
        for feed in claimed:
            _record_failure(feed, error, now, outcome)
        return
    for feed in claimed:
        try:
            (outcome.changed if _store(feed, history, now) else outcome.unchanged).append(feed.pk)
        except Exception as error:
            _record_failure(feed, error, now, outcome)


def _still(feed: Feed) -> QuerySet[Feed]:
    """The feed, unless it has been changed, paused or removed since it was read."""
    return Feed.objects.filter(pk=feed.pk, provider=feed.provider, symbol=feed.symbol, paused=False)


@transaction.atomic
def _store(listed: Feed, history: History, asked_at: datetime) -> bool:
    series = Series.objects.select_for_update().filter(pk=listed.pk).first()
    feed = _still(listed).select_for_update().first()
    # A slow reply must not put back what a later one has restated.
    if not series or not feed or (feed.last_success and feed.last_success > asked_at):
        return False
    feed.series = series
    if not feed.last_success:
        check_against_trades(series, history)
    return deliver(feed, history, asked_at)


def _record_failure(feed: Feed, error: Exception, at: datetime, outcome: RefreshOutcome) -> None:
    message = str(error)
    if not isinstance(error, ProviderError):
        logger.error("Refreshing series %s failed", feed.pk, exc_info=error)
        message = "Something went wrong in Betaline. The site’s log has the details."
    _still(feed).update(last_error=message, last_error_at=at)
    outcome.failed.append(f"{feed.series.name}: {message}")
