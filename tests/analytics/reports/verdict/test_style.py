"""The style, on simulated markets."""

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark, RiskFreeRate
from tests.analytics.reports.ledger.keeping import codes
from tests.analytics.reports.verdict.simulated import CASH, noise, weights
from tests.factories import (
    make_blend,
    make_series,
)


def test_it_finds_the_weights_the_cash_and_the_alpha(ask, markets):
    result = ask(0.5 * markets[1] + 0.3 * markets[3] + 0.2 * CASH + 0.001, "style")
    assert weights(result) == approx({"Small": 0.5, "Bonds": 0.3, "Cash": 0.2})
    assert (result["alpha"], result["r_squared"]) == approx((0.012, 1))


def test_it_is_long_only_and_does_not_borrow(ask, markets):
    result = ask(1.6 * markets[0] - 0.6 * markets[4] + noise(4), "style")
    assert min(weights(result).values()) > 0
    assert sum(weights(result).values()) == approx(1)


@pytest.mark.parametrize(("beta", "beyond"), [(3, True), (-1, True), (0.9, False), (0, False)])
def test_it_says_when_no_mix_can_match_the_risk(ask, markets, beta, beyond):
    result = ask(CASH + beta * (markets[0] - CASH) + noise(4), "style")
    assert ("beyond_a_mix" in codes(result)) == beyond


def test_noise_gets_no_weight(ask, markets):
    assert len(weights(ask(markets[0] + noise(5, 0.03), "style")).keys() - {"Cash"}) == 1


def test_never_a_blend_a_copy_or_the_fund_itself(ask, user, indexes, markets):
    blend = make_blend(user, [(indexes[0], 0.6), (indexes[3], 0.4)])
    make_series(user, "Stocks again", markets[0], model=Benchmark)
    mix = 0.6 * markets[0] + 0.4 * markets[3]
    itself = make_series(user, "Itself", mix, model=Benchmark)
    assert weights(ask(itself, "style", benchmark=blend.pk)) == approx(
        {"Stocks": 0.6, "Bonds": 0.4}
    )


def test_it_needs_no_chosen_benchmark(ask, markets):
    assert weights(ask(markets[2], "style", benchmark=None)) == approx({"Abroad": 1})


def test_the_drift(ask, markets):
    share = np.where(np.arange(120) < 60, 0.9, 0.3)
    result = ask(share * markets[0] + (1 - share) * markets[3], "style")
    stocks = [one["weight"] for one in result["drift"] if one["name"] == "Stocks"]
    assert (stocks[0], stocks[-1]) == approx((0.9, 0.3))
    assert "Stocks from 90% to 30%" in result["drift_summary"]


def test_one_click_saves_it_as_a_blend(pages, user, indexes, markets):
    rate = make_series(user, "Bills", np.full(120, CASH), model=RiskFreeRate)
    mix = 0.5 * markets[1] + 0.3 * markets[3] + 0.2 * CASH
    fund = make_series(user, "Mix", mix, benchmark=indexes[0], risk_free=rate)
    for _ in range(2):
        page = pages.post(f"/funds/{fund.pk}/style/", follow=True)
    parts = Benchmark.objects.get(is_blend=True).parts.values_list("series__name", "weight")
    assert dict(parts) == approx({"Small": 0.5, "Bonds": 0.3, "Bills": 0.2})
    assert page.context["report"].figures.beta == approx(1)
