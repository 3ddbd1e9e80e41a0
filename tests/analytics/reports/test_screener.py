import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.multitest import multipletests

from analytics.core.ranking import correlation, false_discovery_rates, percentiles, ranks
from portfolios.domain.rows import Rows
from portfolios.models import Benchmark, Fund, PackedRows
from tests.analytics.conftest import INDEX
from tests.factories import make_series, month_ends, random_returns

FIGURES = ("n", "alpha", "alpha_ci", "alpha_p", "beta", "r_squared", "annual_return")
FIGURES += ("benchmark_return", "volatility", "sharpe", "max_drawdown")


def get(api, route="screener", status=200, **query):
    reply = api.get(f"/api/v1/{route}/", query)
    assert reply.status_code == status, reply.content
    return reply.json()


def names(api, **query):
    return [row["name"] for row in get(api, **query)["results"]]


def catalog(benchmark, returns, **fields):
    """Shared monthly funds, one for each row, stored the quick way: packed only."""
    summary = {"role": "fund", "kind": "return", "frequency": "monthly", "count": 1}
    funds = Fund.objects.bulk_create(
        Fund(name=f"F{n}", benchmark=benchmark, **summary, **fields) for n in range(len(returns))
    )
    PackedRows.objects.bulk_create(
        PackedRows(series=fund, content=Rows.of(month_ends(len(row)), row).pack())
        for fund, row in zip(funds, returns, strict=True)
    )


def noise(count, periods=72, spread=0.015):
    return np.random.default_rng(5).normal(0, spread, (count, periods))


@pytest.fixture
def funds(user, index, bills):
    def make(name, alpha, beta, seed, keep=slice(None), **fields):
        returns = alpha / 12 + beta * INDEX + random_returns(72, seed, 0, 0.004)
        fields = {"benchmark": index, "risk_free": bills, "category": "Large"} | fields
        return make_series(user, name, returns[keep], dates=month_ends(72)[keep], **fields)

    other = make_series(
        None, "Other", INDEX * 0.9 + random_returns(72, 9, 0, 0.01), model=Benchmark
    )
    return [
        make("Best", 0.05, 1, 11, expense_ratio=0.01, symbol="BST"),
        make("Holey", 0.02, 1, 12, np.delete(np.arange(72), [20, 60]), category="large"),
        make("Wild", 0, 1.5, 13, benchmark=other, risk_free=None, category="Small"),
        make("Worst", -0.05, 1, 14, expense_ratio=0.002),
        make("Young", 0, 1, 15, slice(48, None)),
    ]


def test_adjustment_and_ranks_agree_with_the_libraries():
    p, tied = np.random.default_rng(1).uniform(size=200) ** 3, np.round(noise(2), 2)
    assert false_discovery_rates(np.append(p, np.nan))[:-1] == approx(
        multipletests(p, method="fdr_bh")[1]
    )
    assert correlation(*map(ranks, tied)).value == approx(stats.spearmanr(*tied).statistic)
    assert correlation(*tied).ci == approx(tuple(stats.pearsonr(*tied).confidence_interval()))
    found = percentiles(np.array([3.0, 1, 2, 2, 9, 5]), np.array([0, 0, 0, 0, 1, -1]))
    np.testing.assert_equal(found, [1, 0, 0.5, 0.5, np.nan, np.nan])


@pytest.mark.parametrize(
    "query",
    [
        {},
        {"period": "3y", "errors": "newey_west"},
        {"frequency": "quarterly", "risk_free_rate": 0.03},
    ],
)
def test_each_row_is_the_funds_own_analysis(api, funds, query):
    screen = get(api, **query)
    measured = [row for row in screen["results"] if row["alpha"] is not None]
    assert len(measured) == screen["measured"] == 4
    for row in measured:
        dates = {"period": "all", "start": screen["start"], "end": screen["end"]}
        own = get(api, f"funds/{row['fund']}/analysis", **query | dates)
        for name in FIGURES:
            assert row[name] == approx(own[name], abs=1e-12), name


def test_the_youngest_fund_does_not_set_the_period(api, funds):
    screen = get(api)
    assert (screen["start"], screen["end"], screen["left_out"]) == ("2015-01-31", "2020-12-31", 1)
    assert screen["results"][-1]["notes"][0]["code"] == "period_not_filled"
    assert get(api, period="3y", end="2020-12-31")["left_out"] == 1
    assert "Young" in names(api, period="1y", min_beta=0)
    assert "survivorship" in [note["code"] for note in screen["notes"]]


def test_filters_and_order(api, funds):
    assert names(api, category="LARGE") == ["Best", "Holey", "Worst", "Young"]
    assert names(api, ordering="alpha", category="large") == ["Worst", "Holey", "Best", "Young"]
    assert names(api, ordering="-name")[:2] == ["Young", "Worst"]
    assert names(api, search="bst") == names(api, min_alpha=0.035, max_beta=1.2) == ["Best"]
    assert names(api, max_expense_ratio=0.005) == ["Worst"]
    assert names(api, min_beta=1.2) == ["Wild"]
    assert names(api, scope="shared") == []
    page = get(api, page_size=2, page=2)
    assert (page["count"], len(page["results"]), "page=3" in page["next"]) == (5, 2, True)
    assert api.get("/api/v1/screener/?format=csv&page_size=2").text.count("\n") == 6
    whole, (alone,) = get(api)["results"], get(api, search="Holey")["results"]
    assert alone in whole
    assert alone["percentile"] == 0.5


