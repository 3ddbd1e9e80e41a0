from decimal import Decimal

import numpy as np
import pytest
import statsmodels.api as sm

from portfolios.models import Benchmark, ExchangeRate, Portfolio
from portfolios.services.observations import stored_rows
from tests.analytics.conftest import INDEX
from tests.factories import (
    api_client,
    make_ledger,
    make_portfolio,
    make_series,
    month_ends,
    random_returns,
    weekdays,
)


def route(portfolio):
    return f"/api/v1/portfolios/{portfolio.pk}/what-if/"


def page(portfolio):
    return f"/portfolios/{portfolio.pk}/what-if/"


def column(report, name):
    return [one[name] for one in report["holdings"]]


def codes(report):
    return [note["code"] for note in report["notes"]]


def priced(owner, name, beta, last, **fields):
    """Exactly that beta, and that last price."""
    levels = np.cumprod(np.append(1, 1 + beta * INDEX))
    dates = month_ends(73, "2014-12")
    prices = levels * last / levels[-1]
    return make_series(
        owner, name, prices, kind="price", dates=dates, frequency="monthly", **fields
    )


@pytest.fixture
def young(user):
    returns = 1.8 * INDEX[24:] + random_returns(48, 4, 0, 0.01)
    return make_series(user, "Young", returns, dates=month_ends(72)[24:], frequency="monthly")


def test_all_figures_equal_statsmodels_on_the_sample_that_every_fund_has(api, portfolio, young):
    report = api.get(route(portfolio), {"target": 1.4, "add": young.pk}).json()
    funds = [one.fund for one in portfolio.holdings.all()] + [young]
    excess = np.array([stored_rows(fund).value[-48:] for fund in funds]) - 0.002
    mixes = [[0.6, 0.4, 0], column(report, "proposed_weight"), *np.eye(3)]
    shown = [report["current"], report["proposed"], *report["holdings"]]
    for weights, figures in zip(mixes, shown, strict=True):
        line = sm.OLS(np.array(weights) @ excess, sm.add_constant(INDEX[24:] - 0.002)).fit()
        assert [figures["alpha"], figures["beta"]] == pytest.approx(line.params * [12, 1], abs=1e-9)
        assert figures["alpha_ci"] == pytest.approx(line.conf_int()[0] * 12, abs=1e-9)
        assert figures["beta_ci"] == pytest.approx(line.conf_int()[1], abs=1e-9)
    assert (report["n"], report["proposed"]["beta"]) == (48, pytest.approx(1.4, abs=1e-9))
    assert {"looks_backward", "limited_by_holding"} <= set(codes(report))


def test_the_target_is_the_portfolios_own_unless_given(api, portfolio):
    first = api.get(route(portfolio))
    api.patch(f"/api/v1/portfolios/{portfolio.pk}/", {"target_beta": 0.7}, format="json")
    second = api.get(route(portfolio), headers={"If-None-Match": first["ETag"]})
    preset = api.get(route(portfolio), {"target": "conservative"})
    betas = [reply.json()["proposed"]["beta"] for reply in (first, second, preset)]
    assert betas == pytest.approx([1, 0.7, 0.8])


def test_an_edit_to_an_added_fund_changes_the_result(api, portfolio, young):
    asked = {"target": 1.4, "add": young.pk}
    before = api.get(route(portfolio), asked)
    correction = {"observations": [{"date": "2020-12-31", "value": 0.3}]}
    api.post(f"/api/v1/funds/{young.pk}/returns/", correction, format="json")
    after = api.get(route(portfolio), asked, headers={"If-None-Match": before["ETag"]})
    assert after.json()["max_beta"] != before.json()["max_beta"]


def test_an_unreachable_target_gives_the_range(api, pages, user, index):
    funds = [priced(user, "Low", 0.5, 10), priced(user, "High", 1.1, 10)]
    portfolio = make_portfolio(user, [(fund, 0.5) for fund in funds], benchmark=index)
    reply = api.get(route(portfolio), {"target": "aggressive", "format": "csv"})
    assert (reply.status_code, reply.json()["code"]) == (422, "unreachable_target")
    assert [reply.json()["min_beta"], reply.json()["max_beta"]] == pytest.approx([0.5, 1.1])
    text = pages.post(f"{page(portfolio)}?target=1.2", {"name": "Bold"}).text
    assert "has an expected beta from 0.50 to 1.10" in text
    assert "Nothing was saved" in text
    assert Portfolio.objects.count() == 1


