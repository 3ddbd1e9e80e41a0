"""The verdict, the style and the outlook, on simulated markets."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark, RiskFreeRate, Series
from portfolios.services.sharing import create_link
from tests.analytics.reports.ledger.keeping import buy, codes, pay, stock
from tests.factories import (
    make_blend,
    make_ledger,
    make_portfolio,
    make_series,
    month_ends,
    weekdays,
)

RATE = 0.02
CASH = 1.02 ** (1 / 12) - 1
NAMES = ("Stocks", "Small", "Abroad", "Bonds", "Gold", "Property")


@pytest.fixture
def markets():
    """Each index has a return of its own, which passes for alpha against Stocks."""
    random = np.random.default_rng(5)
    stocks = random.normal(0.007, 0.04, 120)
    own = random.normal(0, 0.012, (6, 120))
    own = (own - own.mean(axis=1)[:, None] + 0.003) * (np.arange(6) > 0)[:, None]
    return CASH + np.array([1, 1.2, 0.9, 0.05, 0.1, 0.7])[:, None] * (stocks - CASH) + own


@pytest.fixture
def indexes(user, markets):
    return [make_series(user, *pair, model=Benchmark) for pair in zip(NAMES, markets, strict=True)]


@pytest.fixture
def ask(api, user, indexes):
    def ask(subject, report="analysis", status=200, **query):
        if isinstance(subject, np.ndarray):
            subject = make_series(user, "Fund", subject)
        noun = "funds" if isinstance(subject, Series) else "portfolios"
        query = {"benchmark": indexes[0].pk, "risk_free_rate": RATE} | query
        reply = api.get(
            f"/api/v1/{noun}/{subject.pk}/{report}/",
            {k: v for k, v in query.items() if v is not None},
        )
        assert reply.status_code == status, reply.content
        return reply.json()

    return ask


def noise(seed, spread=0.003):
    return np.random.default_rng(seed).normal(0, spread, 120)


def weights(result):
    return {one["name"]: one["weight"] for one in result["weights"]}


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


def test_a_short_record_is_never_called_skill(ask, markets):
    lucky = markets[0] + 0.004
    assert [ask(lucky[:n])["verdict"]["code"] for n in (12, 24)] == ["inconclusive", "above"]


class TestWithheld:
    def flaws(self, result):
        assert (result["verdict"]["code"] == "withheld") == (result["change"] is None)
        return {one["code"]: one["link"] for one in result["notes"] if one["severity"] == "flaw"}

    def test_without_a_rate(self, ask, markets):
        result = ask(0.5 * markets[0] + 0.5 * CASH, risk_free_rate=None)
        assert (result["verdict"]["code"], self.flaws(result)) == (
            "withheld",
            {"no_risk_free": "/settings/"},
        )

    @pytest.mark.parametrize(("own", "theirs"), [(True, False), (False, True), (True, True)])
    def test_with_dividends_missing_on_one_side(self, ask, user, markets, own, theirs):
        fund = make_series(user, "F", markets[0], price_only=own)
        index = make_series(user, "I", markets[0], model=Benchmark, price_only=theirs)
        assert (ask(fund, benchmark=index.pk)["verdict"]["code"] == "withheld") == (own != theirs)

    @pytest.mark.parametrize(("weight", "flawed"), [(0.02, False), (0.3, True)])
    def test_only_if_the_holding_is_large_enough(self, ask, user, indexes, markets, weight, flawed):
        bare = make_series(user, "Bare", markets[0], price_only=True)
        result = ask(make_portfolio(user, [(bare, weight), (indexes[0], 1 - weight)]))
        assert self.flaws(result) == (
            {"price_only_fund": f"/series/{bare.pk}/data/"} if flawed else {}
        )

    def test_with_a_missing_split(self, ask, markets):
        growth = (1 + markets[0] + noise(1)) * np.where(np.arange(120) == 50, 0.5, 1)
        assert list(self.flaws(ask(growth - 1))) == ["suspect_return"]

    def test_not_with_a_crash_that_is_too_small_a_part_of_the_result(self, ask, markets):
        growth = (1.04 + markets[0] + noise(1)) * np.where(np.arange(120) == 50, 0.5, 1)
        result = ask(growth - 1)
        assert (self.flaws(result), "suspect_return" in codes(result)) == ({}, True)

    @pytest.mark.parametrize("kind", ["allocation", "ledger", "ledger with the split"])
    def test_with_a_missing_split_in_a_holding(self, ask, user, priced, markets, kind):
        closes = 100 * np.cumprod(1 + markets[0] + noise(1)) / np.where(np.arange(120) < 50, 1, 2)
        halved = make_series(user, "Halved", closes, kind="price")
        lines = [
            buy("2015-01-31", priced[0], 300, priced[1]),
            buy("2015-01-31", halved, 100, closes[0]),
            *[(month_ends(120)[50].item(), "split", halved, {"ratio": 2})] * ("split" in kind),
        ]
        if kind == "allocation":
            subject = make_portfolio(user, [(priced[0], 0.75), (halved, 0.25)])
        else:
            subject = make_ledger(user, *lines)
        expected = {} if "split" in kind else {"suspect_return": f"/series/{halved.pk}/data/"}
        assert self.flaws(ask(subject)) == expected

    @pytest.mark.parametrize(("months", "flawed"), [(115, False), (80, True)])
    def test_with_yields_that_ended_years_ago(self, ask, user, markets, months, flawed):
        rate = make_series(user, "Bills", np.full(months, RATE), model=RiskFreeRate, kind="yield")
        result = ask(markets[3], risk_free=rate.pk, risk_free_rate=None)
        assert "stale_risk_free" in codes(result)
        assert list(self.flaws(result)) == ["stale_risk_free"] * flawed

    @pytest.mark.parametrize("paid", [0, 1])
    def test_with_a_ledger_that_has_dividends_nowhere(self, ask, user, priced, paid):
        Series.objects.filter(pk=priced[0].pk).update(price_only=True)
        income = [pay("2016-06-30", "dividend", 200, priced[0])] * paid
        ledger = make_ledger(user, buy("2015-01-31", priced[0], 100, priced[1]), *income)
        assert list(self.flaws(ask(ledger))) == ["price_only_fund"] * (1 - paid)

    @pytest.fixture
    def priced(self, user, markets):
        closes = 100 * np.cumprod(1 + markets[0])
        return make_series(user, "Priced", closes, kind="price"), closes[0]

    @pytest.mark.parametrize(("units", "flawed"), [(1, True), (100, False)])
    def test_with_income_on_units_not_held(self, ask, pages, user, priced, units, flawed):
        paid = [pay(f"{year}-06-30", "dividend", 200, priced[0]) for year in range(2015, 2025)]
        ledger = make_ledger(user, buy("2015-01-31", priced[0], units, priced[1]), *paid)
        link = f"/portfolios/{ledger.pk}/transactions/?fund={priced[0].pk}"
        assert self.flaws(ask(ledger)) == ({"income_not_held": link} if flawed else {})
        assert ("doubtful" in pages.get(f"/portfolios/{ledger.pk}/value/").text) == flawed

    @pytest.mark.parametrize(("amount", "flawed"), [(100, False), (1500, True)])
    def test_with_an_unpriced_holding(self, ask, user, priced, amount, flawed):
        lines = (
            buy("2015-01-31", priced[0], 100, priced[1]),
            buy("2015-01-31", stock(user), 1, amount),
        )
        assert list(self.flaws(ask(make_ledger(user, *lines)))) == ["stale_price"] * flawed

    def test_the_page_leads_with_what_to_mend_and_shows_no_grade(
        self, pages, user, indexes, markets
    ):
        fund = make_series(user, "Half", 0.5 * markets[0] + 0.004, benchmark=indexes[0])
        text = pages.get(f"/funds/{fund.pk}/").text
        assert (
            text.index("There is no verdict yet")
            < text.index("Mend this")
            < text.index('id="alpha"')
        )
        assert "Grade" not in text
        graded = pages.get(f"/funds/{fund.pk}/?risk_free_rate=2").text
        assert graded.index('id="summary"') < graded.index("Grade of its past: Strong")
        assert "Robust intervals" in graded


class TestLaggingPrices:
    @pytest.mark.parametrize("shares", [(1,), (0.5, 0.5), (0.5, 0.3, 0.2)])
    def test_smoothed_returns_hide_beta_and_are_no_skill(self, ask, markets, shares):
        excess = markets[0] - CASH
        smoothed = sum(share * np.roll(excess, lag) for lag, share in enumerate(shares))
        result = ask(CASH + smoothed + noise(2, 0.001))
        assert (result["beta"], result["lagged_beta"]) == approx((shares[0], 1), abs=0.08)
        assert ("lagging_prices" in codes(result)) == (len(shares) > 1)
        assert result["verdict"]["code"] == "inconclusive"

    @pytest.mark.parametrize("early", ["fund", "benchmark"])
    def test_a_close_in_another_time_zone(self, ask, user, early):
        halves = 100 * np.cumprod(1 + np.random.default_rng(7).normal(0, 0.007, 1000))
        closes = [dict(zip(weekdays(500), halves[at::2], strict=True)) for at in (0, 1)]
        fund, index = (stock(user, one) for one in (closes if early == "fund" else closes[::-1]))
        result = ask(fund, benchmark=index.pk, frequency="daily")
        assert (result["beta"], result["lagged_beta"]) == approx((0.5, 1), abs=0.15)
        ahead = ask(fund, "outlook", benchmark=index.pk)
        assert ahead["lagged_beta"] == approx(1, abs=0.2)
        assert ahead["summary"].startswith(f"Expect a beta of about {ahead['lagged_beta']:.2f}")

    def test_a_lag_too_slight_for_a_note_is_no_skill(self, ask, user, markets):
        excess = markets[0] - CASH + 0.01
        index = make_series(user, "Booming", CASH + excess, model=Benchmark)
        late = 0.92 * excess + 0.08 * np.roll(excess, 1)
        result = ask(CASH + late + noise(8, 0.001), benchmark=index.pk)
        assert result["assessment"]["evidence"] == "above_zero"
        assert "lagging_prices" not in codes(result)
        assert result["verdict"]["code"] == "inconclusive"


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


class TestStyle:
    def test_it_finds_the_weights_the_cash_and_the_alpha(self, ask, markets):
        result = ask(0.5 * markets[1] + 0.3 * markets[3] + 0.2 * CASH + 0.001, "style")
        assert weights(result) == approx({"Small": 0.5, "Bonds": 0.3, "Cash": 0.2})
        assert (result["alpha"], result["r_squared"]) == approx((0.012, 1))

    def test_it_is_long_only_and_does_not_borrow(self, ask, markets):
        result = ask(1.6 * markets[0] - 0.6 * markets[4] + noise(4), "style")
        assert min(weights(result).values()) > 0
        assert sum(weights(result).values()) == approx(1)

    @pytest.mark.parametrize(("beta", "beyond"), [(3, True), (-1, True), (0.9, False), (0, False)])
    def test_it_says_when_no_mix_can_match_the_risk(self, ask, markets, beta, beyond):
        result = ask(CASH + beta * (markets[0] - CASH) + noise(4), "style")
        assert ("beyond_a_mix" in codes(result)) == beyond

    def test_noise_gets_no_weight(self, ask, markets):
        assert len(weights(ask(markets[0] + noise(5, 0.03), "style")).keys() - {"Cash"}) == 1

    def test_never_a_blend_a_copy_or_the_fund_itself(self, ask, user, indexes, markets):
        blend = make_blend(user, [(indexes[0], 0.6), (indexes[3], 0.4)])
        make_series(user, "Stocks again", markets[0], model=Benchmark)
        mix = 0.6 * markets[0] + 0.4 * markets[3]
        itself = make_series(user, "Itself", mix, model=Benchmark)
        assert weights(ask(itself, "style", benchmark=blend.pk)) == approx(
            {"Stocks": 0.6, "Bonds": 0.4}
        )

    def test_it_needs_no_chosen_benchmark(self, ask, markets):
        assert weights(ask(markets[2], "style", benchmark=None)) == approx({"Abroad": 1})

    def test_the_drift(self, ask, markets):
        share = np.where(np.arange(120) < 60, 0.9, 0.3)
        result = ask(share * markets[0] + (1 - share) * markets[3], "style")
        stocks = [one["weight"] for one in result["drift"] if one["name"] == "Stocks"]
        assert (stocks[0], stocks[-1]) == approx((0.9, 0.3))
        assert "Stocks from 90% to 30%" in result["drift_summary"]

    def test_one_click_saves_it_as_a_blend(self, pages, user, indexes, markets):
        rate = make_series(user, "Bills", np.full(120, CASH), model=RiskFreeRate)
        mix = 0.5 * markets[1] + 0.3 * markets[3] + 0.2 * CASH
        fund = make_series(user, "Mix", mix, benchmark=indexes[0], risk_free=rate)
        for _ in range(2):
            page = pages.post(f"/funds/{fund.pk}/style/", follow=True)
        parts = Benchmark.objects.get(is_blend=True).parts.values_list("series__name", "weight")
        assert dict(parts) == approx({"Small": 0.5, "Bonds": 0.3, "Bills": 0.2})
        assert page.context["report"].figures.beta == approx(1)


class TestOutlook:
    @pytest.fixture
    def days(self):
        x = np.random.default_rng(8).normal(0.0003, 0.01, 1500)
        y = np.where(np.arange(1500) < 1000, 0.5, 1.5) * x + np.random.default_rng(9).normal(
            0, 0.003, 1500
        )
        return [dict(zip(weekdays(1500), 100 * np.cumprod(1 + r), strict=True)) for r in (y, x)]

    def test_it_uses_days_whatever_the_frequency_and_the_rate(self, ask, user, days):
        fund, index = (stock(user, one) for one in days)
        rate = make_series(user, "Bills", np.full(120, CASH), model=RiskFreeRate)
        query = {"benchmark": index.pk, "risk_free": rate.pk, "risk_free_rate": None}
        result = ask(fund, "outlook", frequency="quarterly", **query)
        assert (result["frequency"], result["n"]) == ("daily", 1499)
        assert result["beta_range"][0] < result["beta"] == approx(1.35, abs=0.15)
        assert 0 < result["alpha"] / result["past_alpha"] < 0.3

    def test_it_knows_nothing_after_the_end(self, ask, user, days):
        end = weekdays(1500)[990]
        early = [{day: close for day, close in one.items() if day <= end} for one in days]
        results = []
        for own, market in (days, early):
            result = ask(
                stock(user, own), "outlook", benchmark=stock(user, market).pk, end=str(end)
            )
            results.append([result["beta"], result["alpha"], *result["beta_range"]])
        assert results[0] == approx(results[1])
        assert results[0][0] == approx(0.5, abs=0.05)

    def test_months_serve_where_there_are_no_days(self, ask, markets):
        result = ask(CASH + 0.7 * (markets[0] - CASH) + noise(6), "outlook")
        assert (result["frequency"], result["beta"]) == ("monthly", approx(0.7, abs=0.05))
        assert ask(markets[0][:8], "outlook", 422)["code"] == "too_few_observations"
