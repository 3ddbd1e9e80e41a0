"""Each kind of event in a real account, small enough to work out by hand."""

from decimal import Decimal as D

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark
from tests.analytics.reports.ledger.keeping import buy, codes, pay, rate, report, sell, stock
from tests.factories import make_group, make_ledger, make_series, weekdays

DAYS = [str(day) for day in weekdays(20, "2024-03-04")]
FIRST, SECOND, THIRD, FIFTH, TENTH, LAST = (DAYS[at] for at in (0, 1, 2, 4, 9, 19))


def stepping(*levels):
    """Closes that start at the first level, and go to the others on the fifth and tenth day."""
    levels = (*levels, levels[-1], levels[-1])
    return {day: levels[(day >= FIFTH) + (day >= TENTH)] for day in DAYS}


def row(day, kind, fund=None, **fields):
    return day, kind, fund, fields


def position(result, name, *figures):
    (found,) = [one for one in result["positions"] if one["name"] == name]
    return tuple(float(found[figure]) for figure in figures)


@pytest.fixture
def run(api, user):
    return lambda *lines, **fields: report(api, make_ledger(user, *lines, **fields))


@pytest.fixture
def flat(user):
    return stock(user, stepping(100), "Flat")


@pytest.fixture
def rising(user):
    return stock(user, stepping(100, 110), "Rising")


class TestTransfers:
    def test_one_flows_at_market_value_and_keeps_its_cost(self, run, flat):
        result = run(buy(FIRST, flat, 1, 100), row(FIFTH, "transfer_in", flat, units=9, price=40))
        assert (result["money_in"], result["gain"], result["twr"]) == (1000, 0, 0)
        assert position(result, "Flat", "cost") == (460,)

    def test_one_out_realizes_nothing(self, run, rising):
        out = row(TENTH, "transfer_out", rising, units=4, price=100)
        result = run(buy(FIRST, rising, 10, 100), out)
        assert (result["money_out"], result["twr"]) == (440, approx(0.1))
        assert position(result, "Rising", "cost", "realized_gain") == (600, 0)

    def test_its_cost_does_not_revalue_a_fund_without_closes(self, run, user):
        x = stock(user)
        result = run(buy(FIRST, x, 1, 100), row("2024-09-02", "transfer_in", x, units=1, price=40))
        assert (result["value"], result["gain"]) == (200, 0)

    def test_without_any_market_price_its_cost_stands_in_and_is_named(self, run, user):
        result = run(row(FIRST, "transfer_in", stock(user), units=2, price=40))
        assert (result["value"], "transfer_at_cost" in codes(result)) == (80, True)


class TestTradesOffTheMarket:
    @pytest.mark.parametrize("day", [FIFTH, TENTH])
    def test_taking_up_rights_gains_nothing(self, api, user, day):
        fund = stock(user, stepping(100, 80))
        ledger = make_ledger(user, buy(FIRST, fund, 10, 100), buy(day, fund, 5, 40))
        for end in (FIFTH, LAST):
            assert report(api, ledger, end=end)["twr"] == approx(0, abs=1e-12)
        assert "price_mismatch" not in codes(report(api, ledger))

    def test_a_staff_discount_is_a_gain_on_all_the_money(self, run, flat):
        result = run(buy(FIRST, flat, 1, 100), buy(FIFTH, flat, 100, 85))
        assert (result["gain"], result["twr"]) == (1500, approx(10_100 / 8600 - 1))

    @pytest.mark.parametrize(("after", "twr"), [(90, 0), (100, 12_500 / 11_250 - 1)])
    def test_between_monthly_closes_one_revalues_nothing(self, run, user, after, twr):
        dates = ["2024-01-31", "2024-02-29"]
        fund = make_series(user, "M", [100, after], kind="price", dates=dates, frequency="monthly")
        result = run(buy(dates[0], fund, 100, 100), buy("2024-02-14", fund, 25, 50))
        assert result["twr"] == approx(twr, abs=1e-12)
        assert "off_market_trade" in codes(result)

    def test_a_small_bargain_does_not_undo_an_earlier_fall(self, api, user):
        fund = stock(user, stepping(100, 96))
        ledger = make_ledger(user, buy(FIRST, fund, 100, 100), buy(LAST, fund, 100, 92))
        assert report(api, ledger, end=TENTH)["twr"] == approx(-0.04)

    def test_exercising_a_call_loses_only_its_premium(self, run, user, rising):
        call = stock(user, name="Call")
        exercised = sell(TENTH, call, 1, 0), buy(TENTH, rising, 100, 100)
        result = run(buy(FIRST, call, 1, 200), *exercised)
        assert (result["gain"], result["twr"]) == (800, approx(800 / 10_200))