def test_equal_beta_names_a_fund_that_cannot_have_a_share(api, user, portfolio):
    report = api.get(route(portfolio), {"method": "equal_beta"}).json()
    shares = np.multiply(column(report, "beta"), column(report, "proposed_weight"))
    assert shares == pytest.approx([report["proposed"]["beta"] / 2] * 2)
    inverse = make_series(user, "Inverse", -INDEX)
    reply = api.get(route(portfolio), {"method": "equal_beta", "add": inverse.pk})
    assert reply.status_code == 422
    assert "Inverse (−1.00)" in reply.json()["detail"]


def test_the_core_is_the_closest_tracker_unless_chosen(api, user, portfolio, fund):
    tracker = make_series(user, "Tracker", INDEX - 0.0001)
    report = api.get(route(portfolio), {"method": "core_satellite", "add": tracker.pk}).json()
    assert column(report, "proposed_weight") == pytest.approx([0.21, 0.14, 0.65])
    asked = {"method": "core_satellite", "core": fund.pk, "core_weight": 0.7}
    assert column(api.get(route(portfolio), asked).json(), "proposed_weight") == pytest.approx(
        [0.7, 0.3]
    )
    alone = make_portfolio(user, [(fund, 1)], benchmark=portfolio.benchmark)
    assert api.get(route(alone), asked).json()["code"] == "no_satellite"


def test_only_the_latest_set_of_weights_counts(api, user, index, fund, young):
    portfolio = make_portfolio(user, [(young, 1), (fund, 1, "2019-01-01")], benchmark=index)
    asked = {"method": "custom", "weights": f"{fund.pk}:1"}
    report = api.get(route(portfolio), asked).json()
    assert (column(report, "name"), report["n"], report["turnover"]) == (["Growth"], 72, 0)


def test_a_ledgers_trades_are_in_money_and_units_and_leave_its_cash(api, pages, user, index):
    high, low = priced(user, "High", 1.5, 50), priced(user, "Low", 0.5, 20)
    pence = priced(user, "Pence", 1, 400, currency="GBX")
    rate = {"model": ExchangeRate, "kind": "price", "base": "GBP", "currency": "USD"}
    make_series(
        user, "GBP", [1.25] * 73, dates=month_ends(73, "2014-12"), frequency="monthly", **rate
    )
    ledger = make_ledger(
        user,
        ("2020-12-31", "deposit", None, {"amount": 10_000}),
        ("2020-12-31", "buy", high, {"units": 120, "price": 50}),
        ("2020-12-31", "buy", low, {"units": 100, "price": 20}),
        benchmark=index,
        track_cash=True,
    )
    report = api.get(route(ledger), {"target": 1, "end": "2019-12-31"}).json()
    assert (report["invested"], report["cash"]) == ("8000", "2000")
    assert report["current"]["beta"] == pytest.approx(1.25)
    assert column(report, "trade_amount") == ["-2000", "2000"]
    assert column(report, "trade_units") == ["-40", "100"]
    assert "cash_left_out" in codes(report)
    assert "−40 units" in pages.get(page(ledger)).text

    report = api.get(route(ledger), {"method": "custom", "weights": f"{pence.pk}:1"}).json()
    assert list(map(Decimal, column(report, "trade_units"))) == [-120, -100, 8000 / 5]


