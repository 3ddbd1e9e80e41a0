from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from config.runner import run_waiting
from portfolios.models import Feed, Fund, Job, Series
from portfolios.services.feeds.refresh import refresh_feeds
from portfolios.services.feeds.setup import add_by_symbol
from portfolios.services.observations import delete_observations, stored_rows
from tests.factories import api_client, make_ledger, make_series
from tests.portfolios.providers.playing import KEY, Reply, prices_of, yahoo_chart

FEEDS = "/api/v1/feeds/"


@pytest.fixture(autouse=True)
def prices(server):
    server.tiingo("AAA", [10, 11, 12])


@pytest.fixture
def feed(user):
    made = add_by_symbol(user, "AAA")
    earlier = timezone.now() - timedelta(hours=1)
    Feed.objects.update(last_attempt=earlier, last_success=earlier)
    return made


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def post(client, name, *args, **data):
    return client.post(reverse(name, args=args), data, follow=True).text


def test_a_ticker_becomes_a_private_fund(pages, user, server):
    assert "personal use only" in pages.get(reverse("ticker-add"), {"symbol": "AAA"}).text
    assert server.requests == []
    page = post(pages, "ticker-add", symbol="aaa", shared="on")
    fund = Fund.objects.get()
    assert (fund.name, fund.owner, fund.currency, fund.count) == (
        "AAA Simulated Fund",
        user,
        "USD",
        3,
    )
    assert "Source: Tiingo" in page and "Last success" in page and KEY not in page
    assert "The source had nothing after 2024-01-03" in page


def test_what_the_catalog_has_is_offered_and_what_others_have_is_not(pages, staff, outsider):
    add_by_symbol(outsider, "AAA")
    post(signed_in(staff), "ticker-add", symbol="AAA", shared="on")
    page = post(pages, "ticker-add", symbol="AAA")
    assert "The shared catalog has this already" in page
    assert Fund.objects.get(owner=None).get_absolute_url() in page
    assert Fund.objects.count() == 2
    post(pages, "ticker-add", symbol="AAA", duplicate="")
    assert Fund.objects.count() == 3


@pytest.mark.parametrize(
    ("symbol", "message", "status"),
    [("NOPE", "does not know NOPE", 400), ("DOWN", "HTTP 500", 422), ("HUGE", "too large", 422)],
)
def test_a_failed_first_fetch_leaves_nothing(pages, api, server, symbol, message, status):
    server.play(prices_of("DOWN"), Reply(status=500))
    server.tiingo("HUGE", [1e20])
    assert message in post(pages, "ticker-add", symbol=symbol)
    reply = api.post(FEEDS, {"symbol": symbol})
    assert (reply.status_code, message in reply.text) == (status, True)
    assert not Series.objects.exists()


def test_a_sources_name_for_a_fund_stays_text(pages, yahoo):
    yahoo.charts["X.L"] = yahoo_chart([1, 2], longName="<b>\0A\n" + "x" * 300)
    assert "<b>A" not in post(pages, "ticker-add", symbol="X.L")
    assert Fund.objects.get().name == "<b>A " + "x" * 195


def test_refresh_pause_and_disconnect(pages, feed, server):
    server.tiingo("AAA", [10, 11, 12, 13])
    assert "Paused" in post(pages, "feed-pause", feed.pk)
    assert "Resume it first" in post(pages, "feed-refresh", feed.pk)
    post(pages, "feed-pause", feed.pk, resume="")
    post(pages, "feed-refresh", feed.pk)
    assert "less than 5 minutes ago" in post(pages, "feed-refresh", feed.pk)
    run_waiting()
    assert Job.objects.get(name="refresh").outcome == "1 series updated."
    assert "Connect a source" in post(pages, "feed-disconnect", feed.pk)
    assert (Feed.objects.count(), Fund.objects.get().count) == (0, 4)
    assert "Source: Tiingo" in post(pages, "feed-connect", feed.pk, symbol="AAA")


def test_an_error_shows_wherever_the_source_does(server, staff):
    server.fred("DGS10")
    pk = add_by_symbol(staff, "DGS10", shared=True).pk
    server.play("/graph/fredgraph.csv?id=DGS10", Reply(status=503))
    refresh_feeds()
    client = signed_in(staff)
    for address in (
        reverse("series-data", args=[pk]),
        reverse("market-data") + "?role=rate",
        reverse("admin:portfolios_riskfreerate_changelist") + "?source=failing",
        reverse("admin:portfolios_riskfreerate_change", args=[pk]),
    ):
        assert "FRED has a fault of its own (HTTP 503)" in client.get(address).text


def test_differences_are_shown_and_can_be_given_up(pages, api, feed):
    rows = {"observations": [{"date": "2024-01-02", "close": 11.5, "adjusted_close": 11}]}
    api.post(f"/api/v1/funds/{feed.pk}/prices/", rows)
    delete_observations(feed.series, [feed.series.first_date])
    assert "2 rows differ" in pages.get(reverse("series-data", args=[feed.pk])).text
    page = pages.get(reverse("feed-differences", args=[feed.pk])).text
    assert ">11.5<" in page and ">Deleted<" in page
    assert "Took 1 row" in post(pages, "feed-differences", feed.pk, date="2024-01-01")
    [left] = api.get(f"{FEEDS}{feed.pk}/differences/").json()["results"]
    assert (left["stored"]["value"], left["provider"]["value"]) == (11.5, 11)
    assert api.post(f"{FEEDS}{feed.pk}/differences/", {}).json() == {"taken": 1}
    assert stored_rows(feed.series).value.tolist() == [10, 11, 12]


