import csv
import gzip

import numpy as np
import pytest

from analytics.core.suspects import suspect_returns

MARKET = np.random.default_rng(1).normal(0.007, 0.04, 120)


def fund(spread, beta=1.0):
    own = np.random.default_rng(2).normal(0, spread, 120)
    own[[0, 50, 51, 119]] = 0
    return (1 + beta * MARKET) * np.exp(own) - 1


def flagged(returns, market=MARKET):
    return np.flatnonzero(suspect_returns(returns[None], market)[0]).tolist()


def scaled(returns, factors):
    changed = returns.copy()
    for at, factor in factors.items():
        changed[at] = (1 + changed[at]) * factor - 1
    return changed


@pytest.mark.parametrize("at", [0, 50, 119])
@pytest.mark.parametrize(
    ("spread", "factor"),
    [(0, 0.5), (0.05, 0.5), (0.05, 1 / 3), (0.05, 4), (0.3, 10), (0.3, 0.1), (0.8, 100)],
)
def test_a_missing_split_or_a_wrong_unit_is_found_anywhere(spread, factor, at):
    assert flagged(fund(spread)) == []
    assert flagged(scaled(fund(spread), {at: factor})) == [at]


@pytest.mark.parametrize(("spread", "factor"), [(0.01, 1.4), (0.01, 0.7), (0.05, 2.4), (0.3, 12)])
def test_one_bad_price_spoils_two_returns(spread, factor):
    assert flagged(scaled(fund(spread), {50: factor, 51: 1 / factor})) == [50, 51]


def test_a_wrong_unit_is_found_among_three_returns():
    assert flagged(np.array([0.01, 99, -0.99]), MARKET[:3]) == [1, 2]


def test_a_crash_is_not_an_error():
    assert flagged(scaled(fund(0.03), {50: 0.62})) == []
    assert flagged(scaled(fund(0.03), {119: 0})) == []
    turmoil = {at: 1.25 if at % 2 else 0.85 for at in range(44, 57)}
    assert flagged(scaled(fund(0.03), turmoil | {50: 0.5})) == []


@pytest.mark.parametrize("beta", [3, -3])
def test_leverage_in_a_crash_is_not_an_error(beta):
    market = MARKET.copy()
    market[50] = -0.18
    assert flagged(beta * market, market) == []


def test_funds_are_judged_together_as_they_are_alone():
    funds = np.array([fund(0.01), scaled(fund(0.05), {50: 0.5}), fund(0.3)])
    assert np.argwhere(suspect_returns(funds, MARKET)).tolist() == [[1, 50]]


def test_no_real_month_is_suspect(samples):
    with gzip.open(samples / "markets/us-daily.csv.gz", "rt") as file:
        header, *days = csv.reader(file)
    months = {day[0][:7]: [float(cell or "nan") for cell in day[1:]] for day in days}
    prices = np.array(list(months.values())).T
    returns = dict(zip(header[1:], prices[:, 1:] / prices[:, :-1] - 1, strict=True))
    for name, own in returns.items():
        known = ~np.isnan(own)
        assert flagged(own[known], returns["SPY"][known]) == [], name
