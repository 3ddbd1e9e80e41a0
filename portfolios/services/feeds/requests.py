"""Fetches that a user asks for and a job carries out."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse

from portfolios.access import editable_series
from portfolios.domain.display import counted
from portfolios.models import Feed, Job, Portfolio, Series, Transaction, User
from portfolios.services.feeds.limits import check_room, cool_down, count_fetches, lock_catalog
from portfolios.services.feeds.sources import Sources
from portfolios.services.jobs import enqueue, unfinished


@dataclass(frozen=True)
class Proposal:
    """An unpriced fund, and either the feed to try for it or why there is none."""

    fund: Series
    feed: Feed | None = None
    obstacle: str = ""


def request_refresh(user: User, feed: Feed) -> Job:
    if feed.paused:
        raise ValidationError("This source is paused. Resume it first.")
    cool_down(feed)
    count_fetches(user)
    return enqueue(
        "refresh",
        title=f"Refreshing {feed.series.name}",
        user=user,
        next_url=reverse("series-data", args=[feed.pk]),
        series_ids=[feed.pk],
    )


def request_completion(portfolio: Portfolio, symbols: dict[int, str] | None = None) -> Job:
    """For its owner. `symbols`, by fund id, are theirs for funds that were not found."""
    typed = {str(pk): text for pk, text in (symbols or {}).items() if text}
    arguments: dict[str, Any] = {"portfolio_id": portfolio.pk, "symbols": typed}
    if same := unfinished().filter(name="fetch", arguments=arguments).first():
        return same
    count_fetches(portfolio.owner, 0)
    return enqueue(
        "fetch",
        title=f"Getting prices for {portfolio.name}",
        user=portfolio.owner,
        next_url=portfolio.get_absolute_url(),
        **arguments,
    )


def usual_symbol(series: Series) -> str:
    if feed := getattr(series, "feed", None):
        return feed.symbol
    return f"{series.base}/{series.currency}" if series.base else series.symbol


def unpriced_funds(user: User, ledger: Portfolio) -> QuerySet[Series]:
    named = Transaction.objects.behind(ledger).funds_named()
    if not ledger.has_money:
        named = Q(pk__in=ledger.holdings.values("fund"))
    unpriced = editable_series(user).filter(named, count=0, simulated=False, fixed_price=None)
    return unpriced.unblended().select_related("feed")


def propose_feeds(
    user: User, ledger: Portfolio, symbols: dict[int, str] | None = None
) -> list[Proposal]:
    """`symbols`, by fund id, stand in for the funds' own. An empty one leaves its fund out."""
    sources, proposals = Sources(), []
    for fund in unpriced_funds(user, ledger):
        known = getattr(fund, "feed", None)
        symbol = (symbols or {}).get(fund.pk, usual_symbol(fund))
        if not symbol:
            proposals.append(Proposal(fund))
            continue
        try:
            chosen = known.provider if known and known.symbol == symbol else ""
            source, symbol = sources.resolve(symbol, chosen, fund.role)
        except ValidationError as error:
            proposals.append(Proposal(fund, obstacle=" ".join(error.messages)))
        else:
            proposals.append(Proposal(fund, Feed(pk=fund.pk, provider=source.code, symbol=symbol)))
    return proposals


@transaction.atomic
def connect_proposed(user: User, ledger: Portfolio, proposals: list[Proposal]) -> Job:
    feeds = [proposal.feed for proposal in proposals if proposal.feed]
    if not feeds:
        raise ValidationError("No fund without prices has a symbol that a source can fetch.")
    lock_catalog(user.pk)
    for feed in feeds:
        feed.save()
    check_room(user.pk, 0)
    count_fetches(user, len(feeds))
    return enqueue(
        "refresh",
        title=f"Fetching prices for {counted(len(feeds), 'fund')} of {ledger.name}",
        user=user,
        next_url=reverse("ledger-prices", args=[ledger.pk]),
        series_ids=[feed.pk for feed in feeds],
    )
