import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from statsmodels.regression.rolling import RollingOLS

from analytics.core import rolling
from analytics.core.figures import figures_of
from analytics.core.history import Points, history_points
from analytics.core.regression import Errors, fit
from tests.analytics.core.samples import sample, track
from tests.factories import month_ends, random_returns

FIELDS = ("alpha", "beta", "r_squared", "jensen_alpha", "alpha_ci", "beta_ci")


@settings(max_examples=80)
@given(
    seed=st.integers(0, 10**6),
    count=st.integers(3, 30),
    window=st.none() | st.integers(3, 14),
    errors=st.sampled_from(Errors),
    noise=st.sampled_from([0.02, 1e-4, 1e-7, 0]),
    spoil=st.sampled_from(["nothing", "fund", "index", "flat", "flat fund", "ruin"]),
)
def test_each_point_is_the_estimate_on_its_window(seed, count, window, errors, noise, spoil):
    index, bills = random_returns(count, seed), random_returns(count, seed + 1, 0.002, 0.001)
    fund = bills + 1.3 * (index - bills) + random_returns(count, seed + 2, 0, noise)
    match spoil:
        case "fund":
            fund[1] = 1e6
        case "index":
            index[1] = 1e6
        case "flat":
            index[: count // 2] = 0.01
        case "flat fund":
            fund[: count // 2] = bills[: count // 2]
        case "ruin":
            fund[1] = -1
    points = history_points(sample(fund, index, bills), window, errors)

    stops = range(window or 3, count + 1)
    assert points.date.tolist() == [month_ends(count)[stop - 1] for stop in stops]
    for place, stop in enumerate(stops):
        part = slice(stop - window if window else 0, stop)
        expected = figures_of(sample(fund[part], index[part], bills[part]), errors)
        for name in FIELDS:
            actual, wanted = getattr(points, name)[place], getattr(expected, name)
            if wanted is None:
                assert np.isnan(actual).all(), name
            else:
                assert actual.tolist() == approx(wanted, abs=1e-10, rel=1e-10), name


def test_history_agrees_with_statsmodels():
    index, fund = random_returns(200, 1), random_returns(200, 2)
    oracle = RollingOLS(fund, np.column_stack([np.ones(200), index]), 36).fit()
    points = history_points(sample(fund, index), 36)
    assert points.alpha == approx(oracle.params[35:, 0] * 12, abs=1e-10)
    assert points.beta == approx(oracle.params[35:, 1], abs=1e-10)


def test_twice_the_benchmark_has_beta_two_across_a_missing_month():
    index = random_returns(60, 1)
    fund = track(np.delete(2 * index, 20), np.delete(month_ends(60), 20))
    assert history_points(sample(fund, index), 12).beta == approx([2] * 48, abs=1e-12)


def test_a_window_longer_than_the_data_gives_no_points():
    assert len(history_points(sample(random_returns(35, 1), random_returns(35, 2)), 36)) == 0


def test_points_survive_packing():
    points = history_points(sample(random_returns(20, 1), random_returns(20, 2)), 5)
    unpacked = Points.unpack(points.pack())
    for name in ("date", *FIELDS):
        assert np.array_equal(getattr(unpacked, name), getattr(points, name))


@pytest.mark.parametrize("window", [None, 3, 7, 10, 50])
@pytest.mark.parametrize("at_once", [50, 150, 200, 10**6])
def test_many_funds_are_fitted_as_each_window_alone(monkeypatch, window, at_once):
    for name, value in {"VALUES_AT_ONCE": at_once, "VALUES_A_THREAD": 100, "THREADS": 2}.items():
        monkeypatch.setattr(rolling, name, value)
    x = random_returns(50, 1)
    y = np.array([x * seed / 5 + random_returns(50, seed + 2) for seed in range(11)])
    y[2], y[5, 4], y[10, 20:40], x[30:38] = 2 * x, 1e6, 0.01, 0.02
    whole, line = rolling.rolling_fit(y, x, window), rolling.rolling_line(y, x, window)
    for place, stop in enumerate(range(window or 3, 51)):
        part = slice(stop - window if window else 0, stop)
        for name, expected in vars(fit(y[:, part], x[part])).items():
            for found in [whole, line] if name in vars(line) else [whole]:
                np.testing.assert_allclose(getattr(found, name)[:, place], expected, 1e-10, 1e-10)
