import numpy as np
import pytest
import statsmodels.api as sm

from analytics.core.distributions import payouts_of
from analytics.core.tax import after_tax, levy_on, steady_levy
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Fund
from portfolios.services.observations import store_observations
from tests.analytics.conftest import INDEX
from tests.factories import make_portfolio, month_ends, random_returns, weekdays

RATES = {"income_tax_rate": 0.4, "gains_tax_rate": 0.2}


def tax(api, subject, noun="fund", **query):
    return api.get(f"/api/v1/{noun}s/{subject.pk}/tax/", query)


def payouts(closes, split_adjusted=False, **columns):
    rows = Rows.of(weekdays(len(closes)), closes, **columns)
    return payouts_of(rows, Frequency.DAILY, split_adjusted=split_adjusted)


@pytest.fixture
def payer(user, index):
    """It earns the index's returns, and pays out 0.25% of its opening price every month."""
    closes = 100 * np.cumprod(np.append(1, 1 + INDEX - 0.0025))
    paid = np.append(np.nan, closes[:-1] * 0.0025)
    fund = Fund.objects.create(owner=user, name="Payer", benchmark=index)
    rows = Rows.of(month_ends(73, "2014-12"), closes, distribution=paid)
    store_observations(fund, Kind.PRICE, rows, Frequency.MONTHLY)
    return fund


def test_two_years_by_hand():
    # 100 earns 10, of which 4 is paid out: tax 1, so 109, at a cost of 103.
    # 109 earns 10.90, of which 4.36 is paid out: tax 1.09, so 118.81, at a cost of 106.27.
    result = after_tax(np.array([0.1, 0.1]), steady_levy(2, 1, (0.04, 0.25)), 0.2)
    assert result.held == pytest.approx([0.09, 0.09])
    assert result.cost_basis == pytest.approx(1.0627)
    assert np.prod(1 + result.sold) == pytest.approx(1.1881 - 0.2 * 0.1254)


@pytest.mark.parametrize("loss", [-0.3, -1.0])
def test_a_final_loss_earns_no_credit(loss):
    result = after_tax(np.array([0.1, loss]), steady_levy(2, 1, (0, 0.25)), 0.2)
    assert result.sale_tax == 0
    assert result.sold == pytest.approx([0.1, loss])


def test_a_distribution_is_taxed_on_its_day():
    # 10 is paid and 6 kept, which buys 1/15 of a unit at 90. Then the price doubles: 192.
    found = payouts([100, 90, 180], distribution=[None, 10, None])
    result = after_tax(np.array([1.0]), levy_on(found, 0.4, found.dates[:1], found.dates[2:]), 0.5)
    assert (result.held[0], result.cost_basis) == pytest.approx((0.92, 1.06))
    assert result.sold[0] == pytest.approx(0.49)


@pytest.mark.parametrize(
    ("closes", "columns"),
    [
        ([100, 98, 98], {"distribution": [None, 2, None]}),
        ([100, 98, 98], {"adjusted_close": [98, 98, 98]}),
        ([100, 98, 98], {"adjusted_close": [98, 98, 98], "distribution": [None, 2, None]}),
        ([98, 98, 98], {"adjusted_close": [98, 98, 98], "distribution": [None, 2, None]}),
        ([100, 49, 49], {"distribution": [None, 1, None], "split": [None, 2, None]}),
        ([100, 98, 49], {"adjusted_close": [49, 49, 49], "split": [None, None, 2]}),
        ([100, 98, 49], {"adjusted_close": [49, 49, 49]}),
    ],
)
def test_every_way_to_store_a_payout_of_two_percent(closes, columns):
    assert payouts(closes, **columns).paid == pytest.approx([0.02, 0])


def test_rounding_is_no_distribution():
    closes = np.round(20 * np.cumprod(1 + random_returns(2000, 5, 0.0003, 0.01)), 2)
    assert payouts(closes, adjusted_close=closes) is None
    adjusted = np.round(closes * np.where(np.arange(2000) < 1900, 0.98, 1), 2)
    assert payouts(closes, adjusted_close=adjusted).paid.sum() == pytest.approx(0.0204, abs=0.002)


def test_stored_distributions_against_an_untaxed_benchmark(api, payer):
    reply = tax(api, payer, **RATES).json()
    assert reply["distribution_yield"] == pytest.approx(0.03)
    assert reply["before_sale"]["alpha"] == pytest.approx(-0.012)
    assert reply["benchmark_taxed"] is False
    assert "not taxed" in reply["summary"]
    halved = tax(api, payer, gains_share=0.5, **RATES).json()
    assert halved["before_sale"]["alpha"] == pytest.approx(-0.009)


@pytest.mark.parametrize("frequency", ["monthly", "quarterly", "yearly"])
def test_taxed_alike_a_fund_has_no_alpha_against_itself(api, payer, frequency):
    query = {"benchmark": payer.pk, "frequency": frequency, "risk_free_rate": 0.02}
    reply = tax(api, payer, **query, **RATES).json()
    assert reply["after_sale"]["alpha"] == pytest.approx(0, abs=1e-12)
    value, cost = 1.0, 1.0
    for earned in INDEX:
        value, cost = value * (1 + earned - 0.001), cost + value * 0.0015
    assert reply["cost_basis"] == pytest.approx(cost)
    assert reply["after_sale"]["final_value"] == pytest.approx(value - 0.2 * max(value - cost, 0))


def test_stated_yields_match_statsmodels(api, fund):
    assert tax(api, fund, **RATES).json()["code"] == "no_distributions"
    yields = {"income_yield": 0.03, "gains_yield": 0.06, "benchmark_yield": 0.015}
    stage = tax(api, fund, **yields, **RATES).json()["before_sale"]
    returns = np.array(fund.observations.values_list("value", flat=True))
    fitted = sm.OLS(returns - 0.002 - 0.0012, sm.add_constant(INDEX - 0.0005 - 0.0012)).fit()
    assert stage["alpha_ci"] == pytest.approx(fitted.conf_int()[0] * 12, abs=1e-9)
    assert stage["beta"] == pytest.approx(fitted.params[1], abs=1e-9)


def test_rates_come_from_the_settings(api, payer):
    assert tax(api, payer).json()["code"] == "no_tax_rates"
    assert api.patch("/api/v1/me/", RATES).json().items() >= RATES.items()
    first = tax(api, payer)
    api.patch("/api/v1/me/", {"income_tax_rate": 0.1})
    second = tax(api, payer)
    assert first["ETag"] != second["ETag"]
    assert second.json()["before_sale"]["alpha"] == pytest.approx(-0.003)
    assert tax(api, payer, income_tax_rate=0).json()["before_sale"]["alpha"] == pytest.approx(0)
    assert "gains_tax_rate" in api.patch("/api/v1/me/", {"gains_tax_rate": 15}).json()
    assert "income_yield" in tax(api, payer, income_yield=2).json()


def test_a_portfolio_names_what_it_cannot_tax(api, user, payer, fund, index):
    mix = make_portfolio(user, [(fund, 0.75), (payer, 0.25)], benchmark=index)
    reply = tax(api, mix, "portfolio", **RATES).json()
    assert reply["before_tax"]["alpha"] - reply["before_sale"]["alpha"] == pytest.approx(0.003)
    assert reply["complete"] is False
    assert "Growth" in reply["summary"]
