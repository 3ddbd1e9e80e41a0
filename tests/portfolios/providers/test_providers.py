import json
import subprocess
import sys
from datetime import date, datetime

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from portfolios.providers import PROVIDERS, ProviderError, parsing
from portfolios.services.feeds.sources import Sources
from tests.portfolios.providers.playing import (
    FIVE_FACTORS,
    MOMENTUM,
    Reply,
    YFRateLimitError,
    prices_of,
    yahoo_chart,
)


def fetch(code, symbol):
    return Sources()[code].history(symbol)


def pairs(rows, column="value"):
    found = zip(rows.date.astype(str).tolist(), getattr(rows, column).tolist(), strict=True)
    return [[day, value] for day, value in found if not np.isnan(value)]


def set_clock(monkeypatch, moment):
    monkeypatch.setattr(parsing, "now", lambda: datetime.fromisoformat(moment))


def check_sample(samples, name, rows, column="value"):
    wanted, found = (
        json.loads((samples / "data/expected.json").read_text())[name],
        pairs(rows, column),
    )
    assert len(found) == wanted["count"]
    for (day, value), end in ((found[0], "first"), (found[-1], "last")):
        assert [day, value] == [wanted[end][0], pytest.approx(wanted[end][1])]
    return wanted


@pytest.mark.parametrize(
    "name", ["aapl-split-dividend", "asx-timezone", "msft-dividends", "muv2", "ocdo-pence"]
)
def test_real_yahoo_replies(samples, yahoo, name):
    name = f"provider-replies/yahoo-chart-{name}.json"
    yahoo.charts["X"] = json.loads((samples / "data" / name).read_text())
    history = fetch("yahoo", "X")
    wanted = check_sample(samples, name, history.rows, "adjusted_close")
    assert pairs(history.rows, "distribution") == wanted["events"].get("dividends", [])
    splits = [[day, f"{ratio:g}:1"] for day, ratio in pairs(history.rows, "split")]
    assert splits == wanted["events"].get("splits", [])
    assert history.currency == wanted["currency"].replace("GBp", "GBX")


@pytest.mark.parametrize(
    ("code", "symbol", "path", "name"),
    [
        ("tiingo", "GOOGL", prices_of("GOOGL"), "provider-replies/tiingo-googl-daily.json"),
        ("fred", "DGS10", "/graph/fredgraph.csv", "rates/fred-dgs10-old-dots.csv"),
        ("fred", "DGS10", "/graph/fredgraph.csv", "rates/fred-dgs10-new-full.csv"),
        ("mfapi", "125497", "/mf/125497", "prices/mfapi-125497.json"),
    ],
)
def test_other_real_replies(samples, server, code, symbol, path, name):
    server.play(path, (samples / "data" / name).read_bytes())
    check_sample(samples, name, fetch(code, symbol).rows)


def test_real_french_files(samples, server):
    for path, name in ((FIVE_FACTORS, "5-factors"), (MOMENTUM, "momentum")):
        server.play(path, (samples / f"data/provider-replies/french-{name}-daily.zip").read_bytes())
    assert pairs(fetch("french", "HML").rows)[0] == ["1963-07-01", pytest.approx(-0.0034)]
    assert pairs(fetch("french", "Mom").rows)[-1] == ["2026-05-29", pytest.approx(-0.0168)]


def test_one_french_download_serves_all_its_monthly_columns(server):
    server.french()
    french = Sources()["french"]
    found = [french.history(symbol) for symbol in ("mkt-rf", "SMB", "RF", "MOM")]
    assert [one.role for one in found] == ["factor", "factor", "rate", "factor"]
    for one in found:
        assert one.frequency == "monthly"
        assert one.rows.value == pytest.approx(np.arange(1, 13) / 1000)
    assert [path for path, _ in server.requests] == [FIVE_FACTORS, MOMENTUM]


def test_fred_is_in_percent_however_low_and_a_cut_number_is_not_used(server):
    server.fred("DGS10")
    assert fetch("fred", "dgs10").rows.value == pytest.approx([0.0045, 0.005])
    cut = "observation_date,DGS10\n2024-01-02,3.95\n2024-01-03,3.91\n2024-01-04,3"
    server.play("/graph/fredgraph.csv?id=DGS10", Reply(cut, fault="unmeasured"))
    assert fetch("fred", "DGS10").rows.value == pytest.approx([0.0395, 0.0391])


def test_ecb_prices_a_euro(server):
    server.ecb("USD")
    history = fetch("ecb", "usd")
    assert (history.base, history.currency) == ("EUR", "USD")
    assert pairs(history.rows) == [["2024-01-02", 1.0956], ["2024-01-03", 1.0919]]


@pytest.mark.parametrize(
    ("name", "price_only"),
    [
        ("A Dividend Yield Fund - Growth", False),
        ("A Growth Fund - IDCW", True),
        ("A Fund", True),
        ("A Fund - Direct Plan - Cumulative Option", False),
        ("A Fund - Non-Cumulative", True),
    ],
)
def test_mfapi_is_day_first_skips_zeros_and_marks_payout_plans(server, name, price_only):
    navs = {"04-01-2024": "10.20", "03-01-2024": "0.00000", "02-01-2024": "10.10"}
    data = [{"date": day, "nav": nav} for day, nav in navs.items()]
    server.play("/mf/100001", json.dumps({"meta": {"scheme_name": name}, "data": data}))
    history = fetch("mfapi", "100001")
    assert pairs(history.rows) == [["2024-01-02", 10.1], ["2024-01-04", 10.2]]
    assert (history.name, history.currency, history.price_only) == (name, "INR", price_only)


