import numpy as np
import pytest
from pytest import approx

from analytics.core.tracks import converted, resample, track_of
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from tests.analytics.core.samples import by_date, codes, track
from tests.factories import month_ends, weekdays


def daily_prices(prices, to="monthly"):
    return by_date(
        track(list(prices.values()), list(prices), kind="price", frequency="daily", to=to)
    )


def test_total_return_counts_distributions_and_splits():
    prices = track([100, 98, 50], kind="price", distribution=[None, 3, 1], split=[None, None, 2])
    assert prices.returns == approx([0.01, 102 / 98 - 1])


def test_a_split_is_not_applied_to_closes_that_hold_it_already():
    prices = track([50, 51], kind="price", split=[None, 2], split_adjusted=True)
    assert prices.returns == approx([0.02])


def test_an_adjusted_close_is_used_instead():
    prices = track([100, 50], kind="price", adjusted_close=[40, 42], distribution=[None, 9])
    assert prices.returns == approx([0.05])


def test_adjusted_and_plain_closes_are_never_divided_by_each_other():
    prices = track([100, 110, 121], kind="price", adjusted_close=[80, 90, None])
    assert prices.returns == approx([0.125, 0.1])
    assert codes(prices.notes) == ["adjusted_close_incomplete"]


def test_a_month_needs_a_price_within_ten_days_of_its_end():
    start, end = {"2024-01-31": 100}, {"2024-03-28": 121, "2024-04-30": 242}
    assert daily_prices(start | {"2024-02-19": 110} | end) == approx(
        {"2024-02-29": 0.1, "2024-03-31": 0.1, "2024-04-30": 1}
    )
    assert daily_prices(start | {"2024-02-18": 110} | end) == approx({"2024-04-30": 1})


@pytest.mark.parametrize(
    ("last", "counts"), [("2024-03-29", True), ("2024-03-28", True), ("2024-03-27", False)]
)
def test_the_final_month_needs_its_last_weekday_or_the_one_before(last, counts):
    assert ("2024-03-31" in daily_prices({"2024-02-29": 100, last: 110})) is counts


def test_a_month_that_is_not_over_does_not_count():
    rows = Rows.of(["2024-01-31", "2024-02-29", "2024-03-29"], [100, 110, 120])
    raw = track_of("A", rows, Kind.PRICE, Frequency.DAILY)
    monthly = resample(raw, Frequency.MONTHLY, np.datetime64("2024-02-29"))
    assert by_date(monthly) == approx({"2024-02-29": 0.1})


def test_a_week_is_labelled_by_its_friday():
    prices = {"2024-03-22": 100, "2024-03-25": 1, "2024-03-28": 110, "2024-04-02": 5}
    assert daily_prices(prices, to="weekly") == approx({"2024-03-29": 0.1})


def test_a_monthly_row_belongs_to_its_month_whatever_its_day():
    returns = track([0.01, 0.02], ["2024-01-01", "2024-02-15"])
    assert by_date(returns) == {"2024-01-31": 0.01, "2024-02-29": 0.02}


@pytest.mark.parametrize(("kind", "values"), [("return", [0, 0.1, 9]), ("price", [100, 110, 9])])
def test_a_partial_row_is_left_out(kind, values):
    result = track(values, kind=kind, partial=[False, False, True])
    assert list(by_date(result))[-1] == "2015-02-28"
    assert codes(result.notes) == ["partial_period"]


def test_only_whole_quarters_are_compounded():
    months = np.delete(month_ends(13, "2015-02"), 6)  # February to February, without August
    assert by_date(track([0.1] * 12, months, to="quarterly")) == approx(
        {"2015-06-30": 0.331, "2015-12-31": 0.331}
    )


def test_daily_returns_that_start_mid_month_or_have_a_hole_leave_that_month_out():
    days = weekdays(80, "2024-01-10")  # to 30 April
    days = days[(days < np.datetime64("2024-03-11")) | (days > np.datetime64("2024-03-20"))]
    monthly = by_date(track([0.001] * len(days), days, frequency="daily", to="monthly"))
    assert monthly == approx({"2024-02-29": 1.001**21 - 1, "2024-04-30": 1.001**22 - 1})


def test_daily_returns_from_the_second_of_january_fill_january():
    days = weekdays(22, "2024-01-02")
    monthly = by_date(track([0.001] * 22, days, frequency="daily", to="monthly"))
    assert monthly == approx({"2024-01-31": 1.001**22 - 1})


def test_a_total_loss_stays_in_its_own_period():
    assert track([-1, 0, 0, 0.1, 0, 0], to="quarterly").returns == approx([-1, 0.1])


def test_a_flat_fund_loses_what_its_currency_does():
    flat, rate = track([10, 10], kind="price"), track([4.40, 3.93], kind="price")
    assert converted(flat, [(rate, False)]).returns == approx([-0.1068], abs=5e-5)
    assert converted(flat, [(rate, True)]).returns == approx([4.40 / 3.93 - 1])