def test_funds_that_cannot_be_measured_say_why(api, user, funds, index):
    make_series(user, "Empty")
    make_series(user, "Unmoored", INDEX)
    make_series(user, "Francs", INDEX, benchmark=index, currency="CHF")
    make_series(user, "Yearly", [0.1] * 6, dates=month_ends(72)[11::12], benchmark=index)
    reasons = {row["name"]: row["notes"][0]["code"] for row in get(api)["results"] if row["notes"]}
    assert reasons == {
        "Young": "period_not_filled",
        "Empty": "no_data",
        "Unmoored": "no_benchmark",
        "Francs": "missing_exchange_rate",
        "Yearly": "frequency_too_fine",
    }


def test_an_edit_is_seen_and_others_funds_are_not(api, funds, index, outsider):
    before = get(api), get(api, "categories")
    make_series(outsider, "Theirs", INDEX + 0.5, benchmark=index, category="Large")
    assert (get(api), get(api, "categories")) == before
    for edit in (funds[0].observations, index.observations):
        edit.filter(date__year=2016).update(value=0.03)
        after = get(api), get(api, "categories")
        assert (after[0] != before[0], after[1] != before[1]) == (True, True)
        before = after


def test_almost_nothing_is_flagged_among_a_thousand_funds_without_skill(api, index):
    catalog(index, INDEX + noise(1000))
    assert 30 <= get(api, significant="raw")["count"] <= 70
    assert get(api, significant="adjusted")["count"] <= 1
    report = get(api, "categories")
    (everything,) = report["categories"]
    assert everything["share_positive"] == approx(0.5, abs=0.05)
    assert everything["share_above_zero"] == approx(0.025, abs=0.015)
    (pair,) = report["windows"]
    assert pair["rank_correlation_ci"][0] < 0 < pair["rank_correlation_ci"][1]
    assert report["transitions"][0]["top"] == approx(0.25, abs=0.07)


def test_planted_skill_lasts_and_regime_betas_are_found(api, db):
    market = np.tile(np.append(random_returns(30, 1, 0.025, 0.02), [-0.07, -0.02, -0.09] * 2), 2)
    market[[29, 36, 65]] = 0.05
    bear = np.tile(np.arange(36) >= 30, 2)
    alphas, betas = np.linspace(-0.004, 0.004, 40), np.linspace(0.2, 1, 40)
    returns = (
        alphas[:, None] + np.where(bear, betas[:, None], 1.2) * market + noise(40, spread=1e-5)
    )
    catalog(make_series(None, "M", market, model=Benchmark), returns, category="Skilled")
    report = get(api, "categories")
    regimes = {row["regime"]: row for row in report["regimes"]}
    assert (regimes["bull"]["beta"], regimes["bear"]["beta"]) == approx((1.2, 0.6), abs=1e-3)
    assert regimes["bear"]["top_quarter_beta"] == approx(betas[-10:].mean(), abs=1e-3)
    assert regimes["bear"]["alpha_beta_correlation"] == approx(1, abs=1e-3)
    assert report["windows"][0]["rank_correlation"] > 0.95
    assert report["transitions"][0]["top"] >= 0.9
    assert get(api, "categories", category="none")["windows"] == []


def test_a_comparison_takes_the_shared_period(api, funds, outsider):
    best, _, wild, _, young = (fund.pk for fund in funds)
    report = get(api, "comparison", funds=f"{young},{best},{wild}")
    assert [(one["name"], one["n"]) for one in report["results"]] == [
        ("Young", 24),
        ("Best", 24),
        ("Wild", 24),
    ]
    assert report["notes"][0]["code"] == "benchmarks_differ"
    assert get(api, "comparison", funds=f"{best},{wild}", period="1y")["start"] == "2020-01-31"
    theirs = make_series(outsider, "Theirs", INDEX).pk
    assert get(api, "comparison", 400, funds=f"{best},{theirs}") == get(
        api, "comparison", 400, funds=f"{best},0"
    )


def test_the_pages(pages, funds):
    text = pages.get("/funds/", {"min_alpha": "1 %", "ordering": "name"}).text
    assert (">Best</a>" in text, ">Worst</a>" in text) == (True, False)
    assert "min_alpha=0.01" in text
    assert "Quarters take at least 8 funds" in pages.get("/funds/categories/").text
    assert (
        "Side by side, Jan 2019"
        in pages.get("/funds/compare/", {"funds": [f.pk for f in funds]}).text
    )
    assert "Choose from 2 to 6" in pages.get("/funds/compare/").text


@pytest.mark.parametrize(
    "query", [{}, {"start": "2030-01-01"}, {"end": "0001-01-01"}, {"period": "10y"}]
)
@pytest.mark.parametrize("stocked", [False, True])
def test_nothing_to_measure_is_no_fault(request, api, pages, query, stocked):
    if stocked:
        request.getfixturevalue("funds")
    assert get(api, **query)["count"] == 5 * stocked
    assert (
        pages.get("/funds/", query).status_code
        == pages.get("/funds/categories/", query).status_code
        == 200
    )
