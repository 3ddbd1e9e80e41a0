"""Forecasts on simulated funds whose true beta and alpha are known."""

import numpy as np
import pytest
from pytest import approx

from analytics.core.outlook import expected_alpha, forecast_beta
from analytics.core.regression import fit
from portfolios.domain.periods import Frequency


def wandering(random, days):
    """Beta drifts back to 1 over a few years, and the market has calm and rough months."""
    steps = np.zeros(days // 21)
    for at in range(1, steps.size):
        steps[at] = 0.97 * steps[at - 1] + random.normal(0, 0.07)
    x = np.repeat(np.exp(random.normal(-4.7, 0.4, steps.size)), 21) * random.normal(size=days)
    return (1 + np.repeat(steps, 21)) * x + 0.008 * random.standard_t(4, days), x


def welch(y, x):
    clipped = np.clip(y, np.minimum(-2 * x, 4 * x), np.maximum(-2 * x, 4 * x))
    return np.polyfit(x, clipped, 1, w=0.5 ** (np.arange(x.size)[::-1] / 168))[0]


def test_next_years_beta_is_forecast_about_as_well_as_welchs_and_its_range_holds():
    random, ours, theirs, held = np.random.default_rng(1), [], [], []
    for _ in range(400):
        y, x = wandering(random, 252 * 8)
        real, past = fit(y[-252:], x[-252:]).slope, (y[:-252], x[:-252])
        forecast = forecast_beta(*past, Frequency.DAILY)
        ours.append(forecast.beta - real)
        theirs.append(welch(*past) - real)
        held.append(forecast.low <= real <= forecast.high)
    assert np.linalg.norm(ours) <= 1.02 * np.linalg.norm(theirs)
    assert 0.75 <= np.mean(held) <= 0.85


@pytest.mark.parametrize("beta", [-3, 0, 1, 5])
def test_a_levered_or_inverse_fund_is_not_clipped(beta):
    x = np.random.default_rng(2).normal(0, 0.01, 800)
    forecast = forecast_beta(beta * x, x, Frequency.DAILY)
    assert (forecast.low, forecast.beta, forecast.high) == approx((beta,) * 3, abs=0.005)


def test_the_expected_alpha_predicts_about_as_well_as_zero_or_better():
    random = np.random.default_rng(3)
    true, noise = random.normal(0, 0.007, 5000), random.uniform(0.002, 0.1, 5000)
    past, future = (true + noise * random.normal(size=5000) for _ in range(2))
    expected, zero, raw = (
        np.linalg.norm(one - future) for one in (expected_alpha(past, noise), 0, past)
    )
    assert expected <= 1.005 * zero < 0.8 * raw
