from datetime import date

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from portfolios.demo.factors import add_demo_factors
from portfolios.demo.simulation import RECIPES, Market
from portfolios.models import Benchmark, Factor, Series
from tests.analytics.conftest import INDEX
from tests.analytics.reports.test_reference import upload
from tests.factories import make_series, month_ends, random_returns, weekdays

MARKET = INDEX - 0.002
SIZE, VALUE = random_returns(72, 11, 0.012, 0.01), random_returns(72, 12, 0, 0.02)
SMALL = 0.002 + MARKET + 0.8 * SIZE + random_returns(72, 13, 0, 0.004)


def factor(owner, name, values=None, **fields):
    values = random_returns(72, sum(name.encode()), 0, 0.02) if values is None else values
    return make_series(owner, name, values, model=Factor, **fields)


@pytest.fixture
def three(db):
    return [factor(None, *one) for one in [("Mkt-RF", MARKET), ("SMB", SIZE), ("HML", VALUE)]]


@pytest.fixture
def small(user, bills):
    return make_series(user, "Small", SMALL, risk_free=bills)


@pytest.fixture
def ask(api, small):
    def ask(*factors, status=200, fund=small, **query):
        if factors:
            query["factors"] = ",".join(str(one.pk) for one in factors)
        reply = api.get(f"/api/v1/funds/{fund.pk}/factor-analysis/", query)
        assert reply.status_code == status, reply.text
        return reply.json()

    return ask


def names(report):
    return [one["name"] for one in report["loadings"]]


def codes(report):
    return [note["code"] for note in report["notes"]]


def test_factors_are_taken_as_they_are_in_the_order_asked(ask, three):
    market, size, _ = three
    report = ask(size, market)
    expected = sm.OLS(SMALL - 0.002, sm.add_constant(np.column_stack([SIZE, MARKET]))).fit()
    assert [one["factor"] for one in report["loadings"]] == [size.pk, market.pk]
    assert [one["beta"] for one in report["loadings"]] == approx(expected.params[1:], rel=1e-9)
    assert report["loadings"][0]["ci"] == approx(expected.conf_int()[1], rel=1e-9)
    assert report["alpha_ci"] == approx(12 * expected.conf_int()[0], rel=1e-9)
    assert report["alpha_p"] == approx(expected.pvalues[0], rel=1e-9)
    assert report["adjusted_r_squared"] == approx(expected.rsquared_adj, rel=1e-9)
    assert (report["n"], report["benchmark"], report["notes"]) == (72, None, [])
    earned = sum(one["contribution"] for one in report["loadings"])
    assert report["alpha"] + earned == approx(12 * (SMALL.mean() - 0.002))
    assert report["summary"].endswith("luck could explain that. It leans toward small companies.")
    assert ask(size, market, errors="newey_west")["alpha_se"] != report["alpha_se"]


def test_the_last_window_is_the_trailing_period(ask, three):
    report, recent = ask(window="2y"), ask(start="2019-01-01")
    assert (report["window"], len(report["points"])) == (24, 49)
    assert report["points"][-1]["alpha_ci"] == approx(recent["alpha_ci"])
    for point, loading in zip(report["loading_points"][-3:], recent["loadings"], strict=True):
        assert (point["factor"], point["ci"]) == (loading["factor"], approx(loading["ci"]))
    assert codes(ask(window=4)) == ["window_too_short"]
    assert codes(ask(window=73)) == ["window_too_long"]


def test_the_capm_alpha_is_measured_on_the_same_periods(ask, user, three, index):
    late = factor(user, "Late size", SIZE[12:], dates=month_ends(72)[12:], frequency="monthly")
    expected = 12 * sm.OLS(SMALL[12:] - 0.002, sm.add_constant(MARKET[12:])).fit().params[0]
    short = make_series(user, "Short", INDEX[:40], model=Benchmark)
    for query, used in [
        ({}, three[0]),
        ({"benchmark": index.pk}, index),
        ({"benchmark": short.pk}, three[0]),
    ]:
        report = ask(three[0], late, **query)
        assert (report["n"], report["capm"]["against"]) == (60, used.pk)
        assert report["capm"]["alpha"] == approx(expected, rel=1e-9)
        assert report["capm"]["explained_share"] == approx(1, abs=0.25)
    assert "benchmark_not_used" in codes(report)
    nearly = make_series(user, "Nearly", INDEX[:66], model=Benchmark)
    report, cut = ask(*three, benchmark=nearly.pk), ask(*three, end="2020-06-30")
    assert (report["n"], report["capm"]["n"], report["capm"]["against"]) == (72, 66, nearly.pk)
    assert report["capm"]["alpha"] == approx(cut["capm"]["alpha"])
    assert report["capm"]["factor_alpha"] == approx(cut["alpha"])
    alone = ask(late)
    assert (alone["capm"], "no_capm_alpha" in codes(alone)) == (None, True)


