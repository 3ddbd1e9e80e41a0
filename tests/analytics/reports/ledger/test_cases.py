"""Small ledgers whose right answer can be worked out by hand."""

from decimal import Decimal as D

import pytest
from pytest import approx

from portfolios.models import Benchmark
from tests.analytics.reports.ledger.keeping import buy, codes, pay, rate, report, sell, stock
from tests.factories import make_ledger

JAN2, JAN3, JAN4, JAN5 = (f"2024-01-0{day}" for day in (2, 3, 4, 5))
FEB5 = "2024-02-05"


@pytest.fixture
def x(user):
    return stock(user)


@pytest.fixture
def run(api, user):
    return lambda *lines, **fields: report(api, make_ledger(user, *lines, **fields))


with_or_without_cash = pytest.mark.parametrize("cash", [False, True])


def test_two_round_trips_with_fees(run, x):
    result = run(
        buy(JAN2, x, 9, "209.45", fee=1),
        sell(JAN3, x, 9, 210, fee=1),
        buy(JAN4, x, 10, "204.11", fee=1),
        sell(JAN5, x, 10, "208.01", fee=1),
    )
    assert result["gain"] == D(result["positions"][0]["realized_gain"]) == D("39.95")


def test_a_dividend_after_the_sale(run, x):
    result = run(buy(JAN2, x, 1, 100), sell(JAN5, x, 1, 110), pay(FEB5, "dividend", 2, x))
    assert (result["gain"], result["twr"]) == (12, approx(0.12))


@with_or_without_cash
def test_a_switch_earns_the_rest_of_the_day(run, user, x, cash):
    y = stock(user, {JAN3: 55}, "Y")
    lines = buy(JAN2, x, 10, 100), sell(JAN3, x, 10, 100), buy(JAN3, y, 20, 50)
    assert run(*lines, track_cash=cash)["twr"] == approx(0.1)


@pytest.mark.parametrize("named", [True, False])
def test_a_dividend_after_most_was_sold(run, x, named):
    dividend = pay(FEB5, "dividend", 30, x if named else None)
    assert run(buy(JAN2, x, 100, 10), sell(JAN5, x, 95, 10), dividend)["twr"] == approx(0.03)


def test_a_dividend_after_most_was_sold_and_withdrawn(run, x):
    lines = buy(JAN2, x, 100, 10), sell(JAN5, x, 95, 10), pay(JAN5, "withdrawal", 950)
    result = run(*lines, pay(FEB5, "dividend", 30, x), track_cash=True)
    assert (result["twr"], result["cash"], result["value"]) == (approx(0.03), 30, 80)


def test_a_dividend_and_its_tax_count_on_the_stored_ex_date(api, user):
    fund = stock(user, {JAN2: 100, JAN3: 98, FEB5: 98}, extras={"distribution": [None, 2, None]})
    lines = buy(JAN2, fund, 10, 100), buy(JAN4, fund, 990, 98)
    ledger = make_ledger(user, *lines, pay(FEB5, "dividend", 20, fund), pay(FEB5, "tax", 5, fund))
    assert report(api, ledger)["twr"] == approx(-0.005)
    january = report(api, ledger, end="2024-01-31")
    assert (january["twr"], january["gain"]) == (approx(-0.005), -20)


@pytest.mark.parametrize("fee", ["on the sale", "later, for the fund", "later, for the account"])
def test_a_fee_on_or_after_the_last_sale(run, x, fee):
    lines = [buy(JAN2, x, 10, 100), sell(JAN5, x, 10, 100, fee=10 * (fee == "on the sale"))]
    if fee.startswith("later"):
        lines.append(pay("2024-09-01", "fee", 10, x if "fund" in fee else None))
    result = run(*lines)
    assert (result["twr"], result["gain"]) == (approx(-0.01), -10)


@with_or_without_cash
def test_everything_withdrawn_on_a_day_of_growth(run, x, cash):
    lines = pay(JAN2, "deposit", 1000), buy(JAN2, x, 10, 100), sell(JAN3, x, 10, 101)
    result = run(*lines, pay(JAN3, "withdrawal", 1010), track_cash=cash)
    assert (result["twr"], result["value"]) == (approx(0.01), 0)