class TestExchanges:
    def test_a_stated_price_values_both_funds(self, run, user):
        old, new = stock(user, name="Old"), stock(user, name="New")
        swap = row(LAST, "exchange", old, units=10, price=120, to_fund=new, to_units=4)
        assert position(run(buy(FIRST, old, 10, 100), swap), "New", "price", "cost") == (300, 1000)

    def test_cash_realizes_its_share_of_the_gain(self, run, user, rising):
        new = stock(user, stepping(22), "New")
        swap = row(TENTH, "exchange", rising, units=10, to_fund=new, to_units=40, amount=220)
        result = run(buy(FIRST, rising, 10, 100), swap)
        assert (result["money_out"], result["gain"], result["twr"]) == (220, 100, approx(0.1))
        assert position(result, "New", "cost") == (800,)
        assert position(result, "Rising", "realized_gain") == (20,)

    def test_a_fund_without_prices_takes_the_value_of_the_other(self, run, user, rising):
        middle, last = stock(user, name="Middle"), stock(user, name="Last")
        result = run(
            buy(FIRST, rising, 10, 100),
            row(TENTH, "exchange", rising, units=10, to_fund=middle, to_units=5),
            row(TENTH, "exchange", middle, units=5, to_fund=last, to_units=20),
        )
        assert position(result, "Last", "cost", "value") == (1000, 1100)

    def test_lots_keep_their_order(self, run, user, rising):
        new = stock(user, stepping(100, 110), "New")
        result = run(
            buy(FIRST, rising, 1, 100),
            buy(FIFTH, new, 1, 110),
            row(TENTH, "exchange", rising, units=1, to_fund=new, to_units=1),
            sell(LAST, new, 1, 110),
        )
        assert position(result, "New", "cost", "realized_gain") == (110, 10)


class TestSpinOffs:
    @pytest.mark.parametrize("booked", [FIFTH, TENTH])
    @pytest.mark.parametrize("priced", ["both", "parent", "child"])
    def test_nothing_is_gained_or_lost(self, api, user, booked, priced):
        parent = stock(user, stepping(100, 75) if priced != "child" else None, "Parent")
        child = stock(user, stepping(50) if priced != "parent" else None, "Child")
        share = {"cost_share": "0.25"} if (priced, booked) == ("parent", TENTH) else {}
        spin_off = row(booked, "spin_off", parent, to_fund=child, to_units=5, **share)
        result = report(api, make_ledger(user, buy(FIRST, parent, 10, 100), spin_off))
        assert (result["value"], result["twr"]) == (1000, approx(0, abs=1e-12))
        assert position(result, "Child", "cost") == (250,)

    @pytest.mark.parametrize("booked", [THIRD, TENTH])
    @pytest.mark.parametrize("trade", [buy, sell])
    def test_it_counts_from_the_day_of_the_fall(self, api, user, booked, trade):
        parent, child = stock(user, stepping(100, 80), "Parent"), stock(user, stepping(20), "Child")
        spin_off = row(booked, "spin_off", parent, to_fund=child, to_units=10)
        lines = buy(FIRST, parent, 10, 100), trade(DAYS[6], parent, 10, 80), spin_off
        for point in report(api, make_ledger(user, *lines), "value")["points"]:
            assert (point["value"] - point["net_invested"], point["twr"]) == approx(
                (0, 0), abs=1e-9
            )

    def test_a_stated_share_of_the_cost(self, run, user):
        parent, child = stock(user, stepping(100, 75), "Parent"), stock(user, stepping(25), "Child")
        spin_off = row(FIFTH, "spin_off", parent, to_fund=child, to_units=10, cost_share="0.1")
        assert position(run(buy(FIRST, parent, 10, 100), spin_off), "Parent", "cost") == (900,)

    def test_one_that_the_prices_show_as_a_split_adds_no_units(self, run, user):
        splits = {"split": [1.25 if day == FIFTH else None for day in DAYS]}
        parent = stock(user, stepping(80), "Parent", extras=splits, split_adjusted=True)
        spin_off = row(TENTH, "spin_off", parent, to_fund=stock(user, stepping(20)), to_units=10)
        result = run(buy(FIRST, parent, 10, 100), spin_off)
        assert (position(result, "Parent", "units"), result["value"]) == ((10,), 1000)
        assert result["twr"] == approx(0, abs=1e-12)

    def test_one_of_a_fund_that_was_not_held_is_named(self, run, flat, rising):
        result = run(row(FIFTH, "spin_off", flat, to_fund=rising, to_units=1))
        assert "spin_off_not_held" in codes(result)


