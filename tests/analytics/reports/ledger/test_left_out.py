"""Periods that cannot be measured take no gain or loss out of alpha, and no memory either."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark, Fund
from tests.analytics.reports.ledger.keeping import buy, codes, report, sell, stock
from tests.factories import make_ledger, make_series, random_returns, weekdays

DAYS = weekdays(784, "2020-12-31").astype(str).tolist()  # to 2 January 2024
CLOSES = dict(zip(DAYS, 100 * np.cumprod(1 + random_returns(784, 3, 0.0003, 0.008)), strict=True))


@pytest.fixture
def index(user):
    return stock(user, CLOSES, "Index", Benchmark)


@pytest.fixture
def monthly_index(user):
    ends = list({day[:7]: day for day in DAYS[:-2]}.values())
    closes = [CLOSES[day] for day in ends]
    return make_series(user, "M", closes, kind="price", dates=ends, frequency="monthly")


def at_close(trade, day, fund, units=100, share=1):
    return trade(day, fund, units, CLOSES[day] * share)


def lead(api, ledger, **query):
    """What the returns behind alpha compound to, as a multiple of the benchmark's."""
    points = report(api, ledger, "growth", **query)["points"]
    points = [one for one in points if one["fund_return"] is not None]
    return np.prod([(1 + one["fund_return"]) / (1 + one["benchmark_return"]) for one in points])


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly", "quarterly"])
def test_a_write_off_after_the_prices_stop(api, user, index, frequency):
    bust = stock(user, {day: CLOSES[day] for day in DAYS if day < "2022"})
    bought = at_close(buy, DAYS[0], index), at_close(buy, DAYS[0], bust)
    ledger = make_ledger(user, *bought, sell("2022-08-17", bust, 100, 0), benchmark=index)
    assert lead(api, ledger, frequency=frequency) == approx(0.5, abs=1e-9)
    result = report(api, ledger, "analysis", frequency=frequency, risk_free_rate=0.02)
    assert codes(result) >= {"missing_prices"}
    for figure in ("alpha", "beta"):
        assert sum(one[figure] for one in result["contributions"]) == approx(result[figure])


@pytest.mark.parametrize(
    ("span", "kept"),
    [({"end": "2022-07-31"}, 1), ({"start": "2022-08-01"}, 0.5), ({"start": "2022-09-01"}, 1)],
)
def test_a_loss_belongs_to_the_period_in_which_it_became_known(api, user, index, span, kept):
    bust = stock(user, {day: CLOSES[day] for day in DAYS if day < "2022"})
    bought = at_close(buy, DAYS[0], index), at_close(buy, DAYS[0], bust)
    ledger = make_ledger(user, *bought, sell("2022-08-17", bust, 100, 0), benchmark=index)
    assert lead(api, ledger, **span) == approx(kept)


def test_a_write_off_in_the_month_that_is_still_running(api, user, index):
    bust = stock(user, {day: CLOSES[day] for day in DAYS if day < "2023"})
    bought = at_close(buy, DAYS[0], index), at_close(buy, DAYS[0], bust)
    ledger = make_ledger(user, *bought, sell(DAYS[-1], bust, 100, 0), benchmark=index)
    assert lead(api, ledger) == approx(0.5, abs=0.02)


def test_the_benchmark_fit_counts_it_too(api, user, index):
    bust = stock(user, {day: CLOSES[day] for day in DAYS if day < "2022"})
    bought = at_close(buy, DAYS[0], index), at_close(buy, DAYS[0], bust)
    ledger = make_ledger(user, *bought, sell("2022-12-15", bust, 100, 0), benchmark=index)
    result = report(api, ledger, "analysis", risk_free_rate=0)
    fit = report(api, ledger, "benchmark-fit", risk_free_rate=0)["benchmarks"][0]
    # As if it had followed the index throughout, and lost half in December 2022.
    levels = np.array(list({day[:7]: CLOSES[day] for day in DAYS[:-2]}.values()))
    market = levels[1:] / levels[:-1]
    intercept = np.polyfit(market - 1, market * np.where(np.arange(36) == 23, 0.5, 1) - 1, 1)[1]
    assert (fit["alpha"], result["alpha"]) == approx((12 * intercept,) * 2)
    assert ("estimated_periods" in codes(result), result["assessment"]["provisional"]) == (
        True,
    ) * 2


@pytest.mark.parametrize("share", [1, 0.8, 1.3])
def test_a_change_before_the_prices_begin(api, user, index, share):
    late = stock(user, {day: CLOSES[day] * share for day in DAYS if day > "2021-06"})
    ledger = make_ledger(user, at_close(buy, "2021-01-13", late), benchmark=index)
    assert lead(api, ledger) == approx(share)
    assert ("carried_over" in codes(report(api, ledger, "analysis"))) == (share != 1)


@pytest.mark.parametrize("again", [False, True])
@pytest.mark.parametrize("share", [0.93, 0])
def test_a_loss_in_the_month_in_which_it_was_emptied(api, user, index, share, again):
    closes = {day: CLOSES[day] for day in DAYS if day < "2022-06-15"}
    fund = stock(user, closes)
    lines = [at_close(buy, DAYS[0], fund), at_close(sell, "2022-06-15", fund, share=share)]
    lines += [at_close(buy, "2022-09-14", index)] * again
    assert lead(api, make_ledger(user, *lines, benchmark=index)) == approx(share)


@pytest.mark.parametrize(("share", "counted"), [(1, 1), (0.97, 1), (0.4, 0.4)])
def test_a_monthly_benchmark_can_tell_only_a_large_one(api, user, monthly_index, share, counted):
    fund = stock(user, {day: CLOSES[day] for day in DAYS if day < "2022-06-15"})
    lines = at_close(buy, "2021-01-13", fund), at_close(sell, "2022-06-15", fund, share=share)
    ledger = make_ledger(user, *lines, benchmark=monthly_index)
    assert lead(api, ledger) == approx(counted, abs=0.02 if counted < 1 else 1e-9)
    assert ("not_carried_over" in codes(report(api, ledger, "analysis"))) == (counted == 1)


def test_the_gap_between_a_transfers_cost_and_later_prices_is_not_alpha(api, user, index):
    late = stock(user, {day: CLOSES[day] for day in DAYS if day > "2021-06"})
    moved = DAYS[0], "transfer_in", late, {"units": 10, "price": 50}
    result = report(api, make_ledger(user, moved, benchmark=index), "analysis", risk_free_rate=0)
    assert (result["alpha"], "transfer_at_cost" in codes(result)) == (approx(0, abs=1e-9), True)


def test_a_mistyped_century_costs_no_memory_for_each_fund(api, user, index):
    funds = Fund.objects.bulk_create(
        Fund(role="fund", owner=user, name=f"F{n}") for n in range(300)
    )
    lines = [buy(DAYS[-30], fund, 1, 1) for fund in funds]
    lines += [at_close(buy, DAYS[0], index), buy("1924-01-02", funds[0], 1, 1)]
    ledger = make_ledger(user, *lines, benchmark=index)
    tracemalloc.start()
    result, _ = report(api, ledger), report(api, ledger, "analysis", frequency="daily")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # One table of floats by fund and day would take 88 MB.
    assert (peak < 44e6, "stray_date" in codes(result)) == (True, True)