@with_or_without_cash
def test_new_money_does_not_dilute_the_return(run, user, cash):
    fund = stock(user, {JAN2: 100, JAN3: 110, JAN5: 110})
    lines = buy(JAN2, fund, 10, 100), pay(JAN4, "deposit", 9000), buy(JAN4, fund, 81, 110)
    assert run(*lines, track_cash=cash)["twr"] == approx(0.1)


def test_the_first_day_counts_with_its_costs(run, user):
    fund = stock(user, {JAN2: 110})
    assert run(buy(JAN2, fund, 10, 100), pay(JAN2, "tax", 5, fund))["twr"] == approx(
        1100 / 1005 - 1
    )


def test_a_day_trade_from_nothing(run, x):
    assert run(sell(JAN2, x, 10, 110), buy(JAN2, x, 10, 100))["twr"] == approx(0.1)


@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize(
    ("stored", "booked"), [(True, None), (False, JAN4), (True, JAN4), (True, JAN5)]
)
def test_a_reverse_split_applies_once_and_moves_no_value(api, user, adjusted, stored, booked):
    before = 100 if adjusted else 2
    fund = stock(
        user,
        {JAN2: before, JAN3: before, JAN4: 100, JAN5: 100},
        extras={"split": [None, None, 0.02 if stored else None, None]},
        split_adjusted=adjusted,
    )
    split = [(booked, "split", fund, {"ratio": "0.02"})] if booked else []
    ledger = make_ledger(user, buy(JAN2, fund, 100, 2), *split)
    values = [point["value"] for point in report(api, ledger, "value")["points"]]
    assert values == approx([0, 200, 200, 200, 200])
    assert report(api, ledger, end=JAN3)["value"] == 200
    result = report(api, ledger)
    assert (result["positions"][0]["units"], result["twr"]) == ("2", approx(0))
    assert "price_mismatch" not in codes(result)


def test_a_price_carries_across_a_split_that_comes_after_it(run, user):
    fund = stock(user, {JAN2: 90}, split_adjusted=True)
    result = run(buy(JAN2, fund, 300, 90), (FEB5, "split", fund, {"ratio": "0.3333333333"}))
    assert (result["value"], result["positions"][0]["price"]) == (27000, "270")


def test_a_trade_far_from_the_close_is_pointed_out(run, user):
    assert "price_mismatch" in codes(run(buy(JAN2, stock(user, {JAN2: 25}), 1, 100)))


def test_a_flat_fund_in_a_falling_currency(run, user):
    rate("USD", "PLN", {JAN2: 4.40, FEB5: 3.93})
    result = run(buy(JAN2, stock(user, {JAN2: 50, FEB5: 50}), 2, 50), currency="PLN")
    assert (result["currency"], result["gain"]) == ("PLN", -47)
    assert result["twr"] == approx(-0.1068, abs=5e-5)


def test_pence(run, user):
    fund = stock(user, {JAN2: 243.08}, currency="GBX")
    assert run(buy(JAN2, fund, 1000, "243.08"), currency="GBP")["value"] == D("2430.80")
    paid_in_pounds = run(buy(JAN2, fund, 1000, "2.4308", currency="GBP"), currency="GBP")
    assert (paid_in_pounds["value"], paid_in_pounds["gain"]) == (D("2430.80"), 0)


def test_a_rate_that_is_missing_or_starts_late_is_named(api, user, x):
    ledger = make_ledger(user, buy(JAN2, x, 1, 100), currency="CHF")
    assert "USD/CHF" in report(api, ledger, status=422)["detail"]
    rate("EUR", "CHF", {JAN2: 0.9})
    late = rate("EUR", "USD", {JAN3: 1.2})
    assert "EUR/USD is needed for 2024-01-02" in report(api, ledger, status=422)["detail"]
    late.delete()
    rate("EUR", "USD", {"2023-06-01": 1.2})
    result = report(api, ledger)
    assert (result["value"], "stale_exchange_rate" in codes(result)) == (75, True)


def test_irr(run, x):
    result = run(buy("2010-01-01", x, 1, 200), sell("2010-12-31", x, 1, 210))
    assert result["irr"] == approx(1.05 ** (365 / 364) - 1, abs=1e-9)


