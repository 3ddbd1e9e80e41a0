"""Robust errors and long histories."""

import numpy as np
import pytest
from pytest import approx

from analytics.core import rolling
from analytics.core.factors import fit_factors
from analytics.core.regression import Errors, fit, freedom_of, interval
from analytics.core.rolling import rolling_fit


def rough_market(random, *shape):
    """Simulated days whose spread, and whose beta, change from month to month."""
    months = (*shape[:-1], shape[-1] // 21)
    x = np.repeat(np.exp(random.normal(-4.8, 0.4, months)), 21, -1) * random.normal(size=shape)
    beta = 1 + np.repeat(random.normal(0, 0.2, months), 21, -1)
    return beta * x + np.abs(x) * random.normal(0, 0.5, shape), x


def test_they_are_the_textbook_sandwich():
    y, x = rough_market(np.random.default_rng(1), 126)
    design, t = np.column_stack([np.ones(126), x]), np.arange(1, 127)
    solve = np.linalg.inv(design.T @ design) @ design.T
    scores = solve * (y - design @ solve @ y) / (1 - np.diag(design @ solve))
    # 0.4 × 126^(2/3) is 10.05.
    waves = [scores @ (np.sqrt(2) * np.cos(np.pi * j * (t - 0.5) / 126)) for j in range(1, 11)]
    expected = np.sqrt(np.mean(np.square(waves), axis=0))
    line, model = fit(y, x, Errors.ROBUST), fit_factors(y, x[None], Errors.ROBUST)
    assert [line.intercept_se, line.slope_se] == approx(expected)
    assert (model.errors, model.freedom) == (approx(expected), 10)


def test_betas_interval_covers_in_rough_markets():
    y, x = rough_market(np.random.default_rng(2), 600, 756)
    covered = {}
    for errors in (Errors.OLS, Errors.ROBUST):
        line = fit(y, x, errors)
        low, high = interval(line.slope, line.slope_se, freedom_of(756, errors)).T
        covered[errors] = np.mean((low <= 1) & (high >= 1))
    assert covered[Errors.OLS] < 0.7 < 0.88 <= covered[Errors.ROBUST]


@pytest.mark.parametrize("errors", list(Errors))
@pytest.mark.parametrize("window", [None, 30, 500])
def test_each_point_of_a_history_is_its_own_fit(errors, window):
    y, x = rough_market(np.random.default_rng(3), 630)
    history = rolling_fit(y, x, window, errors)
    for stop in (500, 501, 630):
        alone = fit(y[stop - (window or stop) : stop], x[stop - (window or stop) : stop], errors)
        for name, value in vars(alone).items():
            assert getattr(history, name)[stop - 631] == approx(value, rel=1e-9)


@pytest.mark.parametrize("errors", list(Errors))
@pytest.mark.parametrize("window", [None, 4200])
@pytest.mark.parametrize("exact_copy", [False, True])
def test_no_history_fits_more_than_so_many_values_a_period(monkeypatch, errors, window, exact_copy):
    fitted = []
    monkeypatch.setattr(rolling, "fit", lambda y, *more: fitted.append(y.size) or fit(y, *more))
    monkeypatch.setattr(rolling, "ALWAYS_REFITTED", 0)
    monkeypatch.setattr(rolling, "REFITTED_A_PERIOD", 100)
    y, x = rough_market(np.random.default_rng(4), 8400)
    y = 2 * x if exact_copy else y
    history = rolling_fit(y, x, window, errors)
    assert sum(fitted) <= 210 * y.size  # each window alone would take over 2,000 a period
    for stop, within in ((8400, 1e-9), (6001, 0.2 if errors is Errors.ROBUST else 1e-9)):
        alone = fit(y[stop - (window or stop) : stop], x[stop - (window or stop) : stop], errors)
        assert history.slope[stop - 8401] == approx(alone.slope)
        assert history.slope_se[stop - 8401] == approx(alone.slope_se, rel=within, abs=1e-12)