class TestPayments:
    @pytest.mark.parametrize("closes", [stepping(100, 95), None])
    def test_capital_paid_back_lowers_the_cost_and_is_no_income(self, run, user, closes):
        x = stock(user, closes)
        result = run(buy(FIRST, x, 10, 100), pay(FIFTH, "return_of_capital", 50, x))
        assert (result["gain"], result["income"], result["twr"]) == (0, "0", approx(0))
        assert position(result, "X", "cost") == (950,)

    def test_capital_beyond_the_cost_is_a_gain(self, run, user):
        x = stock(user, stepping(10, 100, 70))
        result = run(buy(FIRST, x, 1, 10), pay(TENTH, "return_of_capital", 30, x))
        assert position(result, "X", "cost", "realized_gain") == (0, 20)

    def test_a_refund_lowers_the_charges(self, run, flat):
        taxed = pay(FIFTH, "tax", 30, flat), pay(TENTH, "refund", 10, flat)
        result = run(buy(FIRST, flat, 10, 100), *taxed)
        assert (result["income"], result["charges"], result["gain"]) == ("0", "20", -20)

    @pytest.mark.parametrize("left", [0, 3, 40])
    @pytest.mark.parametrize(("kind", "effect"), [("fee", -5), ("interest", 5), ("refund", 5)])
    def test_on_an_emptied_account_one_weighs_on_what_there_was(self, run, left, kind, effect):
        result = run(
            pay("2022-01-03", "deposit", 10_000),
            pay("2022-02-01", "withdrawal", 10_000 - left),
            pay("2022-09-01", kind, 5),
            pay("2023-01-02", "deposit", 10_000),
            track_cash=True,
        )
        assert (result["gain"], result["twr"]) == (effect, approx(effect / 10_000))

    @pytest.mark.parametrize("cash", [False, True])
    @pytest.mark.parametrize(("price", "fee", "lost"), [(110, 5, 5), (0, 0, 5.5)])
    def test_so_does_the_fee_or_write_off_of_a_leftover(self, run, rising, cash, price, fee, lost):
        result = run(
            buy(FIRST, rising, 100, 100),
            sell(FIFTH, rising, "99.95", 110),
            pay(FIFTH, "withdrawal", "10994.5"),
            sell(TENTH, rising, "0.05", price, fee=fee),
            buy(LAST, rising, 100, 110),
            track_cash=cash,
        )
        assert result["twr"] == approx(0.1 - lost / 10_000)

    def test_on_an_account_yet_to_be_filled_one_weighs_on_what_comes(self, run):
        opening = pay(FIRST, "deposit", 1), pay(SECOND, "fee", 5)
        result = run(*opening, pay(LAST, "deposit", 10_000), track_cash=True)
        assert result["twr"] == approx(-5 / 10_000, abs=1e-6)

    def test_adjusted_closes_show_the_ex_date(self, api, user):
        fund = stock(user, stepping(100, 95), extras={"adjusted_close": [95] * len(DAYS)})
        ledger = make_ledger(user, buy(FIRST, fund, 10, 100), pay(LAST, "dividend", 50, fund))
        assert report(api, ledger, end=TENTH)["twr"] == approx(0)


