from dataclasses import asdict

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analytics.core.assessment import assess, read_beta, verdict
from analytics.core.capm import drawdowns
from analytics.core.figures import figures_of, why_undefined
from analytics.core.regression import Errors
from tests.analytics.core.samples import codes, sample, track
from tests.factories import random_returns

INDEX = random_returns(60, seed=1)
FUND = 0.002 + 1.2 * INDEX + random_returns(60, seed=2, mean=0, spread=0.01)
BILLS = random_returns(60, seed=3, mean=0.002, spread=0.0005)


@pytest.mark.parametrize(
    ("errors", "options"),
    [
        (Errors.OLS, {}),
        (
            Errors.NEWEY_WEST,
            {"cov_type": "HAC", "cov_kwds": {"maxlags": 3, "use_correction": True}},
        ),
    ],
)
def test_the_regression_agrees_with_statsmodels(errors, options):
    oracle = sm.OLS(FUND - BILLS, sm.add_constant(INDEX - BILLS)).fit(use_t=True, **options)
    figures = figures_of(sample(FUND, INDEX, BILLS), errors)
    close = {"abs": 1e-12}
    assert [figures.alpha / 12, figures.beta] == approx(oracle.params, **close)
    assert [figures.alpha_se / 12, figures.beta_se] == approx(oracle.bse, **close)
    assert figures.alpha_ci == approx(oracle.conf_int()[0] * 12, **close)
    assert figures.beta_ci == approx(oracle.conf_int()[1], **close)
    assert figures.alpha_p == approx(oracle.pvalues[0], **close)
    assert figures.r_squared == approx(oracle.rsquared, **close)
    assert figures.correlation == approx(np.corrcoef(FUND - BILLS, INDEX - BILLS)[0, 1], **close)
    assert figures.raw_beta == approx(np.polyfit(INDEX, FUND, 1)[0], **close)


def test_alpha_is_the_capm_formula_on_average_returns():
    f = figures_of(sample(FUND, INDEX, BILLS))
    premium = f.mean_benchmark_return - f.mean_risk_free_return
    assert f.alpha == approx(f.mean_return - f.mean_risk_free_return - f.beta * premium)


def test_the_starting_value_counts_as_a_peak():
    assert drawdowns(np.array([-0.1, -1 / 6])).min() == approx(-0.25)
    assert figures_of(sample([-0.1, -1 / 6, 0], INDEX)).max_drawdown == approx(-0.25)


@pytest.mark.parametrize(
    ("risk_free", "sharpe"), [([0] * 4, 1.897367), ([0.01] * 4, 0), ([0, 0, 0.01, 0.01], 1.0)]
)
def test_sharpe(risk_free, sharpe):
    figures = figures_of(sample([0.02, -0.01, 0.03, 0], INDEX, risk_free))
    assert figures.sharpe == approx(sharpe, abs=5e-7)


def test_sortino_averages_the_downside_over_all_periods():
    # The mean is 0.01, and the downside deviation √(0.01² / 4).
    assert figures_of(sample([0.02, -0.01, 0.03, 0], INDEX)).sortino == approx(12**0.5 * 2)


def test_weekly_returns_compound_52_times():
    fridays = np.datetime64("2024-01-05") + 7 * np.arange(26)
    fund, index = (track(one, fridays, frequency="weekly") for one in ([0.006] * 26, INDEX[:26]))
    assert figures_of(sample(fund, index)).annual_return == approx(0.364882, abs=5e-7)


@pytest.mark.parametrize("risk_free", [0.0, BILLS])
def test_a_constant_benchmark_has_no_beta(risk_free):
    figures = figures_of(sample(FUND, [0.01] * 60, risk_free))
    assert (figures.beta, figures.alpha, figures.bull_beta, figures.alpha_ci) == (None,) * 4
    assert figures.volatility > 0
    assert "constant_benchmark" in codes(why_undefined(figures))


def test_no_down_period_leaves_the_rest_as_usual():
    figures = figures_of(sample(FUND, np.abs(INDEX)))
    undefined = {name for name, value in asdict(figures).items() if value is None}
    assert undefined == {"bear_beta", "down_capture"}
    assert codes(why_undefined(figures)) == ["few_bear_periods", "no_down_period"]


def test_an_exact_copy_is_not_called_significant():
    figures = figures_of(sample(1.3 * INDEX, INDEX))
    result = assess(
        figures.alpha, figures.beta, annual_return=0.1, excess_return=0, alpha_ci=figures.alpha_ci
    )
    assert (figures.alpha_p, result.evidence) == (None, "inconclusive")


awkward = st.lists(st.sampled_from([-1, -0.5, 0, 0.01, 0.3, 1e6]), min_size=5, max_size=5)


@given(awkward, awkward, st.sampled_from([0.0, 0.05]))
def test_a_figure_is_finite_or_explained(fund, index, rate):
    figures = figures_of(sample(fund, index, rate))
    values = list(asdict(figures).values())
    assert all(np.isfinite(value).all() for value in values if value is not None)
    assert bool(why_undefined(figures)) == (None in values)


@pytest.mark.parametrize(
    ("alpha", "beta", "code"),
    [
        (0.0201, 0.8, "exceptional"),
        (0.02, 1.2, "good"),
        (0.05 - 0.03, 0.4 * 3, "good"),  # both land just above their bounds as floats
        (0.12 - 0.115, 0.1 + 0.7, "good"),  # and these just below
        (0.0101, 0.69, "strong"),
        (0.01, 0.69, "outperforming"),
        (0.03, 0.7, "outperforming"),
        (0.03, 1.21, "outperforming"),
        (0.0049, 1, "in_line"),
        (-0.005, 1.6, "in_line"),
        (-0.0051, 1.51, "poor"),
        (-0.0051, 1.5, "underperforming"),
    ],
)
def test_verdicts(alpha, beta, code):
    assert verdict(alpha, beta) == code


def test_readings_of_beta():
    assert [read_beta(beta) for beta in (-0.11, -0.1, 0.1, 0.11, 0.8, 1.2, 1.21)] == [
        *("against", "unrelated", "unrelated", "calmer", "with_market", "with_market", "amplifies")
    ]


@pytest.mark.parametrize(
    ("alpha", "interval", "ending"),
    [
        (0.008, (-0.01, 0.03), "0.8 points more than its risk predicts; luck could explain that."),
        (
            0.02,
            (0.001, 0.04),
            "more than its risk predicts; luck alone is unlikely to explain that.",
        ),
        (
            -0.02,
            (-0.04, -0.001),
            "less than its risk predicts; bad luck alone is unlikely to explain that.",
        ),
    ],
)
def test_the_summary_weighs_the_evidence(alpha, interval, ending):
    summary = assess(alpha, 1, annual_return=0.091, excess_return=alpha, alpha_ci=interval).summary
    assert summary.startswith("Returned 9.1% a year, ")
    assert summary.endswith(ending)