def test_mfapi_reports_an_unknown_scheme_as_a_success(server):
    server.play("/mf/100001", '{"meta": {}, "data": [], "status": "SUCCESS"}')
    with pytest.raises(ProviderError, match="has no data for 100001"):
        fetch("mfapi", "100001")


@pytest.mark.parametrize(
    ("moment", "instrument", "last_day"),
    [
        ("2024-01-02T23:30Z", "ETF", 2),  # the morning of the 3rd in Sydney
        ("2024-01-03T05:30Z", "ETF", 2),  # just closed
        ("2024-01-03T06:30Z", "ETF", 3),
        ("2024-01-03T06:30Z", "MUTUALFUND", 2),
        ("2024-01-03T13:30Z", "MUTUALFUND", 3),
    ],
)
def test_sydneys_dates_and_its_unfinished_day(yahoo, monkeypatch, moment, instrument, last_day):
    yahoo.charts["A.AX"] = yahoo_chart(
        [1, 2, 3], zone="Australia/Sydney", instrumentType=instrument
    )
    set_clock(monkeypatch, moment)
    days = fetch("yahoo", "A.AX").rows.date.tolist()
    assert days == [date(2024, 1, day) for day in range(1, last_day + 1)]


def test_tiingo_leaves_out_a_day_that_is_still_trading(server, monkeypatch):
    server.tiingo("AAA", [1, 2, 3])
    set_clock(monkeypatch, "2024-01-03T20:00Z")
    assert fetch("tiingo", "AAA").rows.value.tolist() == [1, 2]


@pytest.mark.parametrize(("name", "price_only"), [("S&P 500", True), ("S&P 500 (TR)", False)])
def test_an_index_is_a_benchmark_that_may_lack_dividends(yahoo, name, price_only):
    yahoo.charts["^X"] = yahoo_chart([1, None, 2], instrumentType="INDEX", longName=name)
    history = fetch("yahoo", "^X")
    assert (history.role, history.price_only, len(history.rows)) == ("benchmark", price_only, 2)


def test_adjusted_closes_that_ignore_a_distribution_are_dropped(yahoo):
    events = {"dividends": {1: {"amount": 0.5}}, "capitalGains": {1: {"amount": 0.25}}}
    yahoo.charts["X"] = yahoo_chart([10, 9], events=events)
    history = fetch("yahoo", "X")
    assert pairs(history.rows, "adjusted_close") == []
    assert pairs(history.rows, "distribution") == [["2024-01-02", 0.75]]
    assert "may be counted twice" in history.doubts[0].reason


@pytest.mark.parametrize(
    ("error", "message"),
    [(YFRateLimitError(), "too many requests"), (OSError("crumb=abc"), r"read \(OSError\)\.$")],
)
def test_yfinances_errors(yahoo, error, message):
    yahoo.charts["X"] = error
    with pytest.raises(ProviderError, match=message):
        fetch("yahoo", "X")
    assert (len(yahoo.asked), yahoo.config.debug.hide_exceptions) == (3, False)


def test_what_is_missing_is_told_only_to_staff_and_the_log(
    yahoo, monkeypatch, caplog, client, user
):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    with pytest.raises(ValidationError, match="Yahoo Finance is not set up") as raised:
        Sources().resolve("VOO")
    client.force_login(user)
    seen = str(raised.value) + client.get("/api/v1/providers/").text
    seen += client.get(reverse("ticker-add")).text
    user.is_staff = True
    user.save()
    for words in ("needs a key", "pip install"):
        assert words not in seen
        assert words in caplog.text and words in client.get(reverse("ticker-add")).text


def test_starting_a_site_does_not_import_yfinance():
    script = (
        "import sys, django; django.setup(); import config.urls;"
        "from portfolios.services.feeds.sources import Sources;"
        "[one.remedy() for one in Sources()]; sys.exit('yfinance' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("code", PROVIDERS)
def test_a_symbol_cannot_alter_the_address(server, yahoo, code):
    for symbol in (
        "..",
        "A/../C",
        "A?b=c",
        "DGS10&id=X;",
        "A#",
        "A%2F",
        "A B",
        "A\nB",
        "١٢٣٤٥٦",
        "",
    ):
        with pytest.raises(ProviderError, match="takes a symbol such as"):
            fetch(code, symbol)
    assert server.requests == yahoo.asked == []


@pytest.mark.parametrize(
    ("typed", "code", "symbol"),
    [
        (" voo ", "tiingo", "VOO"),
        ("brk.b", "tiingo", "BRK-B"),
        ("CMA", "tiingo", "CMA"),
        ("vwrl.l", "yahoo", "VWRL.L"),
        ("M&M.NS", "yahoo", "M&M.NS"),
        ("^sp500tr", "yahoo", "^SP500TR"),
        ("dgs10", "fred", "DGS10"),
        ("MKT-RF", "french", "Mkt-RF"),
        ("eur/usd", "ecb", "EUR/USD"),
        ("usdeur", "ecb", "USD/EUR"),
        ("GBPUSD=X", "ecb", "GBP/USD"),
        ("€str", "ecb", "ESTR"),
        ("sonia", "fred", "IUDSOIA"),
        ("125497", "mfapi", "125497"),
    ],
)
def test_the_source_follows_from_the_symbol(server, yahoo, typed, code, symbol):
    provider, spelled = Sources().resolve(typed)
    assert (provider.code, spelled) == (code, symbol)
