import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.stats import ttest_ind_from_stats

from analytics.core.differences import welch
from analytics.core.regimes import bear_periods, falls, regime_masks
from portfolios.models import Benchmark
from tests.factories import make_series, month_ends, random_returns, weekdays

# Three times: three years of steady gains, then a year of falls.
BEAR = np.tile(np.arange(48) >= 36, 3)
CYCLES = np.where(BEAR, -0.035, 0.02) + np.tile([1, -1], 72) * np.linspace(0.005, 0.015, 144)


def returns_of(*levels):
    return np.diff(levels) / levels[:-1]


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ((100, 81, 100), []),
        ((100, 80), [(0, 1, -0.2, False)]),
        ((100, 110, 99, 88, 105.6), [(1, 3, -0.2, True)]),
        ((100, 70, 83, 50, 55), [(0, 3, -0.5, False)]),
        ((100, 50, 70, 42, 60), [(0, 1, -0.5, True), (2, 3, -0.4, True)]),
    ],
)
def test_a_bear_runs_from_peak_to_trough(levels, expected):
    found = [(f.peak, f.trough, round(f.depth, 9), f.over) for f in falls(returns_of(*levels))]
    assert found == expected


def test_gaps_and_total_losses():
    assert bear_periods(np.array([0.1, -0.15, np.nan, -0.15, 0.3])).tolist() == [0, 1, 1, 1, 0]
    assert [(f.depth, f.over) for f in falls(np.array([-1, 0.5, 0.5]))] == [(-1, False)]


def test_the_masks_know_what_came_before_the_sample():
    returns = np.array([-0.15, -0.04, -0.04, 0.3, 0.01, 0.02])
    masks = regime_masks(returns, 2, np.arange(6) >= 2)
    assert {name: np.flatnonzero(mask).tolist() for name, mask in masks.items()} == {
        "bear": [2],
        "bull": [3, 4, 5],
        "high_volatility": [3, 4],
        "low_volatility": [2, 5],
    }


def test_volatility_that_differs_only_by_rounding_is_never_high():
    masks = regime_masks(np.tile([0.013, -0.007, 0.021], 20), 12, np.ones(60, bool))
    assert (masks["high_volatility"].sum(), masks["low_volatility"].sum()) == (0, 49)


def test_a_difference_is_tested_as_scipy_does():
    expected = ttest_ind_from_stats(1.4, 0.2 * 11**0.5, 11, 1.0, 0.05 * 91**0.5, 91, False)
    assert welch((1.4, 0.2, 10), (1.0, 0.05, 90)).p == approx(expected.pvalue, rel=1e-9)
    assert welch((1.0, 0.0, 10), (1.0, 0.0, 90)).p is None


@pytest.fixture
def cycles(user):
    return make_series(user, "Cycles", CYCLES, model=Benchmark, dates=month_ends(144, "2010-01"))


def timer(user, cycles, bear_beta, seed=3):
    values = np.where(BEAR, bear_beta, 0.8) * CYCLES + random_returns(144, seed, 0, 0.001)
    fund = make_series(user, "Timer", values, benchmark=cycles, dates=month_ends(144, "2010-01"))
    return fund, values


def test_planted_betas_come_back(api, user, cycles):
    fund, values = timer(user, cycles, 1.4)
    report = api.get(f"/api/v1/funds/{fund.pk}/regimes/").json()
    bull, bear, low, high = report["regimes"]
    for found, mask, beta in [(bull, ~BEAR, 0.8), (bear, BEAR, 1.4)]:
        expected = sm.OLS(values[mask], sm.add_constant(CYCLES[mask])).fit()
        assert (found["n"], found["beta"]) == (mask.sum(), approx(beta, abs=0.05))
        assert found["beta_ci"] == approx(expected.conf_int()[1], rel=1e-9)
        assert found["alpha_ci"] == approx(12 * expected.conf_int()[0], rel=1e-9)
    assert (low["n"], high["n"]) == (67, 66)
    assert report["differences"][0]["evidence"] == "clear"
    assert [(one["peak"], one["trough"], one["over"]) for one in report["bears"]] == [
        ("2012-12-31", "2013-12-31", True),
        ("2016-12-31", "2017-12-31", True),
        ("2020-12-31", "2021-12-31", False),
    ]
    assert report["bears"][0]["depth"] == approx(np.prod(1 + CYCLES[36:48]) - 1)


def test_noise_is_not_worded_as_a_finding(api, user, cycles):
    report = api.get(f"/api/v1/funds/{timer(user, cycles, 0.8)[0].pk}/regimes/").json()
    assert "clear" not in [one["evidence"] for one in report["differences"]]
    assert "unlikely" not in report["summary"]


def test_a_bear_that_began_before_the_sample_still_counts(api, user, cycles):
    address = f"/api/v1/funds/{timer(user, cycles, 1)[0].pk}/regimes/?end=2016-12-31"
    report = api.get(f"{address}&start=2013-09-01").json()
    assert [one["n"] for one in report["bears"]] == [4, 0, 0]
    assert {"regime_thin", "one_bear_market"} <= {note["code"] for note in report["notes"]}
    calm = api.get(f"{address}&start=2014-01-01").json()
    assert (calm["regimes"][1]["n"], calm["regimes"][1]["beta"]) == (0, None)
    assert "no_bear_market" in [note["code"] for note in calm["notes"]]


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly", "quarterly", "yearly"])
def test_every_period_is_bull_or_bear_on_any_calendar(api, user, frequency):
    days, level = weekdays(1400), 100 * np.cumprod(1 + random_returns(1400, 4, 0, 0.015))
    index = make_series(user, "Index", level, kind="price", dates=days, model=Benchmark)
    traded = np.arange(1400) % 50 != 7
    fund = make_series(
        user, "Copy", level[traded], kind="price", dates=days[traded], benchmark=index
    )
    report = api.get(f"/api/v1/funds/{fund.pk}/regimes/?frequency={frequency}").json()
    bull, bear, *_ = report["regimes"]
    assert bull["n"] + bear["n"] == report["n"]
    assert bear["n"] == sum(one["n"] for one in report["bears"]) > 0
    assert {one["evidence"] for one in report["differences"]} <= {"none"}


def test_the_history_chart_shades_the_bears_within_it(pages, user, cycles):
    reply = pages.get(f"/funds/{timer(user, cycles, 1)[0].pk}/?window=42&end=2019-12-31")
    shapes = reply.context["history_chart"]["layout"]["shapes"]
    assert [(one["x0"], one["x1"]) for one in shapes if one["type"] == "rect"] == [
        ("2013-06-30", "2013-12-31"),
        ("2016-12-31", "2017-12-31"),
    ]
    assert "bear markets</a>" in reply.text
