"""The pinned yfinance itself, which gets its replies from here and contacts nobody."""

import json
from types import SimpleNamespace

import pytest

from portfolios.services.feeds.sources import Sources
from tests.portfolios.providers.playing import yahoo_chart
from tests.portfolios.providers.test_payouts import total
from tests.portfolios.providers.test_providers import fetch, pairs


@pytest.fixture
def real_yfinance(market, monkeypatch, tmp_path_factory):
    """The installed package, with `charts` in place of its requests."""
    from yfinance.data import YfData

    charts, folder = {}, tmp_path_factory.mktemp("yfinance")
    market["providers"]["yahoo"] = {"cache_dir": str(folder)}

    def get(self, url, **options):
        missing = {"chart": {"result": None, "error": {"code": "Not Found", "description": "None"}}}
        text = json.dumps(charts.get(url.rpartition("/")[2], missing))
        return SimpleNamespace(text=text, status_code=200, json=lambda: json.loads(text))

    for name in ("get", "cache_get", "post", "_make_request"):
        monkeypatch.setattr(YfData, name, get)
    return charts


def whole(chart):
    """With the parts of a reply that only yfinance itself reads."""
    result = chart["chart"]["result"][0]
    quote, meta = result["indicators"]["quote"][0], result["meta"]
    quote |= dict.fromkeys(("open", "high", "low", "volume"), quote["close"])
    session = {"start": result["timestamp"][-1], **meta["currentTradingPeriod"]["regular"]}
    meta["currentTradingPeriod"] = {
        part: {**session, "gmtoffset": 0, "timezone": ""} for part in ("pre", "regular", "post")
    }
    meta["validRanges"], chart["chart"]["error"] = ["1d", "max"], None
    return chart


@pytest.mark.parametrize("has_rate", [True, False])
def test_a_dividend_in_dollars_is_converted_at_the_rate_of_its_day(real_yfinance, has_rate):
    paid = {"dividends": {2: {"amount": 0.25, "currency": "USD"}}}
    levels = [999.75, 999.75, 980, 980]  # as if it were a quarter of a penny
    real_yfinance["A.L"] = whole(
        yahoo_chart([1000, 1000, 980, 980], levels, currency="GBp", events=paid)
    )
    rate = yahoo_chart([0.7, 0.7, 0.8, 0.9], instrumentType="CURRENCY", currency="GBP")
    real_yfinance |= {"USDGBP=X": whole(rate)} if has_rate else {}
    history = fetch("yahoo", "A.L")
    if has_rate:
        assert pairs(history.rows, "distribution") == [["2024-01-03", pytest.approx(20)]]
        assert (total(history.rows), history.doubts) == (pytest.approx(0), ())
    else:
        assert pairs(history.rows, "distribution") == []
        assert "another currency" in str(history.doubts[0])


def test_the_real_search(real_yfinance):
    real_yfinance["search"] = {"quotes": [{"symbol": "SAP.DE", "quoteType": "EQUITY"}, {}]}
    assert Sources()["yahoo"].listings("DE0007164600") == ["SAP.DE"]
