"""The outlook, on simulated markets."""

import numpy as np
import pytest
from pytest import approx

from portfolios.models import RiskFreeRate
from tests.analytics.reports.ledger.keeping import stock
from tests.analytics.reports.verdict.simulated import CASH, noise
from tests.factories import (
    make_series,
    weekdays,
)


@pytest.fixture
def days():
    x = np.random.default_rng(8).normal(0.0003, 0.01, 1500)
    y = np.where(np.arange(1500) < 1000, 0.5, 1.5) * x + np.random.default_rng(9).normal(
        0, 0.003, 1500
    )
    return [dict(zip(weekdays(1500), 100 * np.cumprod(1 + r), strict=True)) for r in (y, x)]


def test_it_uses_days_whatever_the_frequency_and_the_rate(ask, user, days):
    fund, index = (stock(user, one) for one in days)
    rate = make_series(user, "Bills", np.full(120, CASH), model=RiskFreeRate)
    query = {"benchmark": index.pk, "risk_free": rate.pk, "risk_free_rate": None}
    result = ask(fund, "outlook", frequency="quarterly", **query)
    assert (result["frequency"], result["n"]) == ("daily", 1499)
    assert result["beta_range"][0] < result["beta"] == approx(1.35, abs=0.15)
    assert 0 < result["alpha"] / result["past_alpha"] < 0.3


def test_it_knows_nothing_after_the_end(ask, user, days):
    end = weekdays(1500)[990]
    early = [{day: close for day, close in one.items() if day <= end} for one in days]
    results = []
    for own, market in (days, early):
        result = ask(stock(user, own), "outlook", benchmark=stock(user, market).pk, end=str(end))
        results.append([result["beta"], result["alpha"], *result["beta_range"]])
    assert results[0] == approx(results[1])
    assert results[0][0] == approx(0.5, abs=0.05)


def test_months_serve_where_there_are_no_days(ask, markets):
    result = ask(CASH + 0.7 * (markets[0] - CASH) + noise(6), "outlook")
    assert (result["frequency"], result["beta"]) == ("monthly", approx(0.7, abs=0.05))
    assert ask(markets[0][:8], "outlook", 422)["code"] == "too_few_observations"
