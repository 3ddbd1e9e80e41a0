from decimal import Decimal

import pytest
import statsmodels.api as sm

from portfolios.models import Benchmark
from tests.analytics.conftest import INDEX
from tests.factories import make_ledger, make_portfolio, make_series, month_ends


def charging(user, index, net_alpha, fee, name="Active"):
    return make_series(user, name, INDEX + net_alpha / 12, benchmark=index, expense_ratio=fee)


def fees(api, subject, noun="fund", **query):
    return api.get(f"/api/v1/{noun}s/{subject.pk}/fees/", query)


@pytest.mark.parametrize(
    ("net", "fee", "gross", "under_half", "words"),
    [
        (0.0025, 0.0075, 0.01, False, "takes half or more"),
        (0.005, 0.005, 0.01, False, "takes half or more"),
        (0.006, 0.004, 0.01, True, "takes under half"),
        (-0.002, 0.005, 0.003, False, "takes all"),
        (-0.02, 0.005, -0.015, False, "bought no alpha"),
        (0.01, 0, 0.01, True, "takes under half"),
    ],
)
def test_gross_is_net_plus_the_fee(api, user, index, net, fee, gross, under_half, words):
    reply = fees(api, charging(user, index, net, fee)).json()
    assert (reply["net_alpha"], reply["gross_alpha"]) == pytest.approx((net, gross))
    assert reply["fee_under_half"] is under_half
    assert words in reply["summary"]


def test_intervals_match_statsmodels_and_follow_an_edit(api, fund):
    assert fees(api, fund).json()["code"] == "no_expense_ratio"
    returns = [*fund.observations.values_list("value", flat=True)]
    fitted = sm.OLS([r - 0.002 for r in returns], sm.add_constant(INDEX - 0.002)).fit()
    for fee in (0.01, 0.02):
        api.patch(f"/api/v1/funds/{fund.pk}/", {"expense_ratio": fee})
        reply = fees(api, fund).json()
        assert reply["gross_alpha_ci"] == pytest.approx(fitted.conf_int()[0] * 12 + fee, abs=1e-9)


def test_cost_over_ten_years(api, user, index):
    steady = [1.05 ** (1 / 12) - 1] * 72
    fund = make_series(user, "Steady", steady, benchmark=index, expense_ratio=0.01)
    reply = fees(api, fund).json()
    assert reply["growth"] == pytest.approx(0.05)
    # 10,000 grows to 17,908.48 at 6% and to 16,288.95 at 5%.
    assert reply["cost"] == "1619.53"
    assert reply["years"][-1]["fees_paid"] == "1257.79"
    assert fees(api, fund, amount=500, growth=0).json()["cost"] == "52.31"
    for name, bad in [("amount", "0"), ("amount", "nan"), ("growth", "7")]:
        assert name in fees(api, fund, **{name: bad}).json()


def test_a_missing_ratio_is_named_and_leaves_the_verdict_open(api, user, index):
    known, unknown = charging(user, index, 0.02, 0.01), charging(user, index, 0.02, None, "Vague")
    mix = make_portfolio(user, [(known, 0.6), (unknown, 0.4)], benchmark=index)
    reply = fees(api, mix, "portfolio").json()
    assert reply["expense_ratio"] == pytest.approx(0.006)
    assert (reply["complete"], reply["fee_under_half"]) == (False, None)
    assert "at least 0.60%" in reply["summary"]
    assert any("Vague: 40%" in note["message"] for note in reply["notes"])
    api.patch(f"/api/v1/funds/{unknown.pk}/", {"expense_ratio": 0.002})
    reply = fees(api, mix, "portfolio").json()
    assert (reply["expense_ratio"], reply["fee_under_half"]) == (pytest.approx(0.0068), True)


def test_a_ledger_pays_no_fee_on_its_cash(api, user, index):
    flat = {"kind": "price", "dates": month_ends(24), "frequency": "monthly"}
    fund = make_series(user, "Flat", [10] * 24, expense_ratio=0.01, **flat)
    ledger = make_ledger(
        user,
        ("2015-01-31", "deposit", None, {"amount": 1000}),
        ("2015-01-31", "buy", fund, {"units": 25, "price": 10}),
        benchmark=index,
        track_cash=True,
    )
    assert fees(api, ledger, "portfolio").json()["expense_ratio"] == pytest.approx(0.0025)


def test_a_constant_benchmark_leaves_the_cost(api, user):
    cash = make_series(user, "Cash", [0.001] * 72, model=Benchmark)
    reply = fees(api, charging(user, cash, 0, 0.01)).json()
    assert (reply["gross_alpha"], reply["fee_under_half"]) == (None, None)
    assert Decimal(reply["cost"]) > 0
