"""Yahoo's faults: real ones beside yfinance's repairs, and simulated ones beside the truth."""

import json

import numpy as np
import pandas as pd
import pytest

from analytics.core.tracks import price_returns
from portfolios.providers import History
from portfolios.providers.parsing import daily_prices
from portfolios.providers.payouts import checked
from tests.factories import weekdays
from tests.portfolios.providers.playing import yahoo_chart
from tests.portfolios.providers.test_providers import fetch, pairs


def total(rows):
    return np.prod(1 + price_returns(rows, split_adjusted=True)) - 1


def events(amounts):
    return {i: {"amount": amount} for i, amount in enumerate(amounts) if amount}


def simulated(share=0.015, *, days=750, every=60, noise=0.01, seed=0):
    """True closes and payouts of a fund that falls by what it pays."""
    shares = np.where(np.arange(days) % every == every // 2, share, 0)
    closes = 100 * np.cumprod((1 + np.random.default_rng(seed).normal(0, noise, days)) - shares)
    return closes, shares * np.roll(closes, 1)


def adjusted_for(closes, amounts):
    """As Yahoo does it."""
    levels = np.array(closes, float)
    for day in np.flatnonzero(amounts):
        levels[:day] *= 1 - amounts[day] / closes[day - 1]
    return levels


def given(closes, listed, applied, currency="USD"):
    days, levels = weekdays(len(closes)), adjusted_for(closes, applied)
    rows = daily_prices(days, closes, levels, listed, 0 * closes)
    return History("X", rows, currency, split_adjusted=True)


def assert_true(history, closes, paid):
    assert history.rows.adjusted_close == pytest.approx(adjusted_for(closes, paid))
    assert np.nan_to_num(history.rows.distribution) == pytest.approx(paid)
    assert history.doubts == ()


@pytest.mark.parametrize(
    ("name", "currency"),
    [
        ("1398-HK-1d-bad-div", "HKD"),
        ("JENYX-1d-cg-double-count", "USD"),
        ("REL-L-1d-bad-div", "GBP"),
        ("SERE-L-1d-bad-div", "GBP"),
    ],
)
@pytest.mark.parametrize("ending", ["", "-fixed"])
def test_real_faults_end_as_yfinances_repairs(samples, yahoo, name, currency, ending):
    folder = samples / "markets/yahoo-faults"
    sent, right = (pd.read_csv(folder / f"{name}{end}.csv") for end in (ending, "-fixed"))
    paid = {
        "dividends": events(sent["Dividends"]),
        "capitalGains": events(sent.get("Capital Gains", [])),
    }
    closes, levels = (sent[column].tolist() for column in ("Close", "Adj Close"))
    yahoo.charts["X"] = yahoo_chart(
        closes, levels, start="2015-01-01", currency=currency, events=paid
    )
    history, right = fetch("yahoo", "X"), right.dropna(subset="Close")
    assert history.rows.adjusted_close == pytest.approx(right["Adj Close"], rel=1e-4)
    # The repaired JENYX still has each gain inside its dividend, so that is all that was paid.
    assert np.nan_to_num(history.rows.distribution) == pytest.approx(right["Dividends"])
    assert history.doubts == ()


@pytest.mark.parametrize(
    "name", ["aapl-split-dividend", "asx-timezone", "msft-dividends", "muv2", "ocdo-pence"]
)
def test_real_clean_replies_are_left_alone(samples, yahoo, name):
    file = samples / f"data/provider-replies/yahoo-chart-{name}.json"
    yahoo.charts["X"] = json.loads(file.read_text())
    history = fetch("yahoo", "X")
    assert history.remarks == history.doubts == ()


@pytest.mark.parametrize("name", ["voo-daily", "vti-monthly", "nsei-null-rows"])
def test_real_clean_files_are_left_alone(samples, name):
    table = pd.read_csv(samples / f"data/prices/yahoo-{name}.csv")
    none = np.zeros(len(table))
    rows = daily_prices(table["Date"].tolist(), table["Close"], table["Adj Close"], none, none)
    history = checked(History("X", rows, "USD", split_adjusted=True))
    assert (history.rows.pack(), history.doubts) == (rows.pack(), ())


@pytest.mark.parametrize("currency", ["USD", "GBX"])
@pytest.mark.parametrize("share", [0.003, 0.015, 0.06, 0.3])
@pytest.mark.parametrize("noise", [0.001, 0.01, 0.03])
def test_simulated_clean_histories_are_left_alone(currency, share, noise):
    closes, paid = simulated(share, noise=noise)
    history = checked(sent := given(closes, paid, paid, currency))
    assert (history.rows.pack(), history.remarks, history.doubts) == (sent.rows.pack(), (), ())


@pytest.mark.parametrize(
    ("share", "listed", "applied", "currency"),
    [
        pytest.param(0.015, 1, 0.01, "GBX", id="adjusted in pounds"),
        pytest.param(0.015, 100, 1, "GBP", id="listed in pence"),
        pytest.param(0.001, 100, 1, "GBP", id="a small one listed in pence"),
        pytest.param(0.015, 0.01, 1, "GBX", id="listed in pounds"),
        pytest.param(0.03, 0.01, 0.01, "GBX", id="both in pounds"),
        pytest.param(0.004, 100, 100, "GBP", id="both in pence"),
        pytest.param(0.001, 100, 100, "GBP", id="a small one with both in pence"),
        pytest.param(0.04, 1, 2, "USD", id="adjusted twice"),
    ],
)
def test_simulated_faults_are_repaired(share, listed, applied, currency):
    closes, paid = simulated(share)
    history = checked(given(closes, paid * listed, paid * applied, currency))
    assert_true(history, closes, paid)
    assert "Repaired 12 payouts" in history.remarks[0]


def test_one_adjustment_left_out_is_put_in():
    closes, paid = simulated()
    applied = np.where(np.arange(750) == 90, 0, paid)
    assert_true(checked(given(closes, paid, applied)), closes, paid)


@pytest.mark.parametrize("twice", [True, False])
def test_the_price_tells_whether_a_dividend_holds_the_gain(twice):
    closes, paid = simulated(0.08, every=250)
    gains = paid * (0.9 if twice else 0.5)
    listed = paid + gains * twice
    assert_true(checked(given(closes, listed, listed), gains), closes, paid)


def test_what_the_price_cannot_tell_is_left_as_it_came_with_a_doubt():
    closes, paid = simulated(0.004, every=750, noise=0.02)
    history = checked(sent := given(closes, 1.5 * paid, 1.5 * paid), paid / 2)
    assert history.rows.pack() == sent.rows.pack()
    assert [(one.day, one.size) for one in history.doubts] == [(str(weekdays(750)[375]), 0.002)]


def test_a_large_payout_without_a_fall_is_doubted_unless_it_is_only_misdated():
    closes, paid = simulated(0.25, every=750)
    late, false = np.roll(paid, -1), np.roll(paid, -40)
    assert checked(given(closes, late, late)).doubts == ()
    [doubt] = checked(given(closes, false, false)).doubts
    assert "does not fall" in str(doubt)


def test_a_misdated_adjustment_is_not_made_a_second_time():
    closes, paid = simulated()
    history = checked(sent := given(closes, paid, np.roll(paid, 1)))
    assert history.rows.pack() == sent.rows.pack()


def test_a_fund_that_accrues_its_income_never_falls_by_it():
    closes, paid = np.ones(750), np.where(np.arange(750) % 21 == 10, 0.005, 0)
    assert_true(checked(given(closes, paid, paid)), closes, paid)
    history = checked(given(closes, paid, 0 * paid))
    assert (total(history.rows), history.doubts) == (pytest.approx(1.005**36 - 1), ())


def test_a_dividend_on_a_day_without_a_price_is_kept(yahoo):
    yahoo.charts["X"] = yahoo_chart([50, None, 49], events={"dividends": events([0, 1])})
    assert pairs(fetch("yahoo", "X").rows, "distribution") == [["2024-01-03", 1]]


def test_tiingo_is_checked_with_its_splits_and_its_own_way_to_adjust(server):
    closes, levels = [100, 45, 45, 44], [100 / 2 * 45 / 47.5, 45, 45, 44]
    server.tiingo("X", closes, adjusted=levels, dividends={1: 2.5, 3: 0.9}, splits={1: 2})
    history = fetch("tiingo", "X")
    assert history.rows.adjusted_close == pytest.approx([*np.multiply(levels[:3], 0.98), 44])
    assert ("Repaired 1 payout " in history.remarks[0], history.doubts) == (True, ())
