"""Listings, exchange rates, risk-free rates, and the choices made of them."""

import pytest

from portfolios.providers import ProviderError
from portfolios.services.feeds import yardsticks
from portfolios.services.feeds.setup import add_by_symbol
from portfolios.services.feeds.sources import Sources
from tests.portfolios.providers.playing import YFRateLimitError, yahoo_chart
from tests.portfolios.providers.test_providers import fetch, pairs


def test_listings_put_the_ticker_first_and_leave_out_what_cannot_be_held(yahoo):
    option = {"symbol": "SAP250117C00100000", "quoteType": "OPTION"}
    yahoo.searches["sap"] = ["SAPX", "SAP.DE", option, "SAP", "A B", "SAP.DE", "SAP.TO"]
    assert Sources()["yahoo"].listings(" sap ") == ["SAP", "SAP.DE", "SAP.TO", "SAPX"]
    assert Sources()["yahoo"].listings("IE00B4L5Y983") == Sources()["fred"].listings("sap") == []


def test_listings_fail_as_a_history_does(yahoo, market):
    yahoo.searches["X"] = YFRateLimitError()
    with pytest.raises(ProviderError, match="too many requests"):
        Sources()["yahoo"].listings("X")
    market["providers"]["yahoo"]["enabled"] = False
    with pytest.raises(ProviderError, match="turned off"):
        Sources()["yahoo"].listings("X")
    assert len(yahoo.asked) == 3


@pytest.mark.parametrize(
    ("typed", "base", "quote", "rates"),
    [
        ("EURUSD", "EUR", "USD", [1.25, 1.6]),
        ("usd/eur", "USD", "EUR", [0.8, 0.625]),
        ("GBP/USD", "GBP", "USD", [2]),
    ],
)
def test_the_ecb_gives_a_pair_as_it_is_named(server, user, typed, base, quote, rates):
    server.ecb_series("EXR/D.USD.EUR.SP00.A", {"2024-01-02": 1.25, "2024-01-03": 1.6})
    server.ecb_series("EXR/D.GBP.EUR.SP00.A", {"2024-01-02": "", "2024-01-03": 0.8})
    series = add_by_symbol(user, typed).series
    assert (series.role, series.base, series.currency) == ("fx", base, quote)
    assert fetch("ecb", typed).rows.value == pytest.approx(rates)


def test_yahoo_is_the_next_source_of_a_pair(yahoo, market, user):
    market["providers"]["ecb"]["enabled"] = False
    yahoo.charts["USDTWD=X"] = yahoo_chart([31, 32], instrumentType="CURRENCY", currency="TWD")
    series = add_by_symbol(user, "USD/TWD").series
    assert (series.name, series.base, series.currency, series.count) == ("USD/TWD", "USD", "TWD", 2)


def test_overnight_rates_are_what_a_year_of_their_interest_comes_to(server):
    def year_of(percent, days):
        money = 1
        for _ in range(365):
            money += money * percent / 100 / days
        return pytest.approx(money - 1)

    server.estr()
    euro = fetch("ecb", "ESTR")
    assert (euro.currency, euro.role, euro.kind) == ("EUR", "rate", "yield")
    assert pairs(euro.rows) == [
        ["2019-09-30", year_of(-0.536, 360)],
        ["2019-10-01", year_of(-0.549, 360)],
        ["2024-01-02", year_of(3.906, 360)],
    ]
    server.fred("IUDSOIA")
    pound = fetch("fred", "SONIA")
    assert (pound.currency, pound.rows.value[-1]) == ("GBP", year_of(0.5, 365))


def test_each_currency_has_choices_that_the_sources_take(server, yahoo):
    assert [one.symbol for one in yardsticks.risk_free("USD")] == ["DGS3MO", "RF"]
    assert yardsticks.risk_free("JPY") == yardsticks.exchange_rate("GBX", "GBP") == ()
    assert yardsticks.exchange_rate("CHF", "EUR") == yardsticks.exchange_rate("EUR", "CHF")
    groups = [*yardsticks.INDEXES, yardsticks.exchange_rate("USD", "GBX")]
    for currency in ("USD", "EUR", "GBX", "JPY"):
        groups += [yardsticks.risk_free(currency), yardsticks.benchmark(currency)]
    for choice in sum(groups, ()):
        assert Sources().resolve(choice.symbol, choice.provider)
