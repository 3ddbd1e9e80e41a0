"""What if, steering by next year's betas."""

import numpy as np
import pytest
from django.core.cache import caches
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest import approx

from portfolios.access import Access
from portfolios.models import Benchmark, ExchangeRate
from portfolios.services.sharing import share_portfolio
from tests.analytics.conftest import INDEX
from tests.analytics.reports.test_what_if import codes, column, page, route
from tests.factories import api_client, make_portfolio, make_series, random_returns, weekdays

DAYS, MARKET = weekdays(1400), random_returns(1400, 1, 0.0003, 0.01)
OUTLOOK = {"betas": "outlook"}


def daily(owner, name, returns, **fields):
    return make_series(owner, name, np.cumprod(1 + returns), kind="price", dates=DAYS, **fields)


@pytest.fixture
def market(db):
    return daily(None, "Market", MARKET, model=Benchmark)


@pytest.fixture
def shifting(user, market):
    """One fund's beta went from 0.8 to 1.6 a year ago."""
    rising = daily(user, "Rising", np.where(np.arange(1400) < 1150, 0.8, 1.6) * MARKET)
    calm = daily(user, "Calm", 0.5 * MARKET)
    return make_portfolio(user, [(rising, 0.9), (calm, 0.1)], benchmark=market)


def test_the_target_is_reached_in_expected_betas(api, shifting, market):
    report = api.get(route(shifting), OUTLOOK | {"target": 0.8}).json()
    own = api.get(f"/api/v1/funds/{column(report, 'fund')[0]}/outlook/", {"benchmark": market.pk})
    rising = own.json()["beta"]
    assert 1.25 < rising < 1.6
    assert column(report, "expected_beta") == approx([rising, 0.5])
    assert column(report, "proposed_weight")[0] == approx(0.3 / (rising - 0.5))
    assert report["current"]["expected_beta"] == approx(0.9 * rising + 0.05)
    assert report["proposed"]["expected_beta"] == approx(0.8)
    assert (report["min_beta"], report["max_beta"]) == approx((0.5, rising))
    equal = api.get(route(shifting), OUTLOOK | {"method": "equal_beta"}).json()
    assert column(equal, "proposed_weight")[0] == approx(0.5 / (rising + 0.5))

    past = api.get(route(shifting), {"target": 0.8}).json()
    assert (past["betas"], past["proposed"]["expected_beta"]) == ("past", None)
    assert past["proposed"]["beta"] == approx(0.8)
    assert column(past, "beta") == column(report, "beta")


def test_lagging_prices_count_in_full(api, user, market):
    stale = daily(user, "Stale", 0.5 * MARKET + 0.5 * np.roll(MARKET, 1))
    portfolio = make_portfolio(user, [(stale, 1)], benchmark=market)
    report = api.get(route(portfolio), OUTLOOK | {"method": "custom"}).json()
    assert column(report, "expected_beta") == approx([1], abs=0.1)
    assert "lagging_prices" in codes(report)


def test_a_fund_without_an_outlook_keeps_its_past_beta(api, user, portfolio):
    new = make_series(user, "New", 0.002 + 2 * (INDEX[:8] - 0.002))
    report = api.get(route(portfolio), OUTLOOK | {"add": new.pk}).json()
    assert column(report, "expected_beta")[2] == approx(2)
    (note,) = (one for one in report["notes"] if one["code"] == "no_outlook")
    assert ("New" in note["message"], "Calm" in note["message"]) == (True, False)


def test_betas_are_in_the_portfolios_currency(api, user, market):
    rate = {"model": ExchangeRate, "base": "EUR", "currency": "USD"}
    daily(user, "EUR", 0.5 * MARKET, **rate)
    fund = daily(user, "Euro", 0.7 * MARKET, currency="EUR", benchmark=market)
    in_euros = api.get(f"/api/v1/funds/{fund.pk}/outlook/").json()["beta"]
    portfolio = make_portfolio(user, [(fund, 1)], benchmark=market)
    report = api.get(route(portfolio), OUTLOOK | {"method": "custom"}).json()
    assert (in_euros, *column(report, "expected_beta")) == approx((1.4, 1.2), abs=0.01)


def test_the_etag_follows_the_days_of_an_unfinished_month(api, shifting, monkeypatch):
    def asked_on(day):
        monkeypatch.setattr("django.utils.timezone.localdate", lambda: day.item())
        return [api.get(route(shifting), {"target": 0.8} | more) for more in ({}, OUTLOOK)]

    month = DAYS[1200].astype("datetime64[M]").astype("datetime64[D]")
    (past, ahead), (past_later, ahead_later) = asked_on(month + 5), asked_on(month + 20)
    assert past["ETag"] == past_later["ETag"] != ahead["ETag"] != ahead_later["ETag"]
    assert ahead.json()["max_beta"] < ahead_later.json()["max_beta"]


def test_the_queries_do_not_grow_with_the_funds(api, user, market):
    daily(user, "EUR", 0.1 * MARKET, model=ExchangeRate, base="EUR", currency="USD")
    counts = []
    for size in (2, 2, 8):
        funds = [daily(user, f"F{n}", (n + 1) / 4 * MARKET, currency="EUR") for n in range(size)]
        portfolio = make_portfolio(user, [(one, 1 / size) for one in funds], benchmark=market)
        caches["reports"].clear()
        with CaptureQueriesContext(connection) as queries:
            assert api.get(route(portfolio), OUTLOOK | {"target": 0.5}).status_code == 200
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_a_guest_gets_the_owners_figures_and_no_other_fund(api, user, outsider, shifting):
    share_portfolio(shifting, outsider.username, Access.VIEWER)
    guest, secret = api_client(outsider), daily(user, "Secret", MARKET)
    seen = guest.get(route(shifting), OUTLOOK).json()
    assert seen["holdings"] == api.get(route(shifting), OUTLOOK).json()["holdings"]
    assert guest.get(route(shifting), OUTLOOK | {"add": secret.pk}).status_code == 400


def test_the_page_steers_by_the_outlook_unless_switched(pages, shifting):
    reply = pages.get(page(shifting), {"target": 0.8})
    assert "An expected beta of 0.80" in reply.text
    assert "as recent moves count most" in reply.text
    assert "betas=outlook" in reply.context["bar"].api_query()
    reply = pages.get(page(shifting), {"target": 0.8, "betas": "past"})
    assert ("A beta of 0.80" in reply.text, "Expected beta" in reply.text) == (True, False)
    assert "betas=past" in reply.context["adjust_query"]
    assert "an expected beta from 0.50" in pages.get(page(shifting), {"target": 3}).text
