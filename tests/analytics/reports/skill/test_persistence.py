import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.stats import binomtest

from analytics.core.persistence import periods_needed, share_interval, sign_test
from portfolios.models import Benchmark
from tests.analytics.conftest import INDEX
from tests.factories import make_series, month_ends, random_returns, weekdays


@pytest.mark.parametrize(("hits", "count"), [(0, 1), (3, 6), (9, 10), (12, 12), (4, 18)])
def test_shares_equal_scipy(hits, count):
    expected = binomtest(hits, count)
    assert share_interval(hits, count) == approx(tuple(expected.proportion_ci()), abs=1e-9)
    assert sign_test(hits, count - hits) == approx(expected.pvalue)


def test_the_record_needed():
    # 1% a year with 5% of noise a year: the textbook (1.96 × 5)² years.
    assert periods_needed(0.01, 0.05 / 10**0.5, 120) / 12 == approx(96.04, abs=0.3)
    # Student's t with 58 degrees of freedom passes at 2.0017.
    assert periods_needed(-2.002, 1, 60) == 60
    assert periods_needed(2.001, 1, 60) == 61
    assert (periods_needed(0.01, 0, 60), periods_needed(1e-15, 0, 60)) == (3, None)


def ask(api, fund, **query):
    return api.get(f"/api/v1/funds/{fund.pk}/persistence/", query).json()


def spans(report, years):
    return [(one["start"], one["end"]) for one in report["windows"] if one["years"] == years]


def test_planted_alphas_come_back_window_by_window(api, user, index):
    planted = [0.03, -0.02, 0.01, 0.04, -0.06, 0.02]
    fund = make_series(user, "F", np.repeat(planted, 12) / 12 + 0.9 * INDEX, benchmark=index)
    report = ask(api, fund)
    assert [one["alpha"] for one in report["windows"][:6]] == approx(planted)
    assert [(one["count"], one["positive"]) for one in report["horizons"]][:2] == [(6, 4), (3, 2)]
    assert "4 of 6 years, a count that by itself could be chance" in report["summary"]
    assert report["years_needed"] > report["years"] == 6


def test_windows_are_counted_back_from_the_end(api, fund):
    report = ask(api, fund, end="2020-05-31")
    assert spans(report, 2) == [("2016-06-30", "2018-05-31"), ("2018-06-30", "2020-05-31")]
    assert spans(report, 3) == [("2017-06-30", "2020-05-31")]
    y = 0.001 + 1.2 * INDEX + random_returns(72, seed=2, mean=0, spread=0.01) - 0.002
    expected = sm.OLS(y[29:65], sm.add_constant(INDEX[29:65] - 0.002)).fit()
    assert report["windows"][-1]["alpha_ci"] == approx(12 * expected.conf_int()[0], rel=1e-9)


def test_a_gap_shifts_no_window(api, user, index):
    kept = ~np.isin(np.arange(72), [26, 27, 28])
    fund = make_series(user, "F", (INDEX + 0.001)[kept], dates=month_ends(72)[kept])
    report = ask(api, fund, benchmark=index.pk)
    assert [end[:4] for _, end in spans(report, 1)] == ["2015", "2016", "2018", "2019", "2020"]
    assert "windows_left_out" in [note["code"] for note in report["notes"]]
    assert "5 of 5 years, too few to tell" in report["summary"]


def test_an_exact_copy_and_a_short_record(api, user, index, fund):
    copy = ask(api, make_series(user, "Copy", INDEX, benchmark=index))
    assert (copy["years_needed"], copy["horizons"][0]["share_positive"]) == (None, None)
    short = ask(api, fund, start="2020-02-01")
    assert (short["windows"], short["summary"][:24]) == ([], "There is no whole window")


@pytest.mark.parametrize(
    ("frequency", "counts"),
    [*((one, [6, 3, 2]) for one in ("daily", "weekly", "quarterly")), ("yearly", [0, 0, 2])],
)
def test_every_frequency(api, user, frequency, counts):
    days, market = weekdays(1566), random_returns(1566, 1, 0, 0.01)
    index = make_series(user, "Index", market, dates=days, model=Benchmark)
    fund = make_series(user, "F", market + 0.0001, dates=days, benchmark=index)
    horizons = ask(api, fund, frequency=frequency)["horizons"]
    assert [one["count"] for one in horizons] == [one["positive"] for one in horizons] == counts
