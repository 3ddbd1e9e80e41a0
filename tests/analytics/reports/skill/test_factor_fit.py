import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from statsmodels.stats.outliers_influence import variance_inflation_factor

from analytics.core.factors import MOST_WINDOWS, Collinear, fit_factors, rolling_factors
from analytics.core.regression import Errors, fit, interval

LOADINGS = np.array([1.1, 0.6, -0.3])


def planted(n, seed=0, alpha=0.002):
    random = np.random.default_rng(seed)
    x = random.normal(0.004, 0.03, (3, n)) + random.normal(0, 0.02, n)
    return alpha + LOADINGS @ x + random.normal(0, 0.01, n), x


@pytest.mark.parametrize("n", [5, 36, 700])
@pytest.mark.parametrize("errors", [Errors.OLS, Errors.NEWEY_WEST])
def test_it_equals_statsmodels(n, errors):
    y, x = planted(n)
    design = sm.add_constant(x.T)
    robust = {"maxlags": int(4 * (n / 100) ** (2 / 9)), "use_correction": True}
    how = {"cov_type": "HAC", "cov_kwds": robust} if errors is Errors.NEWEY_WEST else {}
    expected, found = sm.OLS(y, design).fit(use_t=True, **how), fit_factors(y, x, errors)
    assert found.estimates == approx(expected.params, rel=1e-9)
    assert found.errors == approx(expected.bse, rel=1e-9)
    assert interval(found.estimates, found.errors, found.freedom) == approx(
        expected.conf_int(), rel=1e-9
    )
    assert found.r_squared == approx(expected.rsquared, rel=1e-9)
    assert found.adjusted_r_squared == approx(expected.rsquared_adj, rel=1e-9)
    inflation = [variance_inflation_factor(design, column) for column in (1, 2, 3)]
    assert found.inflation == approx(inflation, rel=1e-9)


def test_planted_values_come_back():
    found = fit_factors(*planted(20_000))
    assert found.estimates[0] == approx(0.002, abs=0.0002)
    assert found.estimates[1:] == approx(LOADINGS, abs=0.01)


@pytest.mark.parametrize("n", [10, 60])
def test_factor_intervals_cover_a_planted_alpha_95_times_in_100(n):
    fits = [fit_factors(*planted(n, seed)) for seed in range(5000)]
    alphas, errors = np.array([(one.estimates[0], one.errors[0]) for one in fits]).T
    low, high = interval(alphas, errors, fits[0].freedom).T
    assert 0.94 <= ((low <= 0.002) & (high >= 0.002)).mean() <= 0.96


@pytest.mark.parametrize("n", [10, 60])
def test_capm_intervals_cover_a_planted_alpha_95_times_in_100(n):
    random = np.random.default_rng(n)
    x = random.normal(0.006, 0.04, (20_000, n))
    line = fit(0.002 + 1.2 * x + random.normal(0, 0.01, x.shape), x)
    low, high = interval(line.intercept, line.intercept_se, n - 2).T
    assert 0.94 <= ((low <= 0.002) & (high >= 0.002)).mean() <= 0.96


def test_only_the_collinear_factors_are_named():
    y, x = planted(60)
    for extra, places in [(x[0] - 2 * x[2] + 0.01, [0, 2, 3]), (np.full(60, 0.01), [3])]:
        with pytest.raises(Collinear) as fault:
            fit_factors(y, np.vstack([x, extra]))
        assert fault.value.places == places


def test_each_window_equals_statsmodels_and_a_wild_value_leaves_no_trace():
    y, x = planted(40)
    y[3] = 1e6
    found = rolling_factors(y, x, 12)
    assert found.last.tolist() == list(range(11, 40))
    for row in (4, 28):
        expected = sm.OLS(y[row : row + 12], sm.add_constant(x.T[row : row + 12])).fit()
        assert found.estimates[row] == approx(expected.params, rel=1e-9)
        assert found.errors[row] == approx(expected.bse, rel=1e-9)
        assert found.freedom[row] == expected.df_resid


def test_windows_that_cannot_be_fitted():
    y, x = planted(30)
    assert rolling_factors(y, x, 31).last.size == rolling_factors(y, x, 4).last.size == 0
    assert rolling_factors(y, x, None).freedom.tolist() == list(range(1, 27))
    x[1, :12] = 0
    blank = np.isnan(rolling_factors(y, x, 10).estimates[:, 0])
    assert np.flatnonzero(blank).tolist() == [0, 1, 2]


def test_a_long_sample_is_thinned_back_from_its_last_window():
    last = rolling_factors(*planted(1500), 20).last
    assert (last[-1], set(np.diff(last))) == (1499, {3})
    assert last.size <= MOST_WINDOWS