class TestClosesThatHoldDividends:
    @pytest.fixture
    def adjusted(self, user):
        """Really 100, and 95 once it has paid 5."""
        return stock(user, stepping(95), total_return=True)

    def test_the_ledgers_dividend_counts_once(self, api, user, adjusted):
        lines = buy(FIRST, adjusted, 10, 100), pay(TENTH, "dividend", 50, adjusted)
        ledger = make_ledger(user, *lines)
        assert report(api, ledger, end=FIFTH)["value"] == 1000
        result = report(api, ledger)
        assert (result["value"], result["gain"], result["twr"]) == (950, 0, approx(0))

    def test_also_if_the_trade_was_entered_at_an_adjusted_price(self, run, adjusted):
        result = run(buy(FIRST, adjusted, 10, 95), pay(TENTH, "dividend", 50, adjusted))
        assert (float(result["gain"]), result["twr"]) == approx((0, 0), abs=1e-9)

    def test_one_that_the_ledger_lacks_is_named(self, run, adjusted):
        assert "income_missing" in codes(run(buy(FIRST, adjusted, 10, 100)))

    def test_a_funds_own_report_does_not_add_stored_distributions(self, api, user, rising):
        extras = {"distribution": [5 if day == TENTH else None for day in DAYS]}
        fund = stock(user, stepping(100, 110), extras=extras, total_return=True)
        query = {"benchmark": rising.pk, "frequency": "daily"}
        assert api.get(f"/api/v1/funds/{fund.pk}/analysis/", query).json()["alpha"] == approx(0)


class TestCash:
    @pytest.fixture
    def falling_dollar(self):
        return rate("USD", "EUR", stepping(0.9, 0.81))

    @pytest.mark.parametrize(("day", "cash"), [(THIRD, 200), (LAST, 1200)])
    def test_a_deposit_in_the_next_days_settles_the_implied_one(self, run, rising, day, cash):
        result = run(buy(FIRST, rising, 10, 100), pay(day, "deposit", 1200), track_cash=True)
        assert (result["cash"], "implied_deposit" in codes(result)) == (cash, day == LAST)

    def test_a_sale_in_the_next_days_does_too(self, run, flat, rising):
        switch = buy(SECOND, rising, 10, 100), sell(THIRD, flat, 10, 100)
        result = run(
            pay(FIRST, "deposit", 1000), buy(FIRST, flat, 10, 100), *switch, track_cash=True
        )
        assert (result["value"], "implied_deposit" in codes(result)) == (1100, False)

    def test_a_margin_account_does_not_borrow_what_is_about_to_arrive(self, run, rising):
        lines = pay(FIRST, "deposit", 10), buy(THIRD, rising, 100, 100), pay(TENTH, "deposit", 9990)
        assert run(*lines, track_cash=True, borrows=True)["twr"] == approx(0.1)

    @pytest.mark.parametrize(("kept", "value"), [("held", 810), ("converted", 900)])
    def test_foreign_cash(self, run, falling_dollar, kept, value):
        deposit = pay(FIRST, "deposit", 1000, currency="USD"), pay(LAST, "deposit", "1e-9")
        result = run(*deposit, currency="EUR", track_cash=True, foreign_cash=kept)
        assert (float(result["value"]), result["twr"]) == approx((value, value / 900 - 1))

    def test_a_conversion_loses_its_spread_and_is_no_flow(self, run, falling_dollar):
        change = pay(SECOND, "conversion", 900, to_amount=990, to_currency="USD")
        settings = {"currency": "EUR", "track_cash": True, "foreign_cash": "held"}
        result = run(pay(FIRST, "deposit", 900), change, **settings)
        assert (result["money_in"], result["twr"]) == (900, approx(0.99 * 0.9 - 1))
        assert result["cash_balances"] == [{"currency": "USD", "amount": "990", "value": "801.9"}]

    def test_a_foreign_purchase_is_paid_from_the_cash_there_is(self, run, flat, falling_dollar):
        settings = {"currency": "EUR", "track_cash": True, "foreign_cash": "held"}
        result = run(pay(FIRST, "deposit", 1000), buy(SECOND, flat, 10, 100), **settings)
        assert (result["money_in"], result["cash"]) == (1000, 100)

    def test_a_loan_doubles_the_return(self, run, rising):
        lines = pay(FIRST, "deposit", 1000), buy(FIRST, rising, 20, 100)
        result = run(*lines, track_cash=True, borrows=True)
        assert (result["cash"], result["value"], result["twr"]) == (-1000, 1200, approx(0.2))

    def test_more_than_everything_lost_gives_no_return_to_go_on_from(self, api, user):
        fund = stock(user, stepping(100, 40, 90))
        lines = pay(FIRST, "deposit", 1000), buy(FIRST, fund, 20, 100)
        ledger = make_ledger(user, *lines, track_cash=True, borrows=True)
        assert report(api, ledger, end=FIFTH)["twr"] == approx(-1)
        result = report(api, ledger)
        assert (result["gain"], result["twr"], "no_equity" in codes(result)) == (-200, None, True)


