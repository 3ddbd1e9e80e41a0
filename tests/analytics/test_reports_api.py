import csv
import io

import numpy as np
import pytest
from pytest import approx

from portfolios.models import Benchmark, ExchangeRate, Fund, RiskFreeRate, Series, SiteDefaults
from tests.analytics.conftest import INDEX
from tests.factories import make_portfolio, make_series, month_ends, random_returns, weekdays


def get(api, subject, report="analysis", status=200, **query):
    noun = "funds" if isinstance(subject, Series) else "portfolios"
    reply = api.get(f"/api/v1/{noun}/{subject.pk}/{report}/", query)
    assert reply.status_code == status, reply.content
    return reply.json()


def codes(report):
    return [note["code"] for note in report["notes"]]


def exchange_rate(owner, base, quote, prices):
    dates = month_ends(len(prices), "2014-12")
    return make_series(
        owner, "", prices, model=ExchangeRate, kind="price", dates=dates, base=base, currency=quote
    )


def test_a_report_states_its_sample(api, fund, index, bills):
    report = get(api, fund)
    expected = {"n": 72, "start": "2015-01-31", "end": "2020-12-31", "frequency": "monthly"}
    expected |= {"currency": "USD", "benchmark": index.pk, "risk_free_name": "Bills", "notes": []}
    assert {name: report[name] for name in expected} == expected
    assert report["beta_ci"][0] < 1.2 < report["beta_ci"][1]
    assert report["assessment"]["provisional"] is False


def test_trailing_periods_that_the_data_cannot_fill_are_null(api, fund):
    counts = {row["period"]: row["n"] for row in get(api, fund, period="1y")["trailing"]}
    assert counts == {"1y": 12, "3y": 36, "5y": 60, "10y": None, "all": 72}


def test_defaults_come_from_the_fund_then_the_user_then_the_site(api, user):
    site, mine, own, asked = (make_series(None, n, INDEX, model=Benchmark) for n in "abcd")
    fund = make_series(user, "Bare", random_returns(72, 5))
    assert get(api, fund, status=422)["code"] == "no_benchmark"
    for holder, benchmark in ((SiteDefaults(), site), (user, mine), (fund, own)):
        holder.benchmark = benchmark
        holder.save()
        assert get(api, fund)["benchmark"] == benchmark.pk
    assert get(api, fund, benchmark=asked.pk)["benchmark"] == asked.pk


def test_without_a_rate_the_assessment_is_provisional(api, user, index):
    fund = make_series(user, "Bare", INDEX * 2, benchmark=index)
    report = get(api, fund)
    assert (report["risk_free_return"], report["assessment"]["provisional"]) == (0, True)
    assert "no_risk_free" in codes(report)
    assert get(api, fund, risk_free_rate=0)["assessment"]["provisional"] is False


def test_large_returns_are_still_returns(api, user, index):
    fund = make_series(user, "Wild", [0.1, 1.5, 0.2], benchmark=index)
    assert get(api, fund)["annual_return"] == approx((1.1 * 2.5 * 1.2) ** 4 - 1)


def test_the_frequency_is_the_coarsest_input_and_never_finer(api, user, index):
    quarters = month_ends(72)[2::3]
    fund = make_series(user, "Quarterly", random_returns(24, 4), dates=quarters, benchmark=index)
    assert (get(api, fund)["frequency"], get(api, fund)["n"]) == ("quarterly", 24)
    assert get(api, fund, "history")["window"] == 12
    assert get(api, fund, frequency="monthly", status=422)["code"] == "frequency_too_fine"


def test_daily_prices_serve_every_frequency(api, user):
    days = weekdays(1045, "2014-12-31")  # to 1 January 2019
    levels = np.cumprod(1 + random_returns(1045, 1, 0, 0.01))
    index = make_series(user, "I", levels, kind="price", dates=days, model=Benchmark)
    fund = make_series(user, "F", levels * 7, kind="price", dates=days, benchmark=index)
    counts = {"daily": 1044, "weekly": 208, "monthly": 48, "quarterly": 16, "yearly": 4}
    for frequency, count in counts.items():
        report = get(api, fund, frequency=frequency)
        assert (report["n"], report["beta"]) == (count, approx(1))


def test_a_yearly_report_still_rebalances_monthly(api, portfolio):
    monthly, yearly = get(api, portfolio), get(api, portfolio, frequency="yearly")
    assert yearly["annual_return"] == approx(monthly["annual_return"])
    assert [part["name"] for part in yearly["contributions"]] == ["Growth", "Calm"]
    assert sum(part["beta"] for part in yearly["contributions"]) == approx(yearly["beta"])


@pytest.mark.parametrize(
    ("on", "mark", "code"),
    [
        ("fund", "market_neutral", "market_neutral"),
        ("fund", "absolute_return", "absolute_return"),
        ("fund", "uses_leverage", "uses_leverage"),
        ("fund", "uses_derivatives", "uses_derivatives"),
        ("fund", "hedged", "hedging_mismatch"),
        ("index", "hedged", "hedging_mismatch"),
        ("index", "price_only", "price_only_benchmark"),
        ("fund", "price_only", "price_only_fund"),
    ],
)
def test_marks_bring_warnings(api, fund, index, portfolio, on, mark, code):
    Series.objects.filter(pk={"fund": fund, "index": index}[on].pk).update(**{mark: True})
    assert codes(get(api, fund)) == codes(get(api, portfolio)) == [code]


