from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from analytics.core.usual_benchmarks import usual_index
from analytics.reports.factors.presets import STYLES, style_of
from config.runner import run_waiting
from portfolios.models import Benchmark, Factor, Feed, Job, Series, SiteDefaults
from portfolios.providers import Provider
from portfolios.services.feeds import starter_catalog
from portfolios.services.feeds.refresh import next_refresh, refresh_feeds
from portfolios.services.feeds.setup import add_by_symbol, disconnect, set_paused
from portfolios.services.observations import stored_rows
from tests.factories import make_series
from tests.portfolios.providers.playing import Reply, prices_of, yahoo_chart

HOUR = timedelta(hours=1)


@pytest.fixture
def feeds(server, user):
    for symbol in ("AAA", "BBB"):
        server.tiingo(symbol, [10, 11])
    made = [add_by_symbol(user, symbol) for symbol in ("AAA", "BBB")]
    for symbol in ("AAA", "BBB"):
        server.tiingo(symbol, [10, 11, 12])
    server.requests.clear()
    return made


def during_fetch(monkeypatch, act):
    """Act once, between the first reply's arrival and its storing."""
    fetch, pending = Provider.history, [act]

    def history(self, symbol):
        found = fetch(self, symbol)
        if pending:
            pending.pop()()
        return found

    monkeypatch.setattr(Provider, "history", history)


def test_one_failure_stops_no_other_and_a_success_ends_it(server, feeds):
    server.play(prices_of("AAA"), Reply(status=500))
    outcome = refresh_feeds()
    assert (outcome.changed, str(outcome)) == ([feeds[1].pk], "1 series updated, 1 series failed.")
    assert "AAA Simulated Fund: Tiingo has a fault" in str(refresh_feeds([feeds[0].pk]))
    server.tiingo("AAA", [10, 11, 12])
    refresh_feeds()
    feed = Feed.objects.get(symbol="AAA")
    assert (feed.failing, "HTTP 500" in feed.last_error) == (False, True)


def test_only_what_is_due_and_not_paused_goes_out(server, feeds):
    assert str(refresh_feeds(due_only=True)) == "Nothing to refresh."
    earlier = timezone.now() - 13 * HOUR
    Feed.objects.update(last_attempt=earlier, last_success=earlier)
    set_paused(feeds[0], True)
    assert refresh_feeds(due_only=True).changed == [feeds[1].pk]
    assert len(server.requests) == 1


def test_a_failing_feed_waits_longer_and_longer():
    success, waits = timezone.now(), []
    feed = Feed(last_success=success, last_attempt=success)
    for _ in range(10):
        waits.append((next_refresh(feed) - feed.last_attempt) / HOUR)
        feed.last_attempt = next_refresh(feed)
    assert waits == [12, 1, 1, 2, 4, 8, 16, 32, 48, 48]


def test_one_request_serves_everyone_with_that_symbol(server, feeds, outsider):
    add_by_symbol(outsider, "AAA")
    server.requests.clear()
    outcome = refresh_feeds()
    assert (len(outcome.changed + outcome.unchanged), len(server.requests)) == (3, 2)


def test_a_run_that_is_overtaken_neither_repeats_nor_undoes_the_other(server, feeds, monkeypatch):
    def overtake():
        server.tiingo("AAA", [10, 11, 12.5, 13])
        refresh_feeds()

    during_fetch(monkeypatch, overtake)
    assert refresh_feeds().changed == []
    assert stored_rows(feeds[0].series).value.tolist() == [10, 11, 12.5, 13]
    assert [path.split("/")[3] for path, _ in server.requests] == ["AAA", "AAA", "BBB"]


@pytest.mark.parametrize("act", [disconnect, lambda feed: feed.series.delete()])
def test_a_feed_removed_during_its_fetch_stays_removed(feeds, monkeypatch, act):
    during_fetch(monkeypatch, lambda: act(feeds[0]))
    assert refresh_feeds().changed == [feeds[1].pk]
    assert Feed.objects.count() == 1


def test_no_request_is_made_inside_a_transaction(server, user, monkeypatch):
    own, depths = connection.atomic_blocks, []
    outside = len(own)  # the test's
    server.on_request = lambda: depths.append(len(own))
    server.tiingo("AAA", [10, 11])
    add_by_symbol(user, "AAA")
    refresh_feeds()
    assert depths == [outside] * 3


def test_the_command(server, feeds):
    server.play(prices_of("AAA"), Reply(status=404))
    with pytest.raises(CommandError, match="AAA Simulated Fund: Tiingo does not know AAA"):
        call_command("refresh", stdout=(out := StringIO()))
    assert out.getvalue() == "1 series updated, 1 series failed.\n"
    with pytest.raises(CommandError, match="Series 0 has no source"):
        call_command("refresh", "0")


@pytest.fixture
def public_sources(server, db):
    server.french()
    server.estr()
    for symbol in ("DGS10", "DGS3MO", "IUDSOIA"):
        server.fred(symbol)
    for currency in starter_catalog.CURRENCIES.split():
        server.ecb(currency)


def test_the_starter_catalog(public_sources, server, yahoo, client, staff):
    yahoo.charts["^SP500TR"] = yahoo_chart([10, 11], instrumentType="INDEX")
    for symbol in starter_catalog.TRACKERS.values():
        server.tiingo(symbol, [10, 11])
    client.force_login(staff)
    assert b"personal use only" in client.get(reverse("admin:starter_catalog")).content
    assert server.requests == []
    client.post(reverse("admin:starter_catalog"))
    run_waiting()
    job, site = Job.objects.get(name="starter_catalog"), SiteDefaults.current()
    assert (job.state, job.outcome.splitlines()[0]) == ("done", "47 series added.")
    assert (site.benchmark.name, site.risk_free.symbol) == ("S&P 500 Total Return", "DGS3MO")
    assert not Series.objects.filter(owner__isnull=False).exists()
    assert {style_of(factor) for factor in Factor.objects.all()} == set(STYLES)
    for category in ("US large-cap", "US small-cap", "Technology", "International", "Bonds"):
        index = usual_index(category, "USD")
        assert any(index.has_symbol(one.symbol) for one in Benchmark.objects.all())

    server.requests.clear()
    assert str(starter_catalog.add_starter_catalog()) == "0 series added; 47 there already."
    assert server.requests == []


def test_the_starter_catalog_says_what_it_could_not_add(public_sources, server, market):
    market["providers"]["tiingo"]["key"] = ""
    server.play("/graph/fredgraph.csv?id=DGS3MO", Reply(status=500))
    with pytest.raises(CommandError, match="incomplete"):
        call_command("refresh", "--starter-catalog", stdout=(out := StringIO()))
    assert "Not added: DGS3MO. FRED has a fault" in out.getvalue()
    assert "MUB. Tiingo is not set up" in out.getvalue()
    site = SiteDefaults.current()
    assert (site.benchmark, site.risk_free.symbol) == (None, "RF")
    assert not Series.objects.filter(count=0).exists()


def test_the_starter_catalog_leaves_chosen_defaults_and_a_source_that_is_down(server, db):
    chosen = make_series(None, "Chosen", [0.01], model=Benchmark)
    SiteDefaults(benchmark=chosen).save()
    server.tiingo("SPY", [10, 11])
    for symbol in starter_catalog.TRACKERS.values():
        server.play(prices_of(symbol), Reply(status=403))
    outcome = starter_catalog.add_starter_catalog()
    assert [one.name for one in outcome.added] == ["S&P 500 (index fund SPY)"]
    assert SiteDefaults.current().benchmark == chosen
    assert sum("tiingo" in path for path, _ in server.requests) == 4