class TestShortSales:
    def test_covering_realizes_the_loss_and_the_rest_is_held(self, run, rising):
        lines = sell(FIRST, rising, 10, 100, short=True), buy(TENTH, rising, 15, 110)
        result = run(pay(FIRST, "deposit", 2000), *lines, track_cash=True)
        assert position(result, "Rising", "units", "cost", "realized_gain") == (5, 550, -100)
        assert result["twr"] == approx(-0.05)

    def test_a_written_option_that_expires_earns_its_premium(self, run, user, flat):
        call = stock(user, name="Call")
        written = sell(SECOND, call, 1, 50, short=True), buy(LAST, call, 1, 0)
        result = run(buy(FIRST, flat, 10, 100), *written, track_cash=True)
        assert (result["gain"], result["twr"]) == (50, approx(0.05))

    def test_without_money_of_its_own_there_is_no_return(self, run, rising):
        result = run(sell(FIRST, rising, 10, 100, short=True))
        assert (result["gain"], result["twr"], "no_equity" in codes(result)) == (-100, None, True)


def test_average_cost(run, rising):
    lines = buy(FIRST, rising, 10, 100), buy(FIFTH, rising, 30, 110), sell(TENTH, rising, 20, 110)
    result = run(*lines, cost_method="average")
    assert position(result, "Rising", "cost", "realized_gain") == (2150, 50)


@pytest.mark.parametrize("marked", [True, False])
def test_a_bond_is_worth_its_face_value_times_its_quote(run, user, marked):
    result = run(buy(FIRST, stock(user, stepping(98, 99), per_100=marked), 5000, "0.98"))
    assert (result["value"], "quoted_per_100" in codes(result)) == (4950, not marked)


def test_a_fixed_price_is_never_stale(api, user):
    index = stock(user, stepping(100, 110, 99), "Index", Benchmark)
    lines = buy(FIRST, index, 5, 100), buy(FIRST, stock(user, fixed_price=1), 500, 1)
    result = report(api, make_ledger(user, *lines, benchmark=index), "analysis", frequency="daily")
    assert (result["n"], result["beta"]) == (19, approx(0.51, abs=0.02))
    assert not codes(result) & {"stale_price", "missing_prices"}


