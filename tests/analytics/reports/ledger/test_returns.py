"""A ledger's returns in the reports that funds and allocations have too."""

from decimal import Decimal as D
from itertools import pairwise

import numpy as np
import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from portfolios.models import Transaction
from portfolios.services.transactions import add_transactions
from tests.analytics.reports.ledger.keeping import buy, codes, pay, rate, report, sell, stock
from tests.factories import make_ledger, make_portfolio, random_returns, transactions, weekdays

DAYS = [str(day) for day in weekdays(400, "2019-12-31")]


def closes(seed):
    return dict(
        zip(
            DAYS,
            np.round(100 * np.cumprod(1 + random_returns(400, seed, 0, 0.01)), 2).tolist(),
            strict=True,
        )
    )


PRICES = {"index": closes(1), "other": closes(2)}
trades = st.lists(
    st.tuples(st.integers(1, 399), st.sampled_from(list(PRICES)), st.integers(-90, 300)),
    max_size=12,
)


@pytest.fixture
def funds(user):
    return {name: stock(user, prices, name) for name, prices in PRICES.items()}


def lines_of(funds, drawn, *, slip=1, fee=0):
    """Opens with 10 of each. A negative size sells that percentage of what is held."""
    held = {name: D(10) for name in funds}
    lines = [buy(DAYS[0], fund, 10, PRICES[name][DAYS[0]]) for name, fund in funds.items()]
    for day, name, size in sorted(drawn):
        name = name if name in funds else "index"
        units = round(held[name] * size / 100, 4) if size < 0 else D(size) / 8
        if units:
            held[name] += units
            price = round(PRICES[name][DAYS[day]] * slip, 2)
            lines.append(
                (buy if units > 0 else sell)(DAYS[day], funds[name], abs(units), price, fee=fee)
            )
    return lines


def holds(*strategies, examples=15):
    """Run a property, each example in a transaction that is rolled back."""

    def run(check):
        @settings(max_examples=examples)
        @given(st.tuples(*strategies))
        def example(drawn):
            with transaction.atomic():
                check(*drawn)
                transaction.set_rollback(True)

        example()

    return run


def test_trading_only_the_benchmark_gives_beta_one_and_alpha_zero(api, user, funds):
    @holds(trades, st.sampled_from(["daily", "weekly", "monthly", "quarterly"]))
    def _(drawn, frequency):
        only = {"index": funds["index"]}
        ledger = make_ledger(user, *lines_of(only, drawn), benchmark=funds["index"])
        options = {"frequency": frequency, "risk_free_rate": 0.03}
        result = report(api, ledger, "analysis", **options)
        assert (result["beta"], result["alpha"]) == approx((1, 0), abs=1e-10)
        assert (
            result["n"]
            == report(
                api,
                make_portfolio(user, [(only["index"], 1)], benchmark=only["index"]),
                "analysis",
                **options,
            )["n"]
        )
        money = report(api, ledger, **options)
        assert (money["benchmark_value"], money["mix_value"]) == approx(
            [money["value"]] * 2, abs=D("1e-5")
        )


def test_gain_is_value_plus_money_out_less_money_in(api, user, funds):
    @holds(trades, st.booleans())
    def _(drawn, cash):
        lines = lines_of(funds, drawn, slip=1.01, fee=2)
        extras = pay(DAYS[50], "dividend", 7, funds["other"]), pay(DAYS[99], "fee", 3)
        ledger = make_ledger(user, *lines, *extras, benchmark=funds["index"], track_cash=cash)
        result = report(api, ledger)

        gain = D(7 - 3)
        for _, kind, fund, trade in lines:
            profit = D(str(PRICES[fund.name][DAYS[-1]])) - D(str(trade["price"]))
            gain += trade["units"] * profit * (1 if kind == "buy" else -1) - trade.get("fee", 0)
        assert result["gain"] == gain == result["value"] + result["money_out"] - result["money_in"]
        parts = ("realized_gain", "unrealized_gain", "income")
        by_position = sum(D(one[part]) for one in result["positions"] for part in parts)
        assert by_position - 3 == approx(gain, abs=D("1e-8"))

        analysis = report(api, ledger, "analysis", risk_free_rate=0.02)
        for figure in ("alpha", "beta"):
            total = sum(part[figure] for part in analysis["contributions"])
            assert total == approx(analysis[figure], abs=1e-10)


def test_splitting_a_trade_in_two_changes_nothing(api, user, funds):
    @holds(trades, st.integers(0, 20), st.booleans())
    def _(drawn, which, cash):
        lines = lines_of(funds, drawn, slip=0.99, fee=2)
        at = which % len(lines)
        *head, trade = lines[at]
        halves = [
            (*head, trade | {"units": trade["units"] * share, "fee": trade.get("fee", 0) * share})
            for share in (D("0.25"), D("0.75"))
        ]
        whole, split = (
            make_ledger(user, *one, benchmark=funds["index"], track_cash=cash)
            for one in (lines, [*lines[:at], *halves, *lines[at + 1 :]])
        )
        for name, figures in (("performance", ("twr", "irr")), ("analysis", ("alpha", "beta"))):
            before, after = report(api, whole, name), report(api, split, name)
            assert [after[key] for key in figures] == approx(
                [before[key] for key in figures], abs=1e-9
            )
        before, after = report(api, whole), report(api, split)
        assert (after["gain"], after["positions"]) == (before["gain"], before["positions"])


