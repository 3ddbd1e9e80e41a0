"""Percent or fractions, where a mistake is 100-fold."""

import numpy as np
import pandas as pd
import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import asked, every, monthly, only, values, xlsx

PER_YEAR = {"B": 252, "W-FRI": 52, "ME": 12}


def simulated(seed, step, count, mean, volatility, scale, places):
    per_year = PER_YEAR[step]
    returns = np.random.default_rng(seed).normal(mean / per_year, volatility / per_year**0.5, count)
    dates = pd.date_range(end="2024-12-31", periods=count, freq=step)
    rows = (f"{d:%Y-%m-%d},{r * scale:.{places}f}" for d, r in zip(dates, returns, strict=True))
    return "\n".join(["Date,Return", *rows])


@pytest.mark.parametrize(("step", "count"), [("B", 60), ("B", 750), ("W-FRI", 104), ("ME", 36)])
@pytest.mark.parametrize(("mean", "volatility"), [(0.04, 0.002), (0.02, 0.004), (0.01, 0.003)])
def test_a_calm_fund_in_percent_never_passes_for_fractions(step, count, mean, volatility):
    for seed in range(5):
        reading = read(simulated(seed, step, count, mean, volatility, 100, 4))
        assert [series.unit for series in reading.series] in ([], ["percent"])


@pytest.mark.parametrize(("step", "count"), [("B", 750), ("W-FRI", 104), ("ME", 36)])
def test_a_stock_fund_in_fractions_needs_no_question(step, count):
    for seed in range(5):
        assert only(simulated(seed, step, count, 0.08, 0.16, 1, 6)).unit == "fraction"


@pytest.mark.parametrize(
    "cells", [(0.31, 0.28, 0.35), (0.031, -0.028, 0.085, 0.062, -0.011, 0.094)]
)
def test_a_few_calm_months_are_asked_with_both_meanings(cells):
    (question,) = read(monthly("Return", *cells)).questions
    assert f"{cells[0]} means {cells[0]}%" in question.message


def test_a_money_market_fund_does_not_swing_like_stocks():
    cells = (0.021, -0.032, 0.018, -0.012)
    assert asked(monthly("Euro Money Market", *cells)) == "unit"
    assert only(monthly("Euro Stocks", *cells)).unit == "fraction"


def test_cash_in_percent_does_not_take_the_unit_of_funds_in_fractions():
    text = monthly("Fund,RF", "0.012,0.04", "-0.025,0.05", "0.008,0.04")
    assert asked(text) == "unit"
    found = every(text, unit="percent")
    assert (values(found["Fund"])[0], values(found["RF"])[0]) == (0.012, 0.0004)


def test_a_cell_shown_as_percent_is_asked_whatever_its_size_or_neighbours():
    years = ["2021-12-31", "2022-12-31", "2023-12-31"]
    wild = [["Date", "Return (%)"], *zip(years, (0.42, -0.45, 0.38), strict=True)]
    assert asked(xlsx(A=wild)) == "unit"
    rows = zip(years, (0.012, 0.025, 0.008), (15, -22, 31), strict=True)
    found = every(xlsx(A=[["Date", "A (%)", "B (%)"], *rows]), unit="fraction")
    assert [values(series)[0] for series in found.values()] == [0.012, 0.15]