class TestShortPeriods:
    @pytest.mark.parametrize("price", [130, 60])
    def test_the_periods_own_return_stands_in_for_the_irr(self, api, pages, user, price):
        x = stock(user)
        ledger = make_ledger(user, buy(FIRST, x, 1, 100), sell(SECOND, x, 1, price))
        result = report(api, ledger)
        assert result["period_irr"] == approx(price / 100 - 1)
        assert "short_period" in codes(result)
        assert "(IRR)" not in pages.get(f"/portfolios/{ledger.pk}/value/").text

    def test_a_year_is_enough(self, run, user):
        x = stock(user)
        result = run(buy("2022-03-01", x, 1, 100), sell("2023-03-01", x, 1, 110))
        assert (result["period_irr"], "short_period" in codes(result)) == (None, False)


class TestGroups:
    def parts(self, result):
        return {one["name"]: (D(one["value"]), D(one["gain"])) for one in result["accounts"]}

    def test_units_on_their_way_are_still_held_and_keep_their_cost(self, api, user, rising):
        out = row(THIRD, "transfer_out", rising, units=6)
        a = make_ledger(user, buy(FIRST, rising, 10, 100), out, name="A")
        b = make_ledger(user, row(TENTH, "transfer_in", rising, units=6, price=7), name="B")
        group = make_group(user, [a, b])
        on_the_way = report(api, group, end=FIFTH)
        assert (on_the_way["value"], on_the_way["twr"]) == (1100, approx(0.1))
        assert self.parts(on_the_way) == {
            "A": (440, 40),
            "B": (0, 0),
            "Between accounts": (660, 60),
        }
        result = report(api, group)
        assert (result["money_in"], result["money_out"], result["gain"]) == (1000, 0, 100)
        assert position(result, "Rising", "cost", "realized_gain") == (1000, 0)

    def test_only_the_units_that_arrive_are_a_move(self, api, user, flat):
        a = make_ledger(user, buy(FIRST, flat, 10, 100), row(THIRD, "transfer_out", flat, units=10))
        b = make_ledger(user, *(row(day, "transfer_in", flat, units=4) for day in (SECOND, TENTH)))
        result = report(api, make_group(user, [a, b]))
        assert (result["money_in"], result["money_out"], result["value"]) == (1000, 200, 800)

    @pytest.mark.parametrize(("arrives", "moved"), [(1000, True), (975, True), (700, False)])
    def test_cash_on_its_way_is_no_flow(self, api, user, arrives, moved):
        sent = pay(FIRST, "deposit", 1000), pay(THIRD, "withdrawal", 1000)
        a = make_ledger(user, *sent, track_cash=True)
        b = make_ledger(user, pay(TENTH, "deposit", arrives), track_cash=True)
        group = make_group(user, [a, b])
        assert report(api, group, end=FIFTH)["value"] == 1000 * moved
        result = report(api, group)
        assert result["money_out"] == 1000 * (not moved)
        assert result["twr"] == approx((arrives / 1000 - 1) * moved)

    def test_cash_may_go_in_parts(self, api, user):
        sent = pay(FIRST, "deposit", 1000), pay(THIRD, "withdrawal", 1000)
        parts = [(pay(FIFTH, "deposit", amount),) for amount in (600, 400)]
        members = [make_ledger(user, *lines, track_cash=True) for lines in (sent, *parts)]
        result = report(api, make_group(user, members))
        assert (result["money_in"], result["money_out"], result["value"]) == (1000, 0, 1000)

    def test_a_split_that_each_account_books_applies_once(self, api, user):
        fund = stock(user, stepping(100, 50))
        members = [
            make_ledger(user, buy(FIRST, fund, 1, 100), row(day, "split", fund, ratio=2))
            for day in (FIFTH, TENTH)
        ]
        points = report(api, make_group(user, members), "value")["points"]
        assert np.array([point["value"] for point in points[1:]]) == approx(200)

    def test_a_change_to_a_member_reaches_the_cached_report(self, api, user, flat):
        a, b = (make_ledger(user, buy(FIRST, flat, units, 100)) for units in (1, 2))
        group = make_group(user, [a, b])
        values = [report(api, group)["value"]]
        for change in (lambda: a.transactions.update(units=5), b.delete):
            change()
            values.append(report(api, group)["value"])
        assert values == [300, 700, 500]
