"""Simulated lives of every kind of event, in three accounts and three currencies."""

import os
from decimal import Decimal as D

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark, Portfolio, Transaction
from portfolios.services.portfolios import save_portfolio
from portfolios.services.transactions import add_transactions
from tests.analytics.reports.ledger.bookkeeper import keep_books
from tests.analytics.reports.ledger.keeping import rate, report, stock
from tests.analytics.reports.ledger.life import Life

SEEDS = range(int(os.environ.get("BETALINE_TEST_LIVES", 8)))


def stored_fund(user, paper):
    days, closes = list(paper.closes), np.array(list(paper.closes.values()))
    after = np.array(days)[:, None] < np.array([*paper.splits, *paper.paid_out], object)
    ratios = [*paper.splits.values(), *(1 / (1 - share) for share in paper.paid_out.values())]
    factors = np.where(after, ratios, 1)
    fields = {}
    if paper.stored_as == "per_100":
        closes, fields = closes * 100, {"per_100": True}
    elif paper.stored_as == "split_adjusted":
        closes = closes / factors[:, : len(paper.splits)].prod(axis=1)
        fields = {"split_adjusted": True}
    elif paper.stored_as == "total_return":
        closes, fields = (
            closes / factors.prod(axis=1),
            {"split_adjusted": True, "total_return": True},
        )
    restated = closes / list(paper.closes.values())
    paid = restated * [paper.distributions.get(day, np.nan) for day in days]
    extras = {"split": [paper.splits.get(day) for day in days], "distribution": paid}
    prices = dict(zip(days, closes, strict=True))
    return stock(user, prices, paper.name, extras=extras, currency=paper.currency, **fields)


def stored(user, life):
    """The group and its ledgers."""
    for code in ("EUR", "GBP"):
        rate(code, "USD", dict(zip(life.days, life.dollars[code], strict=True)))
    index = stock(user, dict(zip(life.days, life.index, strict=True)), "Index", Benchmark)
    funds = {paper: stored_fund(user, paper) for paper in life.papers} | {None: None}
    common = {"owner": user, "benchmark": index}
    ledgers = []
    for account in life.accounts:
        ledger = Portfolio(name=account.name, kind="ledger", **common, **account.settings)
        rows = [
            Transaction(**row | {name: funds[row.get(name)] for name in ("fund", "to_fund")})
            for row in account.rows
        ]
        add_transactions(save_portfolio(ledger), rows)
        ledgers.append(ledger)
    return save_portfolio(Portfolio(name="All", kind="group", **common), members=ledgers), ledgers


@pytest.mark.parametrize("seed", SEEDS)
def test_fully_invested_without_costs_it_is_the_benchmark(api, user, seed):
    life = Life(seed, tidy=True)
    group, ledgers = stored(user, life)
    for portfolio in (group, *ledgers):
        frequency = life.random.choice(["daily", "weekly", "monthly"])
        result = report(api, portfolio, "analysis", frequency=frequency, risk_free_rate=0.03)
        assert (result["beta"], result["alpha"]) == approx((1, 0), abs=1e-6), portfolio
        assert not result["assessment"]["provisional"], result["notes"]
    assert report(api, group)["twr"] == approx(life.index[-1] / life.index[0] - 1, abs=1e-6)


@pytest.mark.parametrize("tidy", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_value_and_gain_are_the_bookkeepers(api, user, seed, tidy):
    life = Life(seed, tidy=tidy)
    group, _ = stored(user, life)
    books = keep_books(life)
    points = {point["date"]: point for point in report(api, group, "value")["points"]}
    for day, expected in books.items():
        point = points[str(day)]
        ours = point["value"], point["value"] - point["net_invested"]
        assert ours == approx(expected, abs=1e-3), day

    result = report(api, group)
    assert (float(result["value"]), float(result["gain"])) == approx(books[life.days[-1]], abs=1e-3)
    for figure in ("value", "gain"):
        total = sum(D(part[figure]) for part in result["accounts"])
        assert total == approx(result[figure], abs=D("0.01"))
    analysis = report(api, group, "analysis", risk_free_rate=0.02)
    for figure in ("alpha", "beta"):
        assert sum(one[figure] for one in analysis["contributions"]) == approx(analysis[figure])


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_no_cost_is_made_or_lost(api, user, seed):
    """The holdings' gains add up to what their trades and payments brought in, and are worth."""
    life = Life(seed, tidy=False)
    for account in life.accounts:
        account.settings["track_cash"] = False
        for row in account.rows:
            if row["type"] == "transfer_out" and not row["note"]:
                row["type"] = "sell"
            elif row["type"] == "transfer_in" and not row.get("note"):
                row["type"] = "buy"
        account.rows = [row for row in account.rows if row["fund"]]
    result = report(api, stored(user, life)[0])
    parts = {"realized_gain": 1, "unrealized_gain": 1, "income": 1, "charges": -1}
    total = sum(D(one[part]) * sign for one in result["positions"] for part, sign in parts.items())
    assert total == approx(result["gain"], abs=D("1e-4"))


def test_the_lives_hold_every_type():
    lives = [Life(seed, tidy=False) for seed in SEEDS]
    seen = {row["type"] for life in lives for account in life.accounts for row in account.rows}
    assert seen == {kind for kind, _ in Transaction._meta.get_field("type").choices}
