from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analytics.core.allocation import WeightSet, allocate
from analytics.core.contributions import shares_of
from analytics.core.figures import figures_of
from analytics.core.tracks import resample
from portfolios.domain.periods import Frequency
from tests.analytics.core.samples import LONG_AFTER, by_date, codes, sample, track
from tests.factories import month_ends, random_returns, weekdays

HALVES = [WeightSet(None, np.array([0.5, 0.5]))]


@pytest.mark.parametrize(
    ("rebalance", "expected"),
    [
        (Frequency.MONTHLY, [0.5, 0.5, 0.5, 0.5]),
        (Frequency.QUARTERLY, [0.5, 2 / 3, 4 / 5, 0.5]),
        (None, [0.5, 2 / 3, 4 / 5, 8 / 9]),
    ],
)
def test_weights_drift_between_rebalancings(rebalance, expected):
    doubling, flat = track([1.0] * 4), track([0.0] * 4)
    assert allocate("P", [doubling, flat], HALVES, rebalance).returns == approx(expected)


def test_drift_starts_when_all_holdings_have_begun():
    late = track([0.0] * 2, month_ends(2, "2015-03"), name="Late")
    result = allocate("P", [track([1.0] * 4), late], HALVES, None)
    assert by_date(result) == approx({"2015-03-31": 0.5, "2015-04-30": 2 / 3})
    assert result.notes[0].message.endswith("no earlier data for Late.")


@pytest.mark.parametrize("since", [date(2015, 2, 15), date(2015, 2, 28), date(2015, 3, 1)])
def test_new_weights_never_earn_a_return_that_began_before_them(since):
    old, new = track([0.01] * 2), track([0.05] * 3, month_ends(3, "2015-02"))
    sets = [WeightSet(None, np.array([1.0, 0])), WeightSet(since, np.array([0, 1.0]))]
    result = allocate("P", [old, new], sets, Frequency.MONTHLY)
    assert result.returns == approx([0.01, 0.01, 0.05, 0.05])
    assert result.notes == ()


def test_nothing_is_held_before_the_first_date():
    sets = [WeightSet(date(2015, 3, 1), np.array([1.0]))]
    result = allocate("P", [track([0.1, 0.2, 0.3])], sets, None)
    assert by_date(result) == approx({"2015-03-31": 0.3})


def test_a_gap_in_one_holding_is_a_gap_in_the_portfolio():
    holey = track([0.0] * 3, np.delete(month_ends(4), 1), name="Holey")
    result = allocate("P", [track([0.1] * 4), holey], HALVES, Frequency.MONTHLY)
    assert list(by_date(result)) == ["2015-01-31", "2015-03-31", "2015-04-30"]
    assert [note.message for note in result.notes] == ["There are gaps in the data of Holey."]


def test_daily_and_monthly_simulations_of_one_portfolio_agree():
    days = weekdays(261, "2014-12-31")
    prices = [np.cumprod(1 + random_returns(261, seed, 0, 0.01)) for seed in (1, 2)]

    def at(frequency):
        holdings = [
            track(prices[0], days, kind="price", frequency="daily", to=frequency),
            track(
                np.delete(prices[1], 7),
                np.delete(days, 7),
                kind="price",
                frequency="daily",
                to=frequency,
            ),
        ]
        result = allocate("P", holdings, HALVES, Frequency.QUARTERLY)
        return resample(result, Frequency.MONTHLY, LONG_AFTER)

    assert by_date(at("daily")) == approx(by_date(at("monthly")))
    assert at("daily").parts.earned == approx(at("monthly").parts.earned)


def test_rebalancing_cannot_be_finer_than_the_data():
    yearly = track([0.1, 0.2], ["2015-12-31", "2016-12-31"], frequency="yearly")
    assert codes(allocate("P", [yearly] * 2, HALVES, Frequency.MONTHLY).notes) == [
        "rebalanced_less_often"
    ]


def test_a_holding_contributes_its_weight_times_its_own_figures():
    index = random_returns(36, 1)
    holdings = [track(2 * index + 0.001), track(0.5 * index)]
    sets = [WeightSet(None, np.array([0.25, 0.75]))]
    shares = shares_of(sample(allocate("P", holdings, sets, Frequency.MONTHLY), index))
    assert [share.beta for share in shares] == approx([0.5, 0.375])
    assert [share.alpha for share in shares] == approx([0.003, 0])


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    count=st.integers(1, 5),
    rebalance=st.sampled_from([None, Frequency.MONTHLY, Frequency.QUARTERLY, Frequency.YEARLY]),
    frequency=st.sampled_from(["monthly", "quarterly", "yearly"]),
    change=st.dates(date(2015, 1, 1), date(2020, 12, 31)),
)
def test_contributions_add_up(seed, count, rebalance, frequency, change):
    draw = np.random.default_rng(seed)
    sets = [WeightSet(since, draw.dirichlet(np.ones(count))) for since in (None, change)]
    holdings = [track(random_returns(72, seed + place)) for place in range(count)]
    portfolio = resample(allocate("P", holdings, sets, rebalance), Frequency(frequency), LONG_AFTER)
    index = track(random_returns(72, seed + 9), to=frequency)
    whole = sample(portfolio, index, 0.03)
    shares, figures = shares_of(whole), figures_of(whole)
    assert sum(share.alpha for share in shares) == approx(figures.alpha, abs=1e-12)
    assert sum(share.beta for share in shares) == approx(figures.beta, abs=1e-12)
    assert sum(share.average_weight for share in shares) == approx(1)