def test_irr_of_a_near_total_loss(run, x):
    result = run(
        buy("2019-05-24", x, 1, "1560.94"),
        buy("2020-01-13", x, 1, 1160),
        sell("2020-06-29", x, 2, "21.40"),
    )
    assert result["irr"] == approx(-0.99925, abs=5e-6)


def test_a_total_loss(run, x):
    result = run(buy(JAN2, x, 1, 100), sell(FEB5, x, 1, 0))
    assert (result["twr"], result["irr"], result["gain"]) == (-1, -1, -100)


def test_the_same_payments_in_the_benchmark(run, user, x):
    index = stock(user, {JAN2: 100, JAN4: 200, JAN5: 200}, "Index", Benchmark)
    result = run(buy(JAN2, x, 1, 100), buy(JAN4, x, 1, 100), benchmark=index)
    assert (result["benchmark_value"], result["mix_value"]) == (300, None)
    assert "no_beta" in codes(result)


def test_a_benchmark_that_starts_too_late_gives_no_value(run, user, x):
    index = stock(user, {JAN3: 100, JAN5: 200}, "Index", Benchmark)
    result = run(buy(JAN2, x, 1, 100), buy(JAN5, x, 1, 100), benchmark=index)
    assert (result["benchmark_value"], "comparison_incomplete" in codes(result)) == (None, True)


def test_positions_use_fifo_across_a_split(run, user, x):
    y = stock(user, name="Y")
    result = run(
        buy(JAN2, x, 10, 10, fee=2),
        buy(JAN3, x, 10, 20),
        (JAN4, "split", x, {"ratio": 2}),
        sell(JAN5, x, 25, 12, fee=1),
        pay(JAN5, "dividend", "7.5", x, fee="0.5"),
        buy(JAN5, y, "0.5", 40),
    )
    expected = {"units": "15", "cost": "150", "value": "180", "weight": 0.9, "income": "7.5"}
    expected |= {"realized_gain": "147", "unrealized_gain": "30", "charges": "0.5"}
    assert {name: result["positions"][0][name] for name in expected} == expected
    assert result["gain"] == 184


def test_spending_beyond_the_cash_implies_a_deposit(run, x):
    result = run(pay(JAN2, "deposit", 600), buy(JAN3, x, 10, 100), track_cash=True)
    assert (result["money_in"], result["cash"], result["twr"]) == (1000, 0, 0)
    assert "implied_deposit" in codes(result)


@with_or_without_cash
def test_a_transfer_is_money_at_that_days_close(run, user, cash):
    fund = stock(user, {JAN2: 100, JAN3: 110, JAN4: 121})
    moves = (JAN2, "transfer_in", fund, {"units": 10}), (JAN3, "transfer_out", fund, {"units": 5})
    result = run(*moves, track_cash=cash)
    assert (result["money_in"], result["money_out"], result["value"]) == (1000, 550, 605)
    assert result["twr"] == approx(0.21)


def test_a_holding_without_any_price_is_named_not_zero(run, x):
    result = run((JAN2, "transfer_in", x, {"units": 10}))
    assert (result["positions"][0]["value"], "no_price" in codes(result)) == (None, True)


def test_a_stale_price_is_named(run, user, x):
    result = run(buy(JAN2, x, 1, 100), buy(FEB5, stock(user, name="Y"), 1, 5))
    assert "X (2024-01-02)" in str(result["notes"])


def test_any_period(api, user):
    fund = stock(user, {"2021-12-31": 50, "2022-12-31": 100, "2023-12-31": 120})
    ledger = make_ledger(user, buy("2021-12-31", fund, 1, 50))
    for query in ({"period": "1y"}, {"start": "2023-01-01", "end": "2023-12-31"}):
        result = report(api, ledger, **query)
        assert (result["start_value"], result["gain"], result["start"]) == (100, 20, "2023-01-01")
        assert [result[name] for name in ("twr", "annual_twr", "irr")] == approx([0.2] * 3)
    assert "period_not_filled" in codes(report(api, ledger, period="5y"))
    assert report(api, ledger, status=422, end="2020-01-01")["code"] == "no_common_period"


def test_refusals(api, user, portfolio):
    assert report(api, portfolio, status=422)["code"] == "not_a_ledger"
    for name in ("performance", "analysis"):
        assert report(api, make_ledger(user), name, status=422)["code"] == "no_transactions"
