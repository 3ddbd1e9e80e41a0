"""Flaws that withhold the verdict, on simulated markets."""

import numpy as np
import pytest

from portfolios.domain.periods import Kind
from portfolios.domain.rows import Rows
from portfolios.models import Benchmark, RiskFreeRate, Series
from portfolios.services.observations import store_observations
from tests.analytics.reports.ledger.keeping import buy, codes, pay, stock
from tests.analytics.reports.verdict.simulated import CASH, RATE, noise
from tests.factories import (
    make_ledger,
    make_portfolio,
    make_series,
    month_ends,
)


def flaws(result):
    assert (result["verdict"]["code"] == "withheld") == (result["change"] is None)
    return {one["code"]: one["link"] for one in result["notes"] if one["severity"] == "flaw"}


def test_without_a_rate(ask, markets):
    result = ask(0.5 * markets[0] + 0.5 * CASH, risk_free_rate=None)
    assert (result["verdict"]["code"], flaws(result)) == (
        "withheld",
        {"no_risk_free": "/settings/"},
    )


@pytest.mark.parametrize(("own", "theirs"), [(True, False), (False, True), (True, True)])
def test_with_dividends_missing_on_one_side(ask, user, markets, own, theirs):
    fund = make_series(user, "F", markets[0], price_only=own)
    index = make_series(user, "I", markets[0], model=Benchmark, price_only=theirs)
    assert (ask(fund, benchmark=index.pk)["verdict"]["code"] == "withheld") == (own != theirs)


@pytest.mark.parametrize(("weight", "flawed"), [(0.02, False), (0.3, True)])
def test_only_if_the_holding_is_large_enough(ask, user, indexes, markets, weight, flawed):
    bare = make_series(user, "Bare", markets[0], price_only=True)
    result = ask(make_portfolio(user, [(bare, weight), (indexes[0], 1 - weight)]))
    assert flaws(result) == ({"price_only_fund": f"/series/{bare.pk}/data/"} if flawed else {})


def test_with_a_missing_split(ask, markets):
    growth = (1 + markets[0] + noise(1)) * np.where(np.arange(120) == 50, 0.5, 1)
    assert list(flaws(ask(growth - 1))) == ["suspect_return"]


def test_not_with_a_crash_that_is_too_small_a_part_of_the_result(ask, markets):
    growth = (1.04 + markets[0] + noise(1)) * np.where(np.arange(120) == 50, 0.5, 1)
    result = ask(growth - 1)
    assert (flaws(result), "suspect_return" in codes(result)) == ({}, True)


@pytest.mark.parametrize("kind", ["allocation", "ledger", "ledger with the split"])
def test_with_a_missing_split_in_a_holding(ask, user, priced, markets, kind):
    closes = 100 * np.cumprod(1 + markets[0] + noise(1)) / np.where(np.arange(120) < 50, 1, 2)
    halved = make_series(user, "Halved", closes, kind="price")
    lines = [
        buy("2015-01-31", priced[0], 300, priced[1]),
        buy("2015-01-31", halved, 100, closes[0]),
        *[(month_ends(120)[50].item(), "split", halved, {"ratio": 2})] * ("split" in kind),
    ]
    if kind == "allocation":
        subject = make_portfolio(user, [(priced[0], 0.75), (halved, 0.25)])
    else:
        subject = make_ledger(user, *lines)
    expected = {} if "split" in kind else {"suspect_return": f"/series/{halved.pk}/data/"}
    assert flaws(ask(subject)) == expected


@pytest.mark.parametrize(("months", "flawed"), [(115, False), (80, True)])
def test_with_yields_that_ended_years_ago(ask, user, markets, months, flawed):
    rate = make_series(user, "Bills", np.full(months, RATE), model=RiskFreeRate, kind="yield")
    result = ask(markets[3], risk_free=rate.pk, risk_free_rate=None)
    assert "stale_risk_free" in codes(result)
    assert list(flaws(result)) == ["stale_risk_free"] * flawed


@pytest.mark.parametrize("paid", [0, 1])
def test_with_a_ledger_that_has_dividends_nowhere(ask, user, priced, paid):
    Series.objects.filter(pk=priced[0].pk).update(price_only=True)
    income = [pay("2016-06-30", "dividend", 200, priced[0])] * paid
    ledger = make_ledger(user, buy("2015-01-31", priced[0], 100, priced[1]), *income)
    assert list(flaws(ask(ledger))) == ["price_only_fund"] * (1 - paid)


@pytest.fixture
def priced(user, markets):
    closes = 100 * np.cumprod(1 + markets[0])
    return make_series(user, "Priced", closes, kind="price"), closes[0]


@pytest.mark.parametrize(("units", "flawed"), [(1, True), (100, False)])
def test_with_income_on_units_not_held(ask, pages, user, priced, units, flawed):
    paid = [pay(f"{year}-06-30", "dividend", 200, priced[0]) for year in range(2015, 2025)]
    ledger = make_ledger(user, buy("2015-01-31", priced[0], units, priced[1]), *paid)
    link = f"/portfolios/{ledger.pk}/transactions/?fund={priced[0].pk}"
    assert flaws(ask(ledger)) == ({"income_not_held": link} if flawed else {})
    assert ("doubtful" in pages.get(f"/portfolios/{ledger.pk}/value/").text) == flawed


def test_a_history_is_stored_with_such_income(ask, user, priced):
    paying = make_series(user, "Paying")
    rows = Rows.of(month_ends(120), [10] * 120, distribution=[0.1] * 120)
    store_observations(paying, Kind.PRICE, rows)
    lines = buy("2015-01-31", priced[0], 100, priced[1]), pay("2016-06-30", "dividend", 9, paying)
    ledger = make_ledger(user, *lines)
    computed, stored = ask(ledger, "history"), ask(ledger, "history")
    assert "income_not_held" in codes(stored) and stored["notes"] == computed["notes"]


@pytest.mark.parametrize(("rise", "flawed"), [(2.5, False), (400, True)])
def test_with_a_day_on_which_the_whole_ledger_jumps(ask, user, markets, rise, flawed):
    closes = np.cumprod(1 + markets[0]) * np.where(np.arange(120) < 50, 1, rise)
    fund = make_series(user, "Rocket", closes, kind="price")
    result = ask(make_ledger(user, buy("2015-01-31", fund, 100, closes[0])))
    assert ("ledger_jump" in flaws(result)) == flawed


@pytest.mark.parametrize(("amount", "flawed"), [(100, False), (1500, True)])
def test_with_an_unpriced_holding(ask, user, priced, amount, flawed):
    lines = (
        buy("2015-01-31", priced[0], 100, priced[1]),
        buy("2015-01-31", stock(user), 1, amount),
    )
    assert list(flaws(ask(make_ledger(user, *lines)))) == ["stale_price"] * flawed


def test_the_page_leads_with_what_to_mend_and_shows_no_grade(pages, user, indexes, markets):
    fund = make_series(user, "Half", 0.5 * markets[0] + 0.004, benchmark=indexes[0])
    text = pages.get(f"/funds/{fund.pk}/").text
    assert (
        text.index("There is no verdict yet") < text.index("Mend this") < text.index('id="alpha"')
    )
    assert "Grade" not in text
    graded = pages.get(f"/funds/{fund.pk}/?risk_free_rate=2").text
    assert graded.index('id="summary"') < graded.index("Grade of its past: Strong")
    assert "Robust intervals" in graded
