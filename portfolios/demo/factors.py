"""The demo's factors, which are made of the same draws as its funds so that those load on them."""

import numpy as np

from portfolios.demo.simulation import INDEXES, Market
from portfolios.domain.periods import Floats, Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Factor
from portfolios.services.observations import store_observations
from portfolios.services.series import save_series

# By symbol: the yearly premium, and the funds whose own ups and downs it shares or opposes.
STYLES = {
    "HML": (0.02, {"Ironwood Value": 1, "Larch Small Value": 1, "Maple Small Growth": -1}),
    "RMW": (0.06, {"Alder Quality": 1, "Katsura Micro": -1}),
    "CMA": (0.02, {"Birch Low Volatility": 1, "Fir Dividend": 1, "Oak Innovation": -1}),
    "Mom": (0.05, {"Ginkgo Focus": 1, "Pine Software": 1, "Juniper Discovery": 1}),
}
SHARED_VOLATILITY, OWN_VOLATILITY = 0.04, 0.05


def factor_returns(market: Market) -> dict[str, Floats]:
    _, small_beta, _ = INDEXES["US small-cap"]
    returns = {
        "Mkt-RF": market.market,
        "SMB": market.index_excess("US small-cap") - small_beta * market.market,
    }
    for symbol, (premium, funds) in STYLES.items():
        shared = sum(sign * market.noise(name, SHARED_VOLATILITY) for name, sign in funds.items())
        returns[symbol] = premium / 12 + shared + market.noise(symbol, OWN_VOLATILITY)
    return returns


def add_demo_factors(market: Market) -> None:
    """Safe to repeat. They have no symbols, so that no import of real factors continues them."""
    for symbol, returns in factor_returns(market).items():
        identity = {"owner": None, "simulated": True, "name": f"{symbol} (simulated)"}
        factor = Factor.objects.filter(**identity).first() or save_series(Factor(**identity))
        rows = Rows.of(market.dates, np.round(returns, 6))
        store_observations(factor, Kind.RETURN, rows, Frequency.MONTHLY)
