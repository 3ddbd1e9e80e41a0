from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from analytics.reports.dashboard import findings_for
from portfolios.demo.review import add_review_demo
from portfolios.demo.simulation import RECIPES, Market
from portfolios.models import Benchmark, Portfolio, RiskFreeRate
from portfolios.services.reviews import due_on
from tests.analytics.conftest import INDEX
from tests.factories import api_client, make_ledger, make_portfolio, make_series, random_returns

LATE = np.arange(72) >= 60


def route(portfolio):
    return f"/api/v1/portfolios/{portfolio.pk}/review/"


def found(report):
    return {one["code"]: one for one in report["findings"]}


def holding(user, index, returns, **fields):
    fund = make_series(user, "Fund", returns + random_returns(72, 7, 0, 0.0005))
    return make_portfolio(user, [(fund, 1)], benchmark=index, **fields)


@pytest.mark.parametrize(
    ("last", "interval", "due"),
    [
        (date(2023, 11, 29), "quarterly", date(2024, 2, 29)),
        (date(2023, 1, 30), "monthly", date(2023, 2, 28)),
        (date(2023, 6, 30), "half_yearly", date(2023, 12, 31)),
        (date(2024, 2, 29), "yearly", date(2025, 2, 28)),
        (date(2024, 2, 29), "never", None),
    ],
)
def test_the_due_date(last, interval, due):
    assert due_on(Portfolio(reviewed_on=last, review_interval=interval)) == due


def test_a_review_falls_due_by_the_calendar_even_without_data(api, user, monkeypatch):
    ledger = make_ledger(user)
    first = api.get(route(ledger))
    day = date.fromisoformat(first.json()["due_on"])
    assert 89 <= (day - timezone.localdate()).days <= 92
    assert (first.json()["due"], first.json()["notes"][0]["code"]) == (False, "no_transactions")

    real = timezone.localdate
    monkeypatch.setattr(timezone, "localdate", lambda moment=None: real(moment) if moment else day)
    later = api.get(route(ledger), headers={"If-None-Match": first["ETag"]}).json()
    assert (later["due"], list(found(later))) == (True, ["review_due"])
    marked = api.post(route(ledger)).json()
    assert (marked["reviewed_on"], marked["due"], marked["findings"]) == (str(day), False, [])


def test_drift_and_shift_give_the_figures_of_the_history(api, pages, user, index):
    portfolio = holding(user, index, np.where(LATE, 1.5, 1) * INDEX, target_beta=0.8)
    report = found(api.get(route(portfolio)).json())
    history = api.get(f"/api/v1/portfolios/{portfolio.pk}/history/").json()["points"]
    drift, shift = report["beta_drift"], report["beta_shift"]
    assert (drift["value"], drift["reference"]) == pytest.approx((history[-1]["beta"], 0.8))
    assert (shift["value"], shift["reference"]) == pytest.approx((1.5, 1), abs=0.01)
    assert "over the 12 months to Dec 2020, against 1.00 over the 36 before" in shift["message"]
    assert pages.get(drift["url"]).context["report"].current.beta == pytest.approx(drift["value"])
    linked = pages.get(shift["url"]).context["history"]
    assert linked.points.beta[-1] == pytest.approx(shift["value"])

    api.patch(f"/api/v1/portfolios/{portfolio.pk}/", {"target_beta": None}, format="json")
    assert "beta_drift" not in found(api.get(route(portfolio)).json())


def test_a_change_of_sign_counts_from_the_last_review(api, pages, user, index):
    returns = INDEX + np.where(LATE, -0.01, 0.002)
    portfolio = holding(user, index, returns, reviewed_on=date(2020, 1, 15))
    flip = found(api.get(route(portfolio)).json())["alpha_sign"]
    assert (flip["reference"], flip["value"]) == pytest.approx((0.024, -0.024), abs=0.006)
    text = pages.get("/").text
    assert "Mix</a> has seen its alpha turn negative since its last review" in text
    assert "Mix</a> has been due for a review since 15 Apr 2020" in text
    assert text.count("Mark reviewed") == 1
    assert [one.code for one in findings_for(user)][:2] == ["review_due", "alpha_sign"]

    pages.post(f"/portfolios/{portfolio.pk}/reviewed/")
    assert {one.code for one in findings_for(user)} == {"stale_data"}


