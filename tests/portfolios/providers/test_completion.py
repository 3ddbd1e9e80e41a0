"""The one job that fetches all that a portfolio needs."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from config.runner import run_waiting
from portfolios.models import Benchmark, Feed, Job, RiskFreeRate, Series, SiteDefaults
from portfolios.services.feeds.completion import complete
from portfolios.services.feeds.setup import add_by_symbol
from portfolios.services.observations import stored_rows
from tests.factories import make_group, make_ledger, make_portfolio, make_series
from tests.stand_ins.market import Market
from tests.stand_ins.sources import play

APPLE = "US0378331005"


@pytest.fixture
def market(played):
    """Short, and so quick to store."""
    played.market = played.yahoo.market = Market(years=0.3)
    play(played.server, played.market)
    return played.market


def buys(fund, listing, rows=(5, 25, 45), times=1, currency=""):
    days, fields = listing.market.days.tolist(), {"units": 10, "currency": currency}
    prices = listing.closes * times
    return [(days[row], "buy", fund, {"price": prices[row], **fields}) for row in rows]


def fetch(portfolio, **symbols):
    said = complete(portfolio, {int(pk): text for pk, text in symbols.items()}, lambda *_: None)
    portfolio.refresh_from_db()
    return said


def followed(fund):
    return Feed.objects.filter(pk=fund.pk).values_list("symbol", flat=True).first()


def test_an_empty_site_gets_it_all_privately_and_a_repeat_asks_nothing(user, market, played):
    fund = make_series(user, "ACME", symbol="ACME")
    ledger = make_ledger(user, *buys(fund, market.list("ACME", "Acme")), currency="EUR")
    assert fetch(ledger) == (
        "Fetched prices for 1 fund, 1 exchange rate, 1 risk-free rate and 7 market benchmarks."
    )
    assert (ledger.benchmark.symbol, ledger.risk_free.symbol) == ("EUNL.DE", "ESTR")
    assert ledger.last_fetch == {"obstacle": "", "unfound": {}}
    assert not Series.objects.filter(owner=None).exists()
    asked = len(played.yahoo.asked), len(played.server.requests)
    assert fetch(ledger) == "There was nothing new to fetch."
    assert (len(played.yahoo.asked), len(played.server.requests)) == asked

    old = timezone.now() - timedelta(2)
    Feed.objects.filter(pk=fund.pk).update(last_success=old, last_attempt=old)
    fetch(ledger)
    assert played.yahoo.asked[asked[0] :] == ["ACME"]


@pytest.mark.parametrize(("currency", "times"), [("GBP", 0.01), ("GBX", 1)])
def test_the_listing_is_the_one_that_the_trades_match(user, market, currency, times):
    market.list("BP", "BP plc", price=30)
    london = market.list("BP.L", "BP plc", "GBp", price=450)
    fund = make_series(user, "BP", symbol="BP.", currency=currency)
    fetch(make_ledger(user, *buys(fund, london, times=times), currency="GBP"))
    assert stored_rows(fund).value == pytest.approx(london.closes * times)


def test_a_namesake_on_the_first_exchange_is_passed_over(user, market):
    market.list("SAN.PA", "Sanofi", "EUR", price=90)
    fund = make_series(user, "SAN", symbol="SAN", currency="EUR")
    fetch(make_ledger(user, *buys(fund, market.list("SAN.MC", "Santander", "EUR", price=4))))
    assert followed(fund) == "SAN.MC"


@pytest.mark.parametrize("codes", [{"isin": APPLE}, {"symbol": APPLE[2:11]}])
def test_a_listing_in_dollars_is_held_against_trades_in_euros(user, market, codes):
    listing = market.list("AAPL", "Apple Inc.", isin=APPLE)
    fund = make_series(user, "APPLE", currency="EUR", **codes)
    trades = buys(fund, listing, times=1 / market.per_euro("USD"))
    fetch(make_ledger(user, *trades, currency="EUR"))
    fund.refresh_from_db()
    assert (followed(fund), fund.currency) == ("AAPL", "USD")


def test_what_the_trades_contradict_is_refused_even_by_isin_or_typed(user, market):
    fund = make_series(user, "Apple", symbol="AAPL", isin=APPLE)
    ledger = make_ledger(user, *buys(fund, market.list("AAPL", "Apple", isin=APPLE), times=0.8))
    for typed in ("", "AAPL"):
        fetch(ledger, **{str(fund.pk): typed})
        assert "above the prices that you traded at" in ledger.last_fetch["unfound"][str(fund.pk)]
        assert not followed(fund)


def test_trades_in_the_wrong_currency_are_pointed_out(user, market):
    fund = make_series(user, "VUSA", symbol="VUSA.L")
    ledger = make_ledger(user, *buys(fund, market.list("VUSA.L", "Tracker", "GBP")))
    fetch(ledger)
    assert "but in GBP. Is USD the right" in ledger.last_fetch["unfound"][str(fund.pk)]


@pytest.mark.parametrize(
    ("name", "symbol", "currency", "found"),
    [
        ("ACME", "ACME", "USD", "ACME"),
        ("ACME ROBOT CORP", "ACME", "USD", "ACME"),
        ("Atlantic Cement", "ACME", "USD", None),
        ("ACME", "ACME", "CAD", None),
        ("ACME", "ACME", "EUR", None),
        ("Rhein Metals", "ACME", "EUR", "ACME.DE"),
    ],
)
def test_without_trades_currency_and_name_must_agree(user, market, name, symbol, currency, found):
    market.list("ACME", "Acme Robotics")
    market.list("ACME.DE", "Rheinische Metall", "EUR")
    fund = make_series(user, name, symbol=symbol, currency=currency)
    allocation = make_portfolio(user, [(fund, 1)])
    fetch(allocation)
    assert followed(fund) == found
    if not found:
        assert "If that is it, enter ACME" in allocation.last_fetch["unfound"][str(fund.pk)]
        fetch(allocation, **{str(fund.pk): "acme"})
        assert followed(fund) == "ACME"


def test_options_bonds_and_fixed_prices_are_not_asked_for(user, market, played):
    funds = [
        make_series(user, "ACME 01/19/2024 150.00 C", symbol="ACME240119C00150000"),
        make_series(user, "US Treasury 4% 2030", symbol="T30", per_100=True),
        make_series(user, "Money fund", symbol="CASXX", fixed_price=1),
        writer := make_series(user, "Global Covered Call ETF", symbol="GCC"),
    ]
    listing = market.list("GCC", "Global Covered Call ETF", price=1)
    ledger = make_ledger(user, *(one for fund in funds for one in buys(fund, listing)))
    fetch(ledger)
    assert not {fund.symbol for fund in funds[:3]} & set(played.yahoo.asked)
    assert followed(writer) and set(ledger.last_fetch["unfound"]) == {str(f.pk) for f in funds[:2]}


def test_a_source_that_is_down_is_given_up_and_named_once(user, market, played):
    funds = [make_series(user, f"F{n}", symbol=f"F{n}") for n in range(12)]
    trades = [buys(fund, market.list(fund.symbol, "Fund"), [5])[0] for fund in funds]
    ledger, played.yahoo.down = make_ledger(user, *trades), True
    group = make_group(user, [ledger, empty := make_ledger(user)])
    fetch(group)
    assert len(played.yahoo.asked) == 9  # three requests, each tried three times
    assert group.risk_free.symbol == "DGS3MO"
    for one, count in ((group, 12), (ledger, 12), (empty, 0)):
        one.refresh_from_db()
        assert one.last_fetch["obstacle"] == "Yahoo Finance could not be reached."
        assert len(one.last_fetch["unfound"]) == count


def test_the_next_source_steps_in(user, market, played):
    played.settings["providers"]["tiingo"]["key"] = "key"
    fund = make_series(user, "ACME", symbol="ACME")
    ledger = make_ledger(user, *buys(fund, market.list("ACME", "Acme")))
    fetch(ledger)
    assert any("/tiingo/daily/ACME" in path for path, _ in played.server.requests)
    assert (Feed.objects.get(pk=fund.pk).provider, ledger.last_fetch["obstacle"]) == ("yahoo", "")


def test_with_every_source_off_the_page_says_so_once(user, pages):
    funds = [make_series(user, f"F{n}", symbol=f"F{n}") for n in range(3)]
    ledger = make_ledger(user, *[("2024-01-02", "buy", f, {"units": 1, "price": 9}) for f in funds])
    ledger.risk_free = make_series(user, "Bill", [0.001], model=RiskFreeRate)
    ledger.save()
    job = pages.post(reverse("portfolio-fetch", args=[ledger.pk])).url
    assert pages.post(reverse("portfolio-fetch", args=[ledger.pk])).url == job
    run_waiting()
    assert pages.get(job).url == ledger.get_absolute_url()
    page = pages.get(reverse("ledger-prices", args=[ledger.pk])).text
    assert page.count("This site does not use Yahoo Finance or Tiingo.") == 1
    assert not any(word in page for word in ("pip ", "BETALINE_", "errorlist"))


def test_choices_stand_and_defaults_must_fit(user, staff, market):
    SiteDefaults(
        benchmark=add_by_symbol(staff, "SPY", shared=True).series,
        risk_free=add_by_symbol(staff, "DGS3MO", shared=True).series,
    ).save()
    mine = make_series(user, "Mine", [0.01], model=Benchmark)
    dollars, pounds = make_ledger(user), make_ledger(user, currency="GBP")
    euros = make_ledger(user, currency="EUR", benchmark=mine)
    for ledger in (dollars, pounds, euros):
        fetch(ledger)
    assert (dollars.benchmark, dollars.risk_free) == (None, None)
    assert (pounds.benchmark.symbol, pounds.risk_free.symbol) == ("SWDA.L", "IUDSOIA")
    assert (euros.benchmark, euros.risk_free.symbol) == (mine, "ESTR")
    assert Series.objects.filter(symbol="AGG").count() == 1


def test_imported_prices_that_begin_too_late_are_continued(user, market):
    listing = market.list("ACME", "Acme")
    fund = make_series(
        user, "Acme", listing.closes[40:], kind="price", dates=market.days[40:], symbol="ACME"
    )
    fetch(make_ledger(user, *buys(fund, listing)))
    assert stored_rows(fund).value == pytest.approx(listing.closes)


def test_a_fund_whose_listing_ended_takes_its_new_ticker(user, pages, market):
    listing = market.list("NEW", "Acme")
    fund = make_series(user, "Acme", listing.closes[:10], kind="price", dates=market.days[:10])
    Feed.objects.create(series=fund, provider="yahoo", symbol="OLD")
    ledger = make_ledger(user, *buys(fund, listing))
    fetch(ledger)
    address = reverse("ledger-prices", args=[ledger.pk])
    assert "does not know OLD" in pages.get(address).text
    pages.post(address, {f"symbol-{fund.pk}": "new"})
    run_waiting()
    assert stored_rows(fund).value == pytest.approx(listing.closes)


@pytest.mark.parametrize(("limit", "priced"), [(120, 31), (12, 10)])
def test_a_fund_counts_as_one_fetch(user, api, market, played, limit, priced):
    played.settings["fetches_per_hour"] = limit
    funds = [make_series(user, f"F{n}", symbol=f"F{n}", currency="EUR") for n in range(31)]
    trades = [buys(fund, market.list(f"{fund.symbol}.MC", "Fund", "EUR"), [5])[0] for fund in funds]
    address = f"/api/v1/portfolios/{make_ledger(user, *trades, currency='EUR').pk}/fetch/"
    assert api.post(address, {"symbols": {"x": "A"}}, format="json").status_code == 400
    job = api.post(address).json()["job"]
    run_waiting()
    assert Job.objects.get(pk=job).state == "done"
    outcome = api.get(address).json()
    assert len(outcome["unfound"]) == 31 - priced
    assert ("12 fetches an hour" in outcome["obstacle"]) is (limit == 12)
    assert api.post(address).status_code == (429 if limit == 12 else 202)
