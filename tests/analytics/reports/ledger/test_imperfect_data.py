"""Ledgers on coarse, stale or contradictory data."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Benchmark, Fund, RiskFreeRate
from portfolios.services.observations import store_observations
from tests.analytics.reports.ledger.keeping import buy, codes, pay, rate, report, stock
from tests.factories import (
    make_ledger,
    make_portfolio,
    make_series,
    month_ends,
    random_returns,
    weekdays,
)

NONE = np.nan
DAYS = weekdays(800, "2021-01-01").astype(str).tolist()
LEVELS = (100 * np.cumprod(1 + random_returns(800, 1, 0.0004, 0.01))).round(4)
CLOSES = dict(zip(DAYS, LEVELS, strict=True))


def monthly(owner, start, closes, **extras):
    fund = Fund.objects.create(owner=owner, name="Monthly")
    rows = Rows.of(month_ends(len(closes), start), closes, **extras)
    store_observations(fund, Kind.PRICE, rows, Frequency.MONTHLY)
    return fund


def split(day, fund, ratio):
    return day, "split", fund, {"ratio": ratio}


def closes_on(days):
    return {day: CLOSES[day] for day in days}


@pytest.fixture
def run(api, user):
    return lambda *lines, **fields: report(api, make_ledger(user, *lines, **fields))


@pytest.fixture
def split_in_march(user):
    return monthly(user, "2024-01", [100, 100, 50, 50], split=[NONE, NONE, 2, NONE])


@pytest.fixture
def tracker(user):
    """Two purchases, at the close, of a fund that is the index."""
    fund = stock(user, CLOSES)
    return make_ledger(user, *(buy(day, fund, 1000, CLOSES[day]) for day in (DAYS[0], DAYS[400])))


def test_a_split_in_the_ledger_and_in_monthly_prices_applies_once(run, split_in_march):
    result = run(buy("2024-01-31", split_in_march, 10, 100), split("2024-03-11", split_in_march, 2))
    assert (result["value"], result["twr"]) == (1000, approx(0))


def test_units_bought_after_a_split_in_monthly_prices_are_not_split(run, split_in_march):
    result = run(buy("2024-03-20", split_in_march, 10, 50))
    assert result["value"] == 500


def test_a_tax_on_a_purchase_weighs_on_the_purchase(run, user):
    x = stock(user)
    result = run(
        buy("2024-01-02", x, 10, 100),
        buy("2024-02-01", x, 1000, 100),
        pay("2024-02-01", "tax", 500, x),
    )
    assert result["twr"] == approx(101_000 / 101_500 - 1)


def test_the_fee_of_a_deposit_weighs_on_the_deposit(run):
    lines = pay("2024-01-02", "deposit", 100), pay("2024-02-01", "deposit", 10_000, fee=50)
    assert run(*lines, track_cash=True)["twr"] == approx(10_100 / 10_150 - 1)


def two_dividends_of_one_percent(fund):
    return (
        buy("2023-11-30", fund, 10, 100),
        pay("2023-12-22", "dividend", 10, fund),
        buy("2024-01-31", fund, 990, 100),
        pay("2024-03-18", "dividend", 1000, fund),
    )


def test_a_dividend_does_not_go_to_last_quarters_row_of_monthly_prices(run, user):
    fund = monthly(user, "2023-11", [100] * 6, distribution=[NONE, 1, NONE, NONE, 1, NONE])
    assert run(*two_dividends_of_one_percent(fund))["twr"] == approx(0.0201)


def test_a_dividend_does_not_go_to_an_ex_date_that_was_already_paid(run, user):
    closes = dict.fromkeys(["2023-11-30", "2023-12-20", "2024-01-31"], 100)
    fund = stock(user, closes, extras={"distribution": [NONE, 1, NONE]})
    assert run(*two_dividends_of_one_percent(fund))["twr"] == approx(0.0201)


@pytest.mark.parametrize("days", [DAYS[:250] + DAYS[450:], DAYS[:-6]], ids=["hole", "ends_early"])
def test_missing_benchmark_prices_are_no_alpha_in_money(api, tracker, days):
    index = stock(None, closes_on(days), "Index", Benchmark)
    result = report(api, tracker, benchmark=index.pk)
    assert "stale_benchmark" in codes(result)
    assert (result["alpha_in_money"] is None) == (DAYS[400] not in days)


def test_an_old_rate_for_the_benchmark_gives_no_comparison(api, tracker):
    rate("EUR", "USD", dict.fromkeys(DAYS[:300], 1.1))
    index = stock(None, CLOSES, "Index", Benchmark, currency="EUR")
    result = report(api, tracker, benchmark=index.pk)
    assert (result["benchmark_value"], "stale_benchmark" in codes(result)) == (None, True)


@pytest.mark.parametrize("weekday", [2, 3])
def test_weekly_prices_of_another_weekday_are_noted(api, user, weekday):
    index = stock(None, CLOSES, "Index", Benchmark)
    days = [day for day in DAYS if date.fromisoformat(day).weekday() == weekday]
    values = [CLOSES[day] for day in days]
    fund = make_series(user, "Copy", values, kind="price", dates=days, frequency="weekly")
    query = {"benchmark": index.pk, "frequency": "weekly", "risk_free_rate": 0}
    result = api.get(f"/api/v1/funds/{fund.pk}/analysis/", query).json()
    assert "weeks_differ" in codes(result)


def test_a_booked_split_that_contradicts_the_stored_one_is_noted(run, user):
    closes = {"2024-03-07": 100, "2024-03-08": 50}
    fund = stock(user, closes, extras={"split": [NONE, 2]})
    result = run(buy("2024-03-07", fund, 10, 100), split("2024-03-08", fund, "0.5"))
    assert "split_mismatch" in codes(result)


def test_a_new_rate_changes_the_comparison_where_there_is_no_beta(api, user, tracker):
    euro = rate("EUR", "USD", dict.fromkeys(DAYS, 1.1))
    index = stock(None, CLOSES, "Index", Benchmark, currency="EUR")
    query = {"benchmark": index.pk, "risk_free": make_series(user, "Empty", model=RiskFreeRate).pk}
    before = report(api, tracker, **query)["benchmark_value"]
    store_observations(euro, Kind.PRICE, Rows.of(DAYS[-1:], [1.21]))
    assert float(report(api, tracker, **query)["benchmark_value"] / before) == approx(1.1)


def test_missing_rates_are_not_called_missing_prices(api, user):
    rate("EUR", "USD", dict.fromkeys(DAYS[:300], 1.1))
    fund, index = stock(user, CLOSES, currency="EUR"), stock(None, CLOSES, "Index", Benchmark)
    ledger = make_ledger(user, buy(DAYS[0], fund, 1, 100), benchmark=index)
    messages = [note["message"] for note in report(api, ledger, "analysis")["notes"]]
    assert [message for message in messages if "no recent prices for EUR/USD" in message]


def test_cash_is_held_until_the_end_asked_for(api, user):
    ledger = make_ledger(user, pay("2021-01-04", "deposit", 10_000), track_cash=True)
    assert report(api, ledger, end="2023-12-29")["end"] == "2023-12-29"


def test_a_gap_between_weight_sets_is_counted_in_full(api, user):
    def since_2010(name, count):
        dates = month_ends(count, "2010-01")
        return make_series(user, name, random_returns(count, 1), dates=dates, frequency="monthly")

    old, new = since_2010("Old", 24), make_series(user, "New", random_returns(24, 2))
    mix = make_portfolio(user, [(old, 1), (new, 1, date(2015, 1, 1))])
    result = report(api, mix, "analysis", benchmark=since_2010("Index", 120).pk)
    (gap,) = [note["message"] for note in result["notes"] if note["code"] == "gap"]
    assert "36 months, the first ending 2012-01-31" in gap


def test_absurd_splits_do_not_crash(user):
    x = stock(user)
    splits = [split(f"2024-0{month}-01", x, "9e14") for month in (2, 3, 4, 5)]
    assert make_ledger(user, buy("2024-01-02", x, 1, 1), *splits).transactions.count() == 5


@pytest.mark.parametrize("recorded", [False, True])
def test_dividends_that_only_the_adjusted_closes_show_are_missed(api, user, recorded):
    adjusted = LEVELS * np.where(np.arange(800) < 400, 0.99, 1)
    fund = stock(user, CLOSES, extras={"adjusted_close": adjusted})
    dividend = [pay(DAYS[405], "dividend", 1, fund)] * recorded
    ledger = make_ledger(user, buy(DAYS[0], fund, 1, LEVELS[0]), *dividend, benchmark=fund)
    result = report(api, ledger, "analysis", risk_free_rate=0)
    assert (
        ("income_missing" in codes(result)) is result["assessment"]["provisional"] is not recorded
    )


def test_old_prices_are_named_on_the_dashboard_before_there_is_a_benchmark(pages, tracker):
    assert "stale_data" in [one.code for one in pages.get("/").context["dashboard"].findings]
