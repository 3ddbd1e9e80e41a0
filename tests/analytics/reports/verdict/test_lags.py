"""Lagging prices, on simulated markets."""

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark
from tests.analytics.reports.ledger.keeping import codes, stock
from tests.analytics.reports.verdict.simulated import CASH, noise
from tests.factories import (
    make_series,
    weekdays,
)


@pytest.mark.parametrize("shares", [(1,), (0.5, 0.5), (0.5, 0.3, 0.2)])
def test_smoothed_returns_hide_beta_and_are_no_skill(ask, markets, shares):
    excess = markets[0] - CASH
    smoothed = sum(share * np.roll(excess, lag) for lag, share in enumerate(shares))
    result = ask(CASH + smoothed + noise(2, 0.001))
    assert (result["beta"], result["lagged_beta"]) == approx((shares[0], 1), abs=0.08)
    assert ("lagging_prices" in codes(result)) == (len(shares) > 1)
    assert result["verdict"]["code"] == "inconclusive"


@pytest.mark.parametrize("early", ["fund", "benchmark"])
def test_a_close_in_another_time_zone(ask, user, early):
    halves = 100 * np.cumprod(1 + np.random.default_rng(7).normal(0, 0.007, 1000))
    closes = [dict(zip(weekdays(500), halves[at::2], strict=True)) for at in (0, 1)]
    fund, index = (stock(user, one) for one in (closes if early == "fund" else closes[::-1]))
    result = ask(fund, benchmark=index.pk, frequency="daily")
    assert (result["beta"], result["lagged_beta"]) == approx((0.5, 1), abs=0.15)
    ahead = ask(fund, "outlook", benchmark=index.pk)
    assert ahead["lagged_beta"] == approx(1, abs=0.2)
    assert ahead["summary"].startswith(f"Expect a beta of about {ahead['lagged_beta']:.2f}")


def test_a_lag_too_slight_for_a_note_is_no_skill(ask, user, markets):
    excess = markets[0] - CASH + 0.01
    index = make_series(user, "Booming", CASH + excess, model=Benchmark)
    late = 0.92 * excess + 0.08 * np.roll(excess, 1)
    result = ask(CASH + late + noise(8, 0.001), benchmark=index.pk)
    assert result["assessment"]["evidence"] == "above_zero"
    assert "lagging_prices" not in codes(result)
    assert result["verdict"]["code"] == "inconclusive"
