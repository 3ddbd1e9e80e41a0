import pytest

from portfolios.models import Benchmark, RiskFreeRate
from tests.factories import make_portfolio, make_series, random_returns

INDEX = random_returns(72, seed=1)


@pytest.fixture
def index(db):
    return make_series(None, "Index", INDEX, model=Benchmark)


@pytest.fixture
def bills(db):
    return make_series(None, "Bills", [0.002] * 72, model=RiskFreeRate)


@pytest.fixture
def fund(user, index, bills):
    returns = 0.001 + 1.2 * INDEX + random_returns(72, seed=2, mean=0, spread=0.01)
    return make_series(user, "Growth", returns, benchmark=index, risk_free=bills)


@pytest.fixture
def portfolio(user, fund, index, bills):
    calm = make_series(user, "Calm", 0.4 * INDEX + random_returns(72, 3, 0.002, 0.005))
    return make_portfolio(user, [(fund, 0.6), (calm, 0.4)], benchmark=index, risk_free=bills)
