import gzip
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from types import SimpleNamespace
from urllib.parse import urlsplit

import httpx
import pytest

from portfolios.providers import ProviderError, download
from portfolios.services.feeds.sources import Sources
from tests.portfolios.providers.playing import KEY, Player, Reply, prices_of, tiingo_prices

PATH, GOOD = prices_of("AAA"), tiingo_prices([10, 11])
GZIP = {"Content-Encoding": "gzip"}


def closes(sources=None):
    return (sources or Sources())["tiingo"].history("AAA").rows.value.tolist()


@pytest.fixture
def waits(monkeypatch):
    slept = []
    clock = SimpleNamespace(monotonic=download.time.monotonic, sleep=slept.append)
    monkeypatch.setattr(download, "time", clock)
    return slept


def test_the_test_settings_reach_no_provider(settings):
    providers = dict(settings.MARKET_DATA["providers"])
    assert not providers.pop("yahoo")["enabled"]
    assert {urlsplit(one["address"]).hostname for one in providers.values()} == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("reply", "message", "tries"),
    [
        (Reply(status=429), "too many requests", 3),
        (Reply(status=500), "HTTP 500", 3),
        (Reply(f"Invalid token {KEY}", 403), "refused this site", 1),
        (Reply(status=404), "does not know AAA", 1),
        (Reply(status=400), "HTTP 400", 1),
        (Reply("<!doctype html><p>Are you human?"), "a web page instead of data", 1),
        (Reply(GOOD, fault="cut"), "cut short", 3),
        (Reply(GOOD[:-30], fault="unmeasured"), "could not be read", 1),
        (Reply(gzip.compress(GOOD.encode())[:-9], headers=GZIP), "cut short", 3),
        (Reply(""), "was empty", 1),
        (Reply("[]"), "has no data for AAA", 1),
        (Reply(f'{{"detail": "{KEY}"}}'), "could not be read", 1),
        (Reply("You have run over your 500 symbol look up"), "used up its Tiingo allowance", 1),
        (Reply(" " * 6000 + GOOD, fault="unmeasured"), "is larger than", 1),
        (Reply(gzip.compress(b" " * 10**6), headers=GZIP), "is larger than", 1),
        (Reply(status=302, headers={"Location": PATH}), "redirected too often", 4),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_without_the_key_or_address(server, market, caplog, reply, message, tries):
    caplog.set_level("DEBUG")
    market["limits"]["size"] = 5000
    server.play(PATH, reply)
    with pytest.raises(ProviderError, match=message) as raised:
        closes()
    assert len(server.requests) == tries
    assert KEY not in f"{raised.value} {caplog.text} {Sources()['tiingo']!r}"
    assert "127.0.0.1" not in str(raised.value)


def test_an_unreachable_source(market):
    with pytest.raises(ProviderError, match="FRED could not be reached"):
        Sources()["fred"].history("DGS10")


@pytest.mark.parametrize(
    ("fault", "limits"), [("silent", {"timeout": 0.05}), ("dripping", {"deadline": 0.2})]
)
def test_a_slow_reply_is_given_up(server, market, fault, limits):
    market["limits"] |= limits
    server.play(PATH, Reply(GOOD, fault=fault))
    with pytest.raises(ProviderError, match="did not answer in time"):
        closes()


def test_the_key_goes_in_a_header_and_gzip_is_read(server):
    server.play(PATH, Reply(gzip.compress(GOOD.encode()), headers=GZIP))
    assert closes() == [10, 11]
    [(path, headers)] = server.requests
    assert (headers["Authorization"], KEY in path) == (f"Token {KEY}", False)


def test_retries_wait_as_told_or_else_longer_each_time(server, market, waits):
    market["limits"] |= {"first_wait": 1, "tries": 4}
    told = Reply(status=429, headers={"Retry-After": "7"})
    server.play(PATH, Reply(status=500), Reply(status=503), told, GOOD)
    assert closes() == [10, 11]
    assert waits == [1, 2, 7]


def test_retry_after_may_be_a_date_or_nonsense():
    in_an_hour = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    assert download.retry_after(in_an_hour) == pytest.approx(3600, abs=60)
    assert download.retry_after("Wed, 21 Oct 2015 07:28:00 GMT") == 0
    assert {download.retry_after(text) for text in ("", "soon", "-3", "nan", "²")} == {None}


def test_a_long_pause_is_honored_by_asking_no_more(server, waits):
    server.play(PATH, Reply(status=429, headers={"Retry-After": "3600"}), GOOD)
    sources = Sources()
    for message in ("too many requests", "asked for a pause"):
        with pytest.raises(ProviderError, match=message):
            closes(sources)
    assert (len(server.requests), waits) == (1, [])


def test_too_many_requests_pause_a_source_even_if_it_names_no_time(server):
    server.play(PATH, *[Reply(status=429)] * 3, GOOD)
    server.fred("DGS10")
    sources = Sources()
    for message in ("too many requests", "asked for a pause"):
        with pytest.raises(ProviderError, match=message):
            closes(sources)
    assert len(server.requests) == 3
    assert len(sources["fred"].history("DGS10").rows)


def test_fred_gets_the_http_librarys_own_user_agent(server):
    server.fred("DGS10")
    Sources()["fred"].history("DGS10")
    with httpx.Client() as client:
        assert server.requests[0][1]["User-Agent"] == client.headers["User-Agent"]


def test_a_redirect_is_followed_only_on_the_same_host(server):
    server.play("/moved", GOOD)
    server.play(PATH, Reply(status=301, headers={"Location": "/moved"}))
    assert closes() == [10, 11]
    with Player() as other:
        server.play(PATH, Reply(status=302, headers={"Location": f"{other.url}/moved"}))
        with pytest.raises(ProviderError, match="another host"):
            closes()
        assert other.requests == []