def test_a_ledgers_unpriced_funds(pages, api, user, server, yahoo):
    symbols = {"AAA": "USD", "OTHER": "USD", "BP": "GBP", "": "USD"}
    funds = [make_series(user, f"Fund {s}", symbol=s, currency=c) for s, c in symbols.items()]
    buys = [("2024-01-02", "buy", fund, {"units": 1, "price": 11}) for fund in funds]
    ledger = make_ledger(user, *buys)
    for symbol in ("OTHER", "BP"):
        server.tiingo(symbol, [30, 33])
    assert pages.get(reverse("ledger-prices", args=[ledger.pk])).status_code == 200
    for tab in ("portfolio", "ledger-value"):
        page = pages.get(reverse(tab, args=[ledger.pk])).text
        assert reverse("ledger-prices", args=[ledger.pk]) in page
    assert server.requests == []
    reply = api.post(f"/api/v1/portfolios/{ledger.pk}/feeds/").json()
    assert reply["skipped"] == [{"fund": funds[3].pk, "reason": "It has no symbol."}]
    run_waiting()
    page = pages.get(reverse("ledger-prices", args=[ledger.pk])).text
    assert "3.00 times the prices that you traded at" in page
    assert "in USD, but the series is in GBP" in page

    yahoo.charts["BP.L"] = yahoo_chart([1090, 1105], currency="GBp")
    field = f"symbol-{funds[2].pk}"
    assert "takes a symbol such as" in post(pages, "ledger-prices", ledger.pk, **{field: "B P"})
    post(pages, "ledger-prices", ledger.pk, **{field: "BP.L"})
    run_waiting()
    assert [stored_rows(fund).value.tolist() for fund in funds] == [
        [10, 11, 12],
        [],
        [10.9, 11.05],
        [],
    ]


def test_the_api(api, user):
    made = api.post(FEEDS, {"symbol": "AAA"})
    assert (made.status_code, made.json()["provider"]) == (201, "tiingo")
    address = f"{FEEDS}{made.json()['id']}/"
    repeated = api.post(FEEDS, {"symbol": "AAA"})
    assert (repeated.status_code, repeated.json()["series"]) == (409, made.json()["id"])
    assert api.post(f"{address}refresh/").status_code == 429
    Feed.objects.update(last_attempt=None)
    assert api.post(f"{address}refresh/").json() == {"job": str(Job.objects.get(name="refresh").pk)}
    assert api.patch(address, {"paused": True}).json()["paused"]
    assert api.patch(address, {}).json()["paused"]
    assert api.delete(address).status_code == 204
    assert api.post(FEEDS, {"symbol": "AAA", "series": made.json()["id"]}).status_code == 201
    assert api.post(FEEDS, {"symbol": "AAA", "shared": True}).status_code == 403
    listing = api.get("/api/v1/providers/")
    assert len(listing.json()["results"]) == 6 and KEY not in listing.text


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "symbol"),
        ({"symbol": "A\0"}, "symbol"),
        ({"symbol": "A", "provider": "mine"}, "provider"),
        ({"symbol": "A", "provider": "yahoo"}, "provider"),
        ({"symbol": "A", "series": 10**30}, "series"),
        ({"symbol": "A", "replace": True}, "replace"),
    ],
)
def test_bad_input_names_its_field(api, server, body, field):
    reply = api.post(FEEDS, body)
    assert (reply.status_code, list(reply.json()), server.requests) == (400, [field], [])


def test_a_users_feeds_and_fetches_are_bounded(api, market, server):
    market |= {"feeds_per_user": 1, "fetches_per_hour": 2}
    assert [api.post(FEEDS, {"symbol": s}).status_code for s in ("NOPE", "AAA")] == [400, 201]
    assert "You can keep 1 series" in api.post(FEEDS, {"symbol": "BBB"}).text
    Feed.objects.all().delete()
    assert api.post(FEEDS, {"symbol": "BBB"}).status_code == 429
    assert not any("BBB" in path for path, _ in server.requests)


def test_only_whoever_may_edit_a_series_may_touch_its_feed(feed, staff, outsider, server):
    shared = add_by_symbol(staff, "AAA", shared=True)
    client, api = signed_in(outsider), api_client(outsider)
    server.requests.clear()
    assert [one["id"] for one in api.get(FEEDS).json()["results"]] == [shared.pk]
    for pk, status in ((feed.pk, 404), (shared.pk, 403)):
        for name in ("connect", "refresh", "pause", "disconnect", "differences"):
            reply = client.post(reverse(f"feed-{name}", args=[pk]), {"symbol": "AAA"})
            assert reply.status_code == status
        for send, tail in ((api.delete, ""), (api.patch, ""), (api.post, "refresh/")):
            assert send(f"{FEEDS}{pk}/{tail}").status_code == status
    assert api.post(FEEDS, {"symbol": "AAA", "series": feed.pk}).status_code == 400
    assert api.post(FEEDS, {"symbol": "AAA", "series": shared.pk}).status_code == 403
    assert client.post(reverse("admin:starter_catalog")).status_code == 302
    assert (server.requests, Job.objects.filter(user=outsider).count()) == ([], 0)
