from datetime import date

import numpy as np
import pytest
from pytest import approx

from analytics.core.alignment import Yields
from analytics.core.figures import figures_of
from portfolios.domain.periods import as_days
from portfolios.domain.refusal import Unanswerable
from tests.analytics.core.samples import codes, sample, track
from tests.factories import month_ends, random_returns, weekdays

INDEX = random_returns(72, seed=1)


def daily(prices, days):
    return track(prices, days, kind="price", frequency="daily")


def test_a_late_fund_is_compared_over_its_own_span():
    fund = track([0.01, 0.03, 0.02], month_ends(3, "2015-04"))
    figures = figures_of(sample(fund, [0.5] * 3 + [0.01, 0.02, 0.0], [0.2] * 3 + [0.001] * 3))
    assert figures.benchmark_return == approx((1.01 * 1.02) ** 4 - 1)
    assert figures.risk_free_return == approx(1.001**12 - 1)


def test_a_gap_is_dropped_for_all_and_named():
    fund = track(np.delete(INDEX, 5), np.delete(month_ends(72), 5), name="Holey")
    result = sample(fund, INDEX)
    assert result.benchmark.tolist() == np.delete(INDEX, 5).tolist()
    assert codes(result.notes) == ["gap"]
    assert "Holey: 1 month, the first ending 2015-06-30" in result.notes[0].message


def test_a_benchmark_that_stops_early_is_named():
    (note,) = sample(INDEX, INDEX[:60]).notes
    assert note.message == "The sample ends on 2019-12-31, as Index has no later data."


def test_different_calendars_are_joined_on_levels():
    days = weekdays(6, "2024-01-08")
    fund = daily([100, 110, 121, 121, 242], np.delete(days, 2))
    result = sample(fund, daily([10, 11, 99, 22, 33, 66], days))
    assert result.fund == approx([0.1, 0.1, 0, 1])
    assert result.benchmark == approx([0.1, 1, 0.5, 1])


def test_weekends_are_folded_into_mondays_when_both_series_have_them():
    days = np.arange("2024-01-05", "2024-03-02", dtype="datetime64[D]")
    prices = daily(1.01 ** np.arange(days.size), days)
    result = sample(prices, prices)
    assert result.fund[:2] == approx([1.01**3 - 1, 0.01])
    assert result.dates.size == 40


def test_daily_figures_are_refused_for_series_that_share_few_days():
    days, prices = weekdays(200), 100 + np.arange(200.0)
    with pytest.raises(Unanswerable) as refusal:
        sample(daily(prices[::3], days[::3]), daily(prices, days))
    assert refusal.value.code == "few_common_days"


def test_a_yield_is_the_one_known_when_the_period_began():
    dates = as_days(["2014-12-30", "2015-01-31", "2015-02-01", "2015-04-30"])
    result = sample(INDEX[:4], INDEX[:4], Yields("Bills", dates, np.array([0.01, 0.02, 0.03, 0.9])))
    assert result.risk_free == approx(np.array([1.01, 1.02, 1.03, 1.03]) ** (1 / 12) - 1)
    (stale,) = [note for note in result.notes if note.code == "stale_risk_free"]
    assert "1 month, the first ending 2015-04-30" in stale.message


def test_periods_before_the_first_yield_are_left_out():
    yields = Yields("Bills", month_ends(72), np.full(72, 0.02))
    result = sample(INDEX, INDEX, yields)
    assert str(result.dates[0]) == "2015-02-28"
    assert "Bills has no earlier data" in result.notes[0].message


def test_a_constant_rate_compounds_to_itself():
    assert figures_of(sample(INDEX, INDEX, 0.04)).risk_free_return == approx(0.04)


@pytest.mark.parametrize("months", [14, 26, 62])  # ending in leap and plain Februaries
def test_a_trailing_year_is_twelve_months(months):
    result = sample(INDEX[:months], INDEX, years=1)
    assert (result.dates.size, result.filled) == (12, True)


@pytest.mark.parametrize(("months", "filled"), [(59, False), (60, True)])
def test_a_period_that_the_data_cannot_fill_is_noted(months, filled):
    result = sample(INDEX[:months], INDEX, years=5)
    assert result.filled is filled
    assert ("period_not_filled" in codes(result.notes)) is not filled


def test_two_dates_take_the_periods_that_end_between_them():
    result = sample(INDEX, INDEX, start=date(2015, 1, 1), end=date(2015, 6, 29))
    assert [str(day) for day in result.dates[[0, -1]]] == ["2015-01-31", "2015-05-31"]
    assert codes(result.notes) == ["short_sample"]
    assert not sample(INDEX, INDEX, end=date(2021, 1, 31)).filled


def test_fewer_than_three_observations_is_a_refusal():
    with pytest.raises(Unanswerable, match="only 2 months"):
        sample(INDEX[:2], INDEX)


def test_no_common_period_says_what_each_covers():
    with pytest.raises(
        Unanswerable, match=r"A covers 2001-01-31 to 2001-03-31\. Index covers 2015"
    ):
        sample(track(INDEX[:3], month_ends(3, "2001-01")), INDEX)


def test_a_jump_like_a_split_is_pointed_out():
    assert codes(sample(np.append(INDEX[:-1], -0.5), INDEX).notes) == ["extreme_return"]
