import numpy as np
import pytest
import statsmodels.api as sm
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest import approx

from analytics.core.usual_benchmarks import usual_index
from portfolios.models import Benchmark, ExchangeRate
from tests.analytics.conftest import INDEX
from tests.factories import make_series, month_ends, random_returns

RETURNS = INDEX + random_returns(72, 7, 0, 0.01)


def benchmark(owner, name, values=INDEX, skip=0, **fields):
    dates = month_ends(72)[skip:]
    return make_series(owner, name, values[skip:], model=Benchmark, dates=dates, **fields)


@pytest.fixture
def blend(user, bills):
    return make_series(user, "Blend", RETURNS, risk_free=bills, category="Large Blend")


@pytest.fixture
def ask(api, blend):
    return lambda **query: api.get(f"/api/v1/funds/{blend.pk}/benchmark-fit/", query).json()


def test_benchmarks_are_ranked_on_the_same_periods(ask, user, outsider, index):
    benchmark(user, "Another", INDEX + random_returns(72, 8, 0, 0.04), skip=6)
    benchmark(user, "Young", RETURNS, skip=60)
    benchmark(outsider, "Theirs")
    report = ask()
    rows = [(one["rank"], one["name"], one["n"]) for one in report["benchmarks"]]
    assert rows == [(1, "Index", 66), (2, "Another", 66), (None, "Young", 12)]
    expected = sm.OLS(RETURNS[6:] - 0.002, sm.add_constant(INDEX[6:] - 0.002)).fit()
    best = report["benchmarks"][0]
    assert [best["r_squared"], best["alpha"] / 12, best["beta"]] == approx(
        [expected.rsquared, *expected.params], rel=1e-9
    )
    assert (report["n"], report["start"], report["benchmark"]) == (66, "2015-07-31", None)
    assert [note["code"] for note in report["notes"]] == ["common_sample", "shorter_sample"]
    assert report["summary"].startswith("Index fits best")


def test_a_benchmark_that_cannot_be_used_says_why(ask, user, index):
    make_series(user, "Empty", model=Benchmark)
    make_series(user, "Old", INDEX, model=Benchmark, dates=month_ends(72, "1990-01"))
    make_series(user, "Quarterly", INDEX[:24], model=Benchmark, dates=month_ends(72)[2::3])
    benchmark(user, "Euro", currency="EUR"), benchmark(user, "Flat", np.full(72, 0.01))
    benchmark(user, "Made up", simulated=True)
    assert {one["name"]: one["code"] for one in ask()["unusable"]} == {
        "Empty": "no_data",
        "Euro": "missing_exchange_rate",
        "Flat": "constant_benchmark",
        "Made up": "simulated_mismatch",
        "Old": "no_common_period",
        "Quarterly": "frequency_too_fine",
    }
    rate = {"model": ExchangeRate, "base": "EUR", "dates": month_ends(73, "2014-12")}
    make_series(user, "EUR/USD", 1.1 * 1.01 ** np.arange(73), kind="price", **rate)
    (euro,) = [one for one in ask()["benchmarks"] if one["converted"]]
    expected = sm.OLS(RETURNS - 0.002, sm.add_constant(1.01 * (1 + INDEX) - 1.002)).fit()
    assert euro["alpha"] == approx(12 * expected.params[0], rel=1e-9)


def test_the_result_follows_the_stored_benchmarks(api, ask, user):
    report = ask()
    assert (report["benchmarks"], report["usual"]["index"]) == ([], "S&P 500")
    tracker = make_series(user, "VOO", INDEX)
    assert ask()["usual"]["benchmark"] == ask()["benchmarks"][0]["benchmark"] == tracker.pk
    benchmark(user, "S&P 500 Growth"), benchmark(user, "S&P 500 (simulated)", simulated=True)
    assert ask()["usual"]["benchmark"] == tracker.pk
    whole = benchmark(user, "S&P 500® Total Return")
    assert ask()["usual"]["benchmark"] == whole.pk
    edit = {"observations": [{"date": "2016-01-31", "value": 0.4}]}
    api.post(f"/api/v1/benchmarks/{whole.pk}/returns/", edit)
    assert ask()["benchmarks"][-1]["benchmark"] == whole.pk
    assert ask(benchmark=whole.pk)["benchmarks"][-1]["chosen"]


def test_more_benchmarks_take_no_more_queries(ask, user, index):
    def queries():
        with CaptureQueriesContext(connection) as seen:
            count = len(ask()["benchmarks"])
        return count, len(seen)

    ask()
    benchmark(user, "Second")
    _, few = queries()
    for seed in range(7):
        benchmark(user, f"Index {seed}", random_returns(72, seed))
    assert queries() == (9, few)


def test_its_link_leads_to_the_overview_against_it(pages, blend, index):
    link = f"/funds/{blend.pk}/?benchmark=%23{index.pk}&amp;period=5y"
    assert link in pages.get(f"/funds/{blend.pk}/fit/?period=5y").text
    assert pages.get(link.replace("&amp;", "&")).context["report"].basis.benchmark == index.pk


USUAL = {
    "S&P 500": ["Large Blend", "US large-cap", "U.S. Large Growth", "US Fund Large Value"],
    "Russell 2000": ["Small Value", "US small-cap", "Micro-cap"],
    "S&P MidCap 400": ["Mid-Cap Blend"],
    "NASDAQ-100": ["Technology", "Large-cap tech"],
    "MSCI EAFE": ["Foreign Large Value", "International", "World ex-US"],
    "MSCI EAFE Small Cap": ["Foreign Small/Mid Blend"],
    "MSCI Emerging Markets": ["Diversified Emerging Mkts", "Emerging markets ex China"],
    "MSCI ACWI": ["Global", "Global Large-Stock Blend", "World Stock"],
    "MSCI Japan": ["Japan Stock", "Japan Large-Cap Equity"],
    "MSCI AC Asia ex Japan": ["Pacific/Asia ex-Japan Stk"],
    "MSCI Europe": ["Europe Stock", "Europe ex-UK Equity"],
    "Bloomberg US Aggregate Bond": ["Intermediate Core Bond", "Bonds", "Long Government"],
    "Bloomberg Global Aggregate Bond": ["Global Bond-USD Hedged", "Japan Bond"],
    "J.P. Morgan EMBI Global": ["Emerging Markets Bond"],
    None: ["", "Alternative", "Global Allocation", "Biotech", "Target-Date 2040"],
}


def test_the_usual_index_of_a_category():
    for name, categories in USUAL.items():
        for category in categories:
            index = usual_index(category, "USD")
            assert (index and index.name) == name, category
    assert usual_index("Large Cap", "INR") is None
    assert usual_index("US Large-Cap Blend Equity", "EUR").name == "S&P 500"


@pytest.mark.parametrize(
    ("category", "same", "other"),
    [
        ("Large Blend", "stooq-en-spx", "S&P 500 Equal Weight"),
        ("Global", "MSCI ACWI Net", "MSCI ACWI ex USA"),
        ("Germany", "GERMANY Standard (Large+Mid Cap)", "MSCI Germany Small Cap"),
        ("Emerging markets", "MSCI Emerging Markets Index", "Emerging Markets Bond Index"),
        ("Bonds", "Bloomberg U.S. Aggregate Bond", "Bloomberg Global Aggregate Bond"),
    ],
)
def test_a_variant_is_not_the_index(category, same, other):
    index = usual_index(category, "USD")
    assert (index.is_named(same), index.is_named(other)) == (True, False)