def test_no_share_of_an_alpha_that_is_noise(ask, user, three, bills):
    noise = random_returns(72, 5, 0, 0.02)
    plain = make_series(user, "Plain", INDEX + noise - noise.mean(), risk_free=bills)
    report = ask(fund=plain)
    assert report["capm"]["explained_share"] is None
    assert "capm_alpha_is_noise" in codes(report)


def test_presets(ask, user, outsider, three):
    factor(outsider, "RMW")
    factor(None, "RMW (simulated)", simulated=True)
    assert ask()["preset"] == "ff3"
    refused = ask(preset="ff5", status=422)
    assert (refused["code"], "RMW, CMA." in refused["detail"]) == ("missing_factor", True)
    factor(user, "Winners", symbol="UMD")
    assert names(ask()) == ["Mkt-RF", "SMB", "HML", "Winners"]
    factor(user, "RMW (monthly returns)"), factor(user, "Fama-French CMA")
    assert ask()["preset"] == "ff5"
    assert len(ask(preset="carhart")["loadings"]) == 4


def test_a_preset_takes_the_factors_that_fit_the_frequency(ask, user, three):
    days = weekdays(1566)
    for seed, name in enumerate(["Mkt-RF (daily)", "SMB (daily)", "HML (daily)"]):
        factor(user, name, random_returns(1566, seed, 0, 0.005), dates=days)
    daily = make_series(user, "Daily", random_returns(1566, 9, 0, 0.01), dates=days)
    factor(user, "Mom")
    assert names(ask(fund=daily)) == ["Mkt-RF", "SMB", "HML", "Mom"]
    for frequency in ("daily", "weekly"):
        report = ask(fund=daily, frequency=frequency)
        assert names(report) == ["Mkt-RF (daily)", "SMB (daily)", "HML (daily)"]
        assert ("factors_compounded" in codes(report)) == (frequency == "weekly")
    refused = ask(fund=daily, frequency="daily", preset="carhart", status=422)
    assert refused["code"] == "frequency_too_fine"
    assert ask(frequency="quarterly")["n"] == 24
    assert ask(frequency="yearly", period="5y", status=422)["code"] == "too_few_observations"


def test_what_is_no_factor_is_refused_by_field(ask, outsider, three, index, small):
    assert "is not a factor" in ask(index, status=400)["factors"][0]
    assert "is not a factor" in ask(three[0], small, status=400)["factors"][0]
    assert "twice" in ask(three[0], three[0], status=400)["factors"][0]
    assert ask(factor(outsider, "Theirs"), status=400) == ask(factors="999999", status=400)
    for text in ("x", "1,,2", "9" * 30, ",".join("1" * 13)):
        assert list(ask(factors=text, status=400)) == ["factors"]
    assert list(ask(*three, preset="ff3", status=400)) == ["preset"]


def test_collinear_factors_are_named(ask, user, three):
    refused = ask(*three, factor(user, "Both", SIZE + VALUE), status=422)
    assert refused["code"] == "collinear_factors"
    assert "SMB, HML, Both:" in refused["detail"] and "Mkt" not in refused["detail"]
    near = factor(user, "Near", VALUE + random_returns(72, 6, 0, 0.002))
    (note,) = ask(*three, near)["notes"]
    assert "HML" in note["message"] and "Near" in note["message"] and "SMB" not in note["message"]


