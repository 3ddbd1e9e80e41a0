"""The verdict, on simulated markets."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark, RiskFreeRate
from portfolios.services.sharing import create_link
from tests.analytics.reports.ledger.keeping import stock
from tests.analytics.reports.verdict.simulated import CASH, RATE, noise
from tests.factories import (
    make_portfolio,
    make_series,
    month_ends,
    weekdays,
)


def test_mixes_have_no_skill_and_planted_skill_is_found(ask, markets):
    random, found = np.random.default_rng(6), {0: Counter(), 0.02: Counter()}
    for seed in range(40):
        parts = random.choice(6, random.integers(2, 5), replace=False)
        mix = random.dirichlet(np.ones(parts.size)) @ markets[parts] + noise(seed)
        for alpha, counts in found.items():
            counts[ask(mix + alpha / 12)["verdict"]["code"]] += 1
    assert found[0]["above"] + found[0]["below"] <= 4
    assert found[0]["mix"] >= 20
    assert found[0.02]["above"] >= 32


def test_the_sentence_names_the_mix(ask, markets):
    verdict = ask(0.6 * markets[0] + 0.4 * markets[3])["verdict"]
    assert verdict["code"] == "mix"
    assert "60% Stocks and 40% Bonds" in verdict["message"]
    assert "Too few" not in verdict["message"]


@pytest.mark.parametrize(
    ("fee", "code"), [(0.01, "below"), (0.004, "inconclusive"), (0, "inconclusive")]
)
def test_a_certain_alpha_must_be_half_a_point(ask, markets, fee, code):
    assert ask(markets[0] - fee / 12)["verdict"]["code"] == code


def test_a_levered_mix_is_no_skill_either(ask, markets):
    verdict = ask(1.2 * markets[0] + 0.8 * markets[3] - CASH)["verdict"]
    assert (verdict["code"], verdict["alpha"]) == ("mix", approx(0, abs=1e-9))


def test_with_few_benchmarks_it_says_so_and_a_new_one_is_seen_at_once(api, user, markets):
    stocks = make_series(user, "Stocks", markets[0], model=Benchmark)
    fund = make_series(user, "Mix", 0.6 * markets[0] + 0.4 * markets[3], benchmark=stocks)
    address = f"/api/v1/funds/{fund.pk}/analysis/?risk_free_rate={RATE}"
    first = api.get(address)
    assert "Too few benchmarks" in first.json()["verdict"]["message"]
    make_series(None, "Bonds", markets[3], model=Benchmark)
    assert api.get(address, HTTP_IF_NONE_MATCH=first["ETag"]).json()["verdict"]["code"] == "mix"


def test_an_index_that_starts_late_still_explains_a_mix(ask, user, indexes, markets):
    indexes[3].delete()
    make_series(user, "Bonds", markets[3][40:], model=Benchmark, dates=month_ends(120)[40:])
    verdict = ask(0.6 * markets[0] + 0.4 * markets[3])["verdict"]
    assert (verdict["alpha"], verdict["start"]) == (approx(0, abs=1e-9), str(month_ends(120)[40]))
    assert "That is from May 2018 to Dec 2024" in verdict["message"]


def test_a_slightly_better_fit_is_not_worth_the_years_in_which_skill_showed(
    ask, user, indexes, markets
):
    indexes[4].delete()
    make_series(user, "Gold", markets[4][55:], model=Benchmark, dates=month_ends(120)[55:])
    early = np.arange(120) < 55
    tilt = 0.3 * (markets[4] - CASH) * ~early
    result = ask(0.7 * markets[0] + 0.3 * CASH + tilt + 0.008 * early + noise(7, 0.006))
    assert (result["verdict"]["code"], result["verdict"]["start"]) == ("above", result["start"])


def test_days_are_no_way_around_an_index_that_has_only_months(api, user):
    days, random = weekdays(1305), np.random.default_rng(10)
    stocks, bonds = random.normal(0.0003, 0.01, 1305), random.normal(0.0005, 0.002, 1305)
    mix, index, other = (
        dict(zip(days, np.cumprod(1 + one), strict=True))
        for one in ((stocks + bonds) / 2, stocks, bonds)
    )
    address = f"/api/v1/funds/{stock(user, mix).pk}/analysis/"
    query = {"benchmark": stock(user, index).pk, "risk_free_rate": 0, "frequency": "daily"}
    assert api.get(address, query).json()["verdict"]["code"] == "above"
    ends = list({str(day)[:7]: day for day in days}.values())[:-1]
    closes = [other[day] for day in ends]
    make_series(user, "B", closes, model=Benchmark, kind="price", dates=ends, frequency="monthly")
    assert api.get(address, query).json()["verdict"]["code"] == "mix"


def test_a_short_record_is_never_called_skill(ask, markets):
    lucky = markets[0] + 0.004
    assert [ask(lucky[:n])["verdict"]["code"] for n in (12, 24)] == ["inconclusive", "above"]


def test_whether_it_is_changing(ask, markets):
    beta = np.where(np.arange(120) < 100, 0.6, 1.3)
    assert ask(CASH + beta * (markets[0] - CASH) + noise(3))["change"]["code"] == "beta_shift"
    assert ask(markets[0] + noise(3))["change"]["code"] == "steady"
    wild = np.where(np.arange(120) < 84, 0.6, 1.3) * markets[0] + noise(3, 0.08)
    assert ask(wild)["change"]["code"] == "unclear"
    assert ask((markets[0] + noise(3))[:20])["change"]["code"] == "too_short"


def test_a_link_names_no_other_private_benchmark(client, pages, user, indexes, markets):
    fund = make_series(user, "Mix", 0.6 * markets[0] + 0.4 * markets[3])
    rate = make_series(user, "Bills", np.full(120, CASH), model=RiskFreeRate)
    portfolio = make_portfolio(user, [(fund, 1)], benchmark=indexes[0], risk_free=rate)
    assert "40% Bonds" in pages.get("/").text
    text = client.get(f"/shared/{create_link(portfolio, 'Adviser')[1]}/").text
    assert ("40% of another index" in text, "Bonds" in text) == (True, False)