def test_buying_and_holding_is_an_allocation_that_is_never_rebalanced(api, user, funds):
    rate("EUR", "USD", {day: price / 90 for day, price in closes(3).items()})
    fields = {"benchmark": funds["index"], "currency": "EUR"}
    ledger = make_ledger(user, *lines_of(funds, []), **fields)
    first = [PRICES[name][DAYS[0]] for name in funds]
    weights = [
        (fund, price / sum(first)) for fund, price in zip(funds.values(), first, strict=True)
    ]
    allocation = make_portfolio(user, weights, rebalance="never", **fields)
    ours, theirs = (report(api, one, "analysis") for one in (ledger, allocation))
    for name in ("n", "alpha", "beta", "annual_return", "max_drawdown"):
        assert ours[name] == approx(theirs[name], abs=1e-10)
    assert [one["alpha"] for one in ours["contributions"]] == approx(
        [one["alpha"] for one in theirs["contributions"]]
    )
    ours, theirs = (report(api, one, "history", window=6)["points"] for one in (ledger, allocation))
    assert [point["beta"] for point in ours] == approx([point["beta"] for point in theirs])


def test_half_in_cash_is_matched_by_the_mix(api, user, funds):
    index, price = funds["index"], PRICES["index"][DAYS[0]]
    lines = pay(DAYS[0], "deposit", 20 * price), buy(DAYS[0], index, 10, price)
    ledger = make_ledger(user, *lines, benchmark=index, track_cash=True)
    result = report(api, ledger, risk_free_rate=0)
    levels = np.array(list(PRICES["index"].values()))
    mix = 20 * price * np.prod(1 + result["beta"] * (levels[1:] / levels[:-1] - 1))
    assert result["beta"] == approx(0.5, abs=0.05)
    assert float(result["mix_value"]) == approx(mix)
    assert result["alpha_in_money"] == result["value"] - result["mix_value"]


def test_periods_in_which_it_was_empty_are_left_out(api, user, funds):
    index, prices = funds["index"], PRICES["index"]
    days = "2020-01-15", "2020-06-10", "2020-07-10"
    lines = [
        trade(day, index, 1, prices[day]) for trade, day in zip((buy, sell, buy), days, strict=True)
    ]
    result = report(api, make_ledger(user, *lines, benchmark=index), "analysis")
    # February 2020 to June 2021, less June and July 2020.
    assert (result["start"], result["n"], result["beta"]) == ("2020-02-29", 15, approx(1))
    assert "ledger_empty" in codes(result)


def test_missing_prices_never_pass_for_a_low_beta(api, user, funds):
    def with_unpriced(amount):
        lines = [*lines_of(funds, []), buy(DAYS[0], stock(user, name="Unlisted"), 1, amount)]
        return make_ledger(user, *lines, benchmark=funds["index"])

    assert "prices for Unlisted" in report(api, with_unpriced(5000), "analysis", 422)["detail"]
    assert "stale_price" in codes(report(api, with_unpriced(50), "analysis"))


def test_every_write_reaches_the_cached_reports(api, user, funds):
    ledger = make_ledger(user, *lines_of(funds, []), benchmark=funds["index"])
    rows = Transaction.objects.filter(fund=funds["other"])
    writes = [
        lambda: add_transactions(ledger, transactions(buy(DAYS[9], funds["other"], 5, 90))),
        lambda: rows.update(fee=1),
        lambda: rows.first().delete(),
        lambda: funds["other"].observations.filter(date__year=2021).update(value=80),
        lambda: rows.delete(),
    ]
    seen = []
    for write in [lambda: None, *writes]:
        write()
        seen.append(
            (
                report(api, ledger)["gain"],
                report(api, ledger, "history", window=17)["points"][0]["alpha"],
            )
        )
    for before, after in pairwise(seen):
        assert (before[0] != after[0], before[1] != after[1]) == (True, True)


def test_the_value_page(pages, user, funds):
    lines = *lines_of(funds, [(100, "other", -100)]), buy(DAYS[5], stock(user, name="Bare"), 1, 7)
    ledger = make_ledger(user, *lines, benchmark=funds["index"])
    text = pages.get(f"/portfolios/{ledger.pk}/value/").text
    assert f"Worth {10 * PRICES['index'][DAYS[-1]] + 7:,.2f} USD" in text
    assert "1 closed position" in text
    assert text.count("No stored prices") == 1
    assert "Cash and account costs" not in pages.get(f"/portfolios/{ledger.pk}/").text
