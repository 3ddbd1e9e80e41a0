"""One list of what to mend, and what is shown until then."""

import re
from datetime import date, timedelta

import numpy as np
import pytest

from portfolios.models import Benchmark, Portfolio, Share
from tests.analytics.reports.ledger.keeping import buy, rate, stock
from tests.factories import api_client, make_ledger, make_portfolio, make_series, random_returns

TODAY = date.today()
START = TODAY - timedelta(700)
DAYS = [str(START + timedelta(n)) for n in range(701) if (START + timedelta(n)).weekday() < 5]


def closes(level):
    return {day: level + n % 7 for n, day in enumerate(DAYS)}


def listed(api, portfolio):
    reply = api.get(f"/api/v1/portfolios/{portfolio.pk}/mends/").json()
    return {one["code"]: one for one in reply["mends"]}


@pytest.fixture
def bare(user):
    """As a statement leaves it: twelve funds without prices, in three currencies."""
    codes = ["USD", "EUR", "GBP"] * 4
    funds = [stock(user, name=f"F{n}", currency=code) for n, code in enumerate(codes)]
    return make_ledger(user, *(buy(DAYS[0], one, 10, 20, currency=one.currency) for one in funds))


def test_every_cause_is_listed_once_and_the_worst_first(api, bare):
    found = listed(api, bare)
    assert [(code, one["severity"]) for code, one in found.items()] == [
        ("prices", "blocking"),
        ("exchange_rates", "blocking"),
        ("benchmark", "blocking"),
        ("risk_free", "flaw"),
    ]
    assert found["prices"]["details"][0].startswith("12 funds have none")
    assert found["exchange_rates"]["details"] == ["No rate is stored for EUR/USD, GBP/USD."]
    fetch = {"url": f"/portfolios/{bare.pk}/fetch/", "method": "POST"}
    assert all(fetch.items() <= one["actions"][0].items() for one in found.values())


def test_mending_a_cause_takes_its_line_away(api, user, bare):
    for code in ("EUR", "GBP"):
        rate(code, "USD", dict.fromkeys(DAYS, 1.2))
    bare.benchmark = stock(user, closes(100), name="Index", model=Benchmark)
    bare.save()
    assert list(listed(api, bare)) == ["prices", "risk_free"]


def test_the_dashboard_and_the_pages_count_the_same(pages, bare):
    for address in ("/", f"/portfolios/{bare.pk}/", f"/portfolios/{bare.pk}/value/"):
        text = pages.get(address).text
        assert set(re.findall(r"(\d+) things? to mend", text)) == {"4"}, address
        assert "nothing to show" not in text
    assert "Nothing. No data" not in pages.get("/").text


def test_after_a_fetch_the_obstacle_is_said_once_and_tickers_come_first(api, pages, bare):
    unfound = {str(one.fund_id): "No source knows it." for one in bare.transactions.all()}
    outcome = {"obstacle": "The ECB was out of reach.", "unfound": unfound}
    Portfolio.objects.filter(pk=bare.pk).update(last_fetch=outcome)
    assert pages.get(f"/portfolios/{bare.pk}/").text.count("The ECB was out of reach.") == 1
    prices = listed(api, bare)["prices"]
    assert prices["actions"][0]["url"] == f"/portfolios/{bare.pk}/prices/"
    assert "F3: No source knows it." in prices["details"]


def test_a_guest_gets_the_list_without_the_owners_buttons(outsider, bare):
    Portfolio.objects.filter(pk=bare.pk).update(last_fetch={"obstacle": "Down.", "unfound": {}})
    Share.objects.create(portfolio=bare, user=outsider, can_edit=True)
    reply = api_client(outsider).get(f"/api/v1/portfolios/{bare.pk}/mends/").json()
    assert (reply["obstacle"], [one["actions"] for one in reply["mends"]]) == (None, [[]] * 4)


def test_positions_are_shown_without_an_exchange_rate(pages, user):
    abroad = stock(user, {DAYS[0]: 20, DAYS[-1]: 25}, name="Abroad", currency="EUR")
    crossed = stock(user, name="Crossed", currency="EUR")
    trades = (
        buy(DAYS[0], abroad, 10, 20, currency="EUR"),
        buy(DAYS[0], crossed, 3, 77, currency="USD"),
    )
    reply = pages.get(f"/portfolios/{make_ledger(user, *trades).pk}/value/")
    shown = [(p.name, p.units, p.cost, p.value, p.currency) for p in reply.context["own_positions"]]
    # A price in dollars says nothing of a value in euros.
    assert shown == [("Abroad", 10, 200, 250, "EUR"), ("Crossed", 3, None, None, "EUR")]
    assert "250.00" in reply.text


def test_a_funds_return_and_chart_are_shown_without_a_benchmark(pages, user):
    fund = make_series(user, "Solo", [0.1, -0.2] + [0.0] * 22)
    text = pages.get(f"/funds/{fund.pk}/").text
    # 1.1 × 0.8 = 0.88, over two years.
    assert "returned −12.0% in all, or −6.2% a year. Its worst fall was 20.0%" in text
    assert 'aria-label="Growth"' in text
    assert "No benchmark is chosen" in text


def test_another_tab_has_one_line_for_all_there_is_to_mend(pages, user):
    index = make_series(user, "Index", random_returns(60, 1), model=Benchmark)
    fund = make_series(user, "Bare", random_returns(60, 2), price_only=True)
    portfolio = make_portfolio(user, [(fund, 1)], benchmark=index)
    text = pages.get(f"/portfolios/{portfolio.pk}/regimes/").text
    assert text.count(f'href="/portfolios/{portfolio.pk}/#mend"') == 1
    assert "There is no fitting risk-free rate. Prices may lack dividends." in text


def test_a_rate_that_no_source_has_is_not_offered_for_fetching(api, user):
    fund = stock(user, closes(20), currency="CHF")
    ledger = make_ledger(user, buy(DAYS[0], fund, 10, 20, currency="CHF"), currency="CHF")
    line = listed(api, ledger)["risk_free"]
    assert [one["label"] for one in line["actions"]] == ["Choose one", "Import a file"]
    assert "No source has that" in line["details"][0]


@pytest.mark.parametrize("own", [True, False])
def test_closes_that_hide_a_split_are_mended_on_the_fund_if_it_is_ones_own(api, user, own):
    fund = stock(user if own else None, closes(100))
    ledger = make_ledger(user, buy(DAYS[0], fund, 10, 400), (DAYS[99], "split", fund, {"ratio": 4}))
    urls = [one["url"] for one in listed(api, ledger)["trades_disagree"]["actions"]]
    assert (f"/series/{fund.pk}/edit/" in urls) == own
    fund.split_adjusted = True
    fund.save()
    assert "trades_disagree" not in listed(api, ledger)


@pytest.mark.parametrize(("behind", "due"), [(0, False), (4, True)])
def test_monthly_prices_are_out_of_date_only_once_a_month_is_due(api, user, behind, due):
    ends = (np.datetime64(TODAY, "M") - behind - np.arange(24)[::-1]).astype("M8[D]") - 1
    fund = make_series(user, "F", 20 + np.arange(24), kind="price", dates=ends, frequency="monthly")
    ledger = make_ledger(user, buy(str(ends[0]), fund, 10, 20))
    assert ("out_of_date" in listed(api, ledger)) == due