def test_a_weak_fit_is_warned_of(api, user, index):
    assert "low_r_squared" in codes(
        get(api, make_series(user, "Odd", random_returns(72, 7), benchmark=index))
    )


def test_currencies_are_converted_or_the_missing_pair_is_named(api, user, outsider, fund, index):
    francs = make_portfolio(user, [(fund, 1)], currency="CHF", benchmark=index)
    exchange_rate(outsider, "USD", "CHF", [1.0] * 73)
    refusal = get(api, francs, status=422)
    assert refusal["code"] == "missing_exchange_rate"
    assert "USD/CHF" in refusal["detail"]

    exchange_rate(None, "EUR", "USD", 1.01 ** np.arange(73))
    exchange_rate(None, "EUR", "CHF", 1.02 ** np.arange(73))
    report = get(api, francs)
    assert report["currency"] == "CHF"
    assert 1 + report["annual_return"] == approx(
        (1 + get(api, fund)["annual_return"]) * (1.02 / 1.01) ** 12
    )


def test_pence_need_no_rate_to_pounds(api, user):
    index = make_series(user, "FTSE", INDEX, currency="GBP", model=Benchmark)
    report = get(api, make_series(user, "Pence", INDEX * 2, currency="GBX", benchmark=index))
    assert (report["currency"], report["beta"]) == ("GBP", approx(2))


def test_a_rate_in_another_currency_is_not_converted_but_flagged(api, user, fund):
    euros = make_series(user, "Euribor", [0.001] * 72, model=RiskFreeRate, currency="EUR")
    report = get(api, fund, risk_free=euros.pk)
    assert report["risk_free_return"] == approx(1.001**12 - 1)
    assert (codes(report), report["assessment"]["provisional"]) == (["risk_free_currency"], True)


def test_history_windows(api, fund):
    assert len(get(api, fund, "history")["points"]) == 37
    assert get(api, fund, "history", window="1y")["window"] == 12
    expanding = get(api, fund, "history", window="expanding")
    assert (expanding["window"], len(expanding["points"])) == ("expanding", 70)
    assert expanding["points"][-1]["alpha_ci"] == approx(get(api, fund)["alpha_ci"])
    too_long = get(api, fund, "history", window=73)
    assert (too_long["points"], codes(too_long)) == ([], ["window_too_long"])


def test_undefined_points_are_null_with_a_note(api, user, fund):
    flat = make_series(user, "Flat", [0.01] * 72, model=Benchmark)
    report = get(api, fund, "history", benchmark=flat.pk)
    assert {point["beta_ci"] for point in report["points"]} == {None}
    assert "constant_benchmark" in codes(report)
    assert get(api, fund, benchmark=flat.pk)["assessment"] is None


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ({"window": 2}, "window"),
        ({"window": "²"}, "window"),
        ({"risk_free_rate": "nan"}, "risk_free_rate"),
        ({"risk_free_rate": 4}, "risk_free_rate"),
        ({"start": "2023-02-30"}, "start"),
        ({"start": "2020-01-01", "end": "2019-01-01"}, "end"),
        ({"period": "2y"}, "period"),
        ({"errors": "white"}, "errors"),
        ({"frequency": "hourly"}, "frequency"),
        ({"benchmark": "9" * 30}, "benchmark"),
        ({"table": "secrets"}, "table"),
    ],
)
def test_a_bad_parameter_is_named(api, fund, query, field):
    assert list(get(api, fund, "history", status=400, **query)) == [field]


def test_someone_elses_benchmark_reads_like_none(api, fund, outsider):
    theirs = make_series(outsider, "Theirs", INDEX, model=Benchmark)
    assert get(api, fund, status=400, benchmark=theirs.pk) == get(
        api, fund, status=400, benchmark=0
    )


def test_what_is_empty_is_refused_by_name(api, user, index):
    empty = Fund.objects.create(owner=user, name="Empty", benchmark=index)
    assert get(api, empty, status=422)["detail"].startswith("Empty has no data")
    assert get(api, make_portfolio(user, [], benchmark=index), status=422)["code"] == "no_holdings"


def test_tables_come_as_csv(api, fund, portfolio):
    def table(report, **query):
        reply = api.get(f"/api/v1/portfolios/{portfolio.pk}/{report}/", {"format": "csv", **query})
        assert reply["Content-Type"].startswith("text/csv")
        return list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"))))

    last, point = table("history")[-1], get(api, portfolio, "history")["points"][-1]
    assert (last["date"], float(last["beta_ci_high"])) == (point["date"], point["beta_ci"][1])
    assert table("analysis")[0]["assessment_code"] == get(api, portfolio)["assessment"]["code"]
    assert float(table("growth")[0]["growth"]) == 1
    Fund.objects.filter(pk=fund.pk).update(name="=1+1")
    assert table("analysis", table="contributions")[0]["name"] == "'=1+1"
    assert get(api, portfolio, status=422, format="csv", start="2030-01-01")["code"]