def test_an_empty_portfolio_and_a_constant_benchmark_are_refused(api, user, index, portfolio):
    flat = make_series(user, "Flat", [0.01] * 72, model=Benchmark)
    replies = [
        api.get(route(make_portfolio(user, [], benchmark=index))),
        api.get(route(make_ledger(user, benchmark=index))),
        api.get(route(portfolio), {"benchmark": flat.pk}),
    ]
    expected = ["no_holdings", "no_transactions", "constant_benchmark"]
    assert [reply.json()["code"] for reply in replies] == expected


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly", "quarterly", "yearly"])
def test_a_saved_portfolio_has_the_figures_that_were_shown(api, user, frequency):
    days, market = weekdays(1400), random_returns(1400, 1, 0.0003, 0.01)

    def daily(name, beta, skip=0):
        prices = np.cumprod(1 + beta * market + random_returns(1400, int(beta * 10), 0, 0.002))
        return make_series(user, name, prices[skip:], kind="price", dates=days[skip:])

    weights = [(daily("A", 0.4), 0.3), (daily("B", 1), 0.6), (daily("C", 1.7, skip=100), 0.1)]
    portfolio = make_portfolio(user, weights, benchmark=daily("Index", 1.01), rebalance="never")
    address = f"{route(portfolio)}?target=0.6&frequency={frequency}"
    shown = api.get(address).json()
    saved = api.post(address, {"name": "Calmer"}, format="json").json()
    assert (len(saved["holdings"]), saved["target_beta"]) == (2, 0.6)
    same = {name: shown[name] for name in ("start", "end", "frequency")}
    analysis = api.get(f"/api/v1/portfolios/{saved['id']}/analysis/", same).json()
    assert analysis["n"] == shown["n"]
    for figure in ("beta", "alpha", "beta_ci", "alpha_ci"):
        assert analysis[figure] == pytest.approx(shown["proposed"][figure], abs=1e-9)
    drifts = frequency in ("daily", "weekly")
    assert analysis["beta"] == pytest.approx(0.6, abs=0.01 if drifts else 1e-9)
    assert ("drift_within_months" in codes(shown)) is drifts


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("method=best", "method"),
        ("betas=future", "betas"),
        ("target=nan", "target"),
        ("target=11", "target"),
        ("method=equal_beta&target=1", "target"),
        ("method=core_satellite&core_weight=0.8", "core_weight"),
        ("add=1,x", "add"),
        ("method=custom&weights=1", "weights"),
        ("method=custom&weights={0}:0.5", "weights"),
        ("method=custom&weights={0}:-1", "weights"),
        ("method=custom&weights={0}:1,{0}:1", "weights"),
    ],
)
def test_bad_input_names_its_field(api, portfolio, fund, query, field):
    reply = api.get(f"{route(portfolio)}?{query.format(fund.pk)}")
    assert (reply.status_code, list(reply.json())) == (400, [field])


def test_someone_elses_ids_read_as_unknown(api, pages, user, outsider, portfolio):
    secret = make_series(outsider, "Secret", INDEX)
    for query in ("add={}", "method=core_satellite&core={}", "method=custom&weights={}:1"):
        theirs, unknown = (
            api.get(f"{route(portfolio)}?{query.format(n)}") for n in (secret.pk, 999)
        )
        assert (theirs.status_code, theirs.json()) == (400, unknown.json())
    for query in ("add-0={}", "method=core_satellite&core={}", "method=custom&weight-{}=100"):
        reply = pages.get(f"{page(portfolio)}?{query.format(secret.pk)}")
        assert "Secret" not in reply.text
        assert reply.context["bar"].errors
    body = {"name": "Taken"}
    assert api_client(outsider).post(route(portfolio), body, format="json").status_code == 404
    reader = api_client(user, read_only=True)
    assert reader.post(route(portfolio), body, format="json").status_code == 403


def test_the_page_shows_and_saves_what_the_api_gives(api, pages, user, portfolio, young):
    asked = {"target": 1.3, "add": young.pk, "risk_free_rate": 0.025}
    report = api.get(route(portfolio), asked).json()
    typed = {"target": "1,3", "add-3": "young", "risk_free_rate": "2.5", "betas": "past"}
    reply = pages.get(page(portfolio), typed)
    assert reply.context["report"].summary == report["summary"]
    assert "look backward" in reply.text
    address = reply["HX-Push-Url"]
    assert "This field is required" in pages.post(address, {"name": " "}).text
    saved = pages.post(address, {"name": "Bolder"}, follow=True).context
    assert (saved["subject"].name, saved["subject"].owner) == ("Bolder", user)
    figures = saved["report"].figures
    assert (figures.beta, figures.alpha) == pytest.approx((1.3, report["proposed"]["alpha"]))


def test_typed_weights_start_from_the_proposal_and_must_add_up(pages, portfolio, fund):
    adjust = pages.get(page(portfolio), {"target": 0.8}).context["adjust_query"]
    report = pages.get(f"{page(portfolio)}?{adjust}").context["report"]
    assert report.method == "custom"
    assert report.proposed.expected_beta == pytest.approx(0.8, abs=1e-4)
    bar = pages.get(page(portfolio), {"method": "custom"}).context["bar"]
    assert [field.value() for field in bar.weights] == ["60", "40"]
    text = pages.get(page(portfolio), {"method": "custom", f"weight-{fund.pk}": "70 %"}).text
    assert "add up to 70%, not 100%" in text
    assert 'value="70 %"' in text
