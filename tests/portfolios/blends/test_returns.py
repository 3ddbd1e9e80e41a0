"""A blend's figures, against allocations and against plain loops."""

import numpy as np
import pytest
from pytest import approx

from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from portfolios.domain.periods import Frequency
from portfolios.models import Benchmark, ExchangeRate, RiskFreeRate
from portfolios.services.observations import stored_rows
from tests.factories import make_blend, make_portfolio, make_series, random_returns, weekdays
from tests.portfolios.imports.making import values, walk

DAYS = weekdays(1100, "2015-01-08")  # from a Thursday
MONTHS_UP = ["monthly", "quarterly", "yearly"]


def priced(owner, name, seed, dates=DAYS, **fields):
    return make_series(owner, name, walk(len(dates), seed), kind="price", dates=dates, **fields)


def without(*days):
    return DAYS[~np.isin(DAYS, np.array(days, "datetime64[D]"))]


def assert_equals_allocation(user, weights, frequencies):
    blend, portfolio = make_blend(user, weights), make_portfolio(user, weights)
    for frequency in frequencies:
        options = Options(benchmark=blend, frequency=Frequency(frequency))
        study = study_of(user, portfolio, options)
        against_a_part = study.but(chosen_benchmark=weights[0][0])
        assert study.sample.dates.size == against_a_part.sample.dates.size, frequency
        assert study.sample.benchmark == approx(study.sample.fund, abs=1e-12), frequency
    return blend


def test_monthly_parts(blend):
    assert values(blend) == approx([0.064, -0.022, 0.008])


def test_daily_parts_drift_within_a_month_as_a_plain_loop_has_it(user):
    blend = make_blend(user, [(priced(user, "A", 1), 0.6), (priced(user, "B", 2), 0.4)])
    a, b, days, wanted = walk(1100, 1), walk(1100, 2), DAYS.tolist(), []
    for i in range(1, 1100):
        if i == 1 or days[i].month != days[i - 1].month:
            units = 0.6 / a[i - 1], 0.4 / b[i - 1]
        before, after = (units[0] * a[j] + units[1] * b[j] for j in (i - 1, i))
        wanted.append(after / before - 1)
    assert values(blend) == approx(wanted, abs=1e-13)

    weekly = study_of(user, blend, Options(benchmark=blend, frequency=Frequency.WEEKLY)).sample
    weeks = [np.prod(np.add(1, wanted[i : i + 5])) - 1 for i in range(1, 1096, 5)]
    assert weekly.fund[: len(weeks)] == approx(weeks, abs=1e-13)


@pytest.mark.parametrize(
    ("dates", "frequencies", "stored"),
    [
        (DAYS, ["daily", *MONTHS_UP], "daily returns"),
        (without("2015-07-03", "2016-11-24"), ["daily", *MONTHS_UP], "daily returns"),
        (without("2016-02-29", "2018-03-30", "2018-12-31"), MONTHS_UP, "daily returns"),
        (without(*weekdays(6, "2017-10-02")), ["daily", *MONTHS_UP], "daily prices"),
        (DAYS[40:-30], ["daily", *MONTHS_UP], "daily returns"),
    ],
    ids=["same days", "holidays", "holidays at month ends", "long closure", "shorter"],
)
def test_daily_parts_equal_an_allocation(user, dates, frequencies, stored):
    weights = [(priced(user, "A", 1), 0.6), (priced(user, "B", 2, dates), 0.4)]
    blend = assert_equals_allocation(user, weights, frequencies)
    assert f"{blend.frequency} {blend.kind}s" == stored


def test_a_gap_in_daily_returns_stays_a_gap(user):
    dates = without(*weekdays(10, "2016-05-09"))
    gappy = make_series(user, "B", random_returns(len(dates), 2, 0, 0.01), dates=dates)
    weights = [(priced(user, "A", 1), 0.6), (gappy, 0.4)]
    assert assert_equals_allocation(user, weights, ["daily", "monthly", "quarterly"]).gaps


def test_weekly_parts_equal_an_allocation(user):
    weights = [(priced(user, name, seed, DAYS[1::5]), 0.5) for seed, name in enumerate("AB")]
    assert_equals_allocation(user, weights, ["weekly", *MONTHS_UP])


def test_weeks_keep_their_own_day(user):
    blend = make_blend(user, [(priced(user, "A", 1, DAYS[::5]), 1)])
    assert {day.strftime("%A") for day in stored_rows(blend).date.tolist()} == {"Thursday"}


def test_daily_and_monthly_parts_make_a_monthly_blend(user):
    weights = [(priced(user, "A", 1), 0.7), (make_series(user, "B", random_returns(60, 2)), 0.3)]
    assert assert_equals_allocation(user, weights, MONTHS_UP).frequency == "monthly"


def test_a_foreign_part_equals_an_allocation(user):
    priced(None, "EUR/USD", 3, without("2018-03-30"), model=ExchangeRate, base="EUR")
    foreign = priced(user, "B", 2, without("2018-12-31"), currency="EUR")
    assert_equals_allocation(user, [(priced(user, "A", 1), 0.6), (foreign, 0.4)], MONTHS_UP)


def test_cash_earns_the_yield_at_the_start_of_the_month(user, stocks):
    dates = ["2014-12-31", "2015-01-31", "2015-02-28"]
    cash = make_series(
        user, "Bills", [0.12, 0.06, 0], kind="yield", dates=dates, model=RiskFreeRate
    )
    interest = [1.12 ** (1 / 12) - 1, 1.06 ** (1 / 12) - 1, 0]
    wanted = [0.9 * own + 0.1 * i for own, i in zip([0.10, -0.05, 0.02], interest, strict=True)]
    assert values(make_blend(user, [(stocks, 0.9), (cash, 0.1)])) == approx(wanted)
    assert values(make_blend(user, [(cash, 1)])) == approx(interest[:2])


def test_a_daily_90_10_has_a_beta_of_point_nine_and_no_alpha(user):
    index = priced(user, "Index", 1, without("2018-03-30"), model=Benchmark)
    yields = np.linspace(0.01, 0.08, 1100)
    cash = make_series(user, "Bills", yields, kind="yield", dates=DAYS, model=RiskFreeRate)
    blend = make_blend(user, [(index, 0.9), (cash, 0.1)])
    sample = study_of(user, blend, Options(benchmark=index, risk_free=cash)).sample
    assert (blend.frequency, sample.dates.size) == ("daily", 49)
    assert sample.fund_excess == approx(0.9 * sample.benchmark_excess, abs=1e-13)


def test_an_old_yield_is_not_carried_on(user, stocks):
    cash = make_series(
        user, "Bills", [0.05], kind="yield", dates=["2014-12-31"], model=RiskFreeRate
    )
    assert make_blend(user, [(stocks, 0.9), (cash, 0.1)]).count == 2