def test_reviews_are_the_owners_alone(api, client, user, outsider, portfolio):
    stranger, reader = api_client(outsider), api_client(user, read_only=True)
    client.force_login(outsider)
    assert stranger.get("/api/v1/reviews/").json()["results"] == []
    assert stranger.get(route(portfolio)).status_code == 404
    assert stranger.post(route(portfolio)).status_code == 404
    assert client.post(f"/portfolios/{portfolio.pk}/reviewed/").status_code == 404
    assert reader.post(route(portfolio)).status_code == 403
    (listed,) = api.get("/api/v1/reviews/").json()["results"]
    assert listed == api.get(route(portfolio)).json()
    assert listed["reviewed_on"] is None


def test_a_cached_dashboard_reads_no_returns(pages, user, index):
    for _ in range(3):
        holding(user, index, 1.4 * INDEX, target_beta=1)
    pages.get("/")
    with CaptureQueriesContext(connection) as queries:
        assert pages.get("/").text.count("is above its target beta of 1.00") == 3
    assert not [one for one in queries if "packedrows" in one["sql"]]


@pytest.mark.parametrize("admin", [False, True])
def test_the_forms_set_the_review(pages, user, admin):
    user.is_staff = admin
    user.save()
    ledger = make_ledger(user)
    address = f"/portfolios/{ledger.pk}/edit/"
    if admin:
        address = f"/admin/portfolios/portfolio/{ledger.pk}/change/"
    assert 'name="target_beta"' in pages.get(address).text
    typed = {"name": "L", "currency": "USD", "target_beta": "0,8", "review_interval": "yearly"}
    assert "in the future" in pages.post(address, typed | {"reviewed_on": "2199-01-01"}).text
    assert "between −10 and 10" in pages.post(address, typed | {"target_beta": "80"}).text
    pages.post(address, typed | {"reviewed_on": "2024-03-01"})
    ledger.refresh_from_db()
    assert (ledger.target_beta, due_on(ledger)) == (0.8, date(2025, 3, 1))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("target_beta", 11),
        ("target_beta", "NaN"),
        ("review_interval", "weekly"),
        ("reviewed_on", date.today() + timedelta(days=3)),
    ],
)
def test_the_api_refuses_bad_settings(api, portfolio, field, value):
    reply = api.patch(f"/api/v1/portfolios/{portfolio.pk}/", {field: value}, format="json")
    assert (reply.status_code, list(reply.json())) == (400, [field])


@pytest.mark.parametrize("year", [2026, 2028, 2031])
def test_the_demo_shows_each_kind_of_finding_whenever_it_is_made(user, monkeypatch, year):
    now = datetime(year, 2 * (year % 6) + 1, 18, tzinfo=UTC)
    monkeypatch.setattr(timezone, "now", lambda: now)
    market = Market(now.date())
    monthly = {"dates": market.dates, "frequency": "monthly"}
    index = make_series(None, "Index", market.index("US large-cap"), model=Benchmark, **monthly)
    rate = make_series(None, "Bills", market.risk_free, model=RiskFreeRate, **monthly)
    birch = next(one for one in RECIPES if one.name == "Birch Low Volatility")
    calm = make_series(None, "Birch", market.fund(birch), **monthly)
    for _ in range(2):
        add_review_demo(user, market, index, rate, calm)
    kinds = [one.code for one in findings_for(user)]
    assert kinds == ["review_due", "beta_drift", "beta_shift", "alpha_sign"]


def test_the_list_takes_as_many_queries_for_many_portfolios_as_for_one(api, user, index):
    def count(more):
        for _ in range(more):
            holding(user, index, INDEX)
        with CaptureQueriesContext(connection) as queries:
            assert api.get("/api/v1/reviews/").status_code == 200
        return len(queries)

    api.get("/api/v1/me/")  # a token's first use is recorded
    assert count(1) == count(5)