def test_doubtful_inputs_make_it_provisional(ask, user, three):
    report = ask(three[0], factor(user, "Euro size", SIZE, currency="EUR"))
    assert (codes(report), "provisional" in report["summary"]) == (["factor_currency"], True)
    assert report["alpha"] == ask(*three[:2])["alpha"]
    report = ask(fund=make_series(user, "No rate", SMALL))
    assert (codes(report), "provisional" in report["summary"]) == (["no_risk_free"], True)


def test_constant_and_exact_funds(ask, user, three, bills):
    cash = ask(fund=make_series(user, "Cash", [0.002] * 72, risk_free=bills))
    assert (cash["r_squared"], "constant_fund" in codes(cash)) == (None, True)
    copy = ask(fund=make_series(user, "Copy", INDEX, risk_free=bills))
    assert (copy["alpha_p"], "luck" in copy["summary"]) == (None, False)


def test_an_edit_to_a_factor_or_the_benchmark_changes_the_result(api, ask, user, three):
    own, benchmark = factor(user, "Own", SIZE), make_series(user, "B", INDEX, model=Benchmark)
    edit = {"observations": [{"date": "2016-01-31", "value": 0.2}]}
    before = ask(own, benchmark=benchmark.pk)
    api.post(f"/api/v1/benchmarks/{benchmark.pk}/returns/", edit)
    assert ask(own, benchmark=benchmark.pk)["capm"]["alpha"] != before["capm"]["alpha"]
    api.post(f"/api/v1/factors/{own.pk}/returns/", edit)
    assert ask(own, benchmark=benchmark.pk)["alpha"] != before["alpha"]


def test_the_page(pages, ask, three, small, outsider):
    address = f"/funds/{small.pk}/factors/"
    assert ask()["summary"] in pages.get(address).text
    reply = pages.get(address, {"factors": [three[0].pk, three[1].pk], "preset": "ff5"})
    assert ask(*three[:2])["summary"] in reply.text
    assert pages.get(reply["HX-Push-Url"]).context["report"].alpha == reply.context["report"].alpha
    table = f"factors={three[0].pk}&factors={three[1].pk}&table=loadings&format=csv"
    assert table.replace("&", "&amp;") in reply.text
    assert pages.get(f"/api/v1/funds/{small.pk}/factor-analysis/?{table}").text.count("\n") == 3
    assert "not stored: Mom" in pages.get(address, {"preset": "carhart"}).text
    theirs = pages.get(address, {"factors": factor(outsider, "Theirs").pk})
    assert (list(theirs.context["bar"].errors), "Theirs" in theirs.text) == (["factors"], False)


def test_simulated_small_caps_load_on_simulated_size(ask, user, three):
    market = Market(date(2026, 1, 1))
    add_demo_factors(market), add_demo_factors(market)
    assert Series.objects.filter(simulated=True).count() == 6
    for recipe in RECIPES:
        if recipe.name in ("Small-Cap Tracker", "Large-Cap Tracker"):
            excess = market.fund(recipe) - market.risk_free
            fund = make_series(user, recipe.name, excess, dates=market.dates, simulated=True)
            size = ask(fund=fund, risk_free_rate=0)["loadings"][1]
            assert size["name"] == "SMB (simulated)"
            assert size["beta"] == approx(int(recipe.category == "US small-cap"), abs=0.02)


def test_real_files_from_upload_to_a_fama_french_report(api, samples):
    ids = upload(api, samples / "data/factors/ff3-monthly-202412.CSV")
    funds = upload(api, samples / "data/prices/tsp-core-funds.csv")

    def report(fund, **query):
        query["risk_free"] = ids["RF"]
        return api.get(f"/api/v1/funds/{funds[fund]}/factor-analysis/", query).json()

    small, large = report("SFund"), report("CFund")
    assert (small["preset"], small["n"], small["end"]) == ("ff3", 257, "2024-12-31")
    assert small["loadings"][1]["ci"][0] > 0.4 and small["r_squared"] > 0.95
    assert "small companies" in small["summary"]
    assert large["loadings"][1]["ci"][1] < 0

    for name in ("ff3-daily-202412.CSV", "ff-momentum-202412.CSV", "ff5-monthly-202412.csv"):
        upload(api, samples / "data/factors" / name)
    assert names(report("SFund")) == ["Mkt-RF", "SMB (5 factors)", "HML", "RMW", "CMA"]
    assert names(report("SFund", preset="carhart"))[-1] == "Mom"
