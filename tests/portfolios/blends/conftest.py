import pytest

from portfolios.models import Benchmark
from tests.factories import make_blend, make_series


@pytest.fixture
def stocks(db):
    return make_series(None, "Stocks", [0.10, -0.05, 0.02], model=Benchmark)


@pytest.fixture
def bonds(user):
    return make_series(user, "Bonds", [0.01, 0.02, -0.01], model=Benchmark)


@pytest.fixture
def blend(user, stocks, bonds):
    """Returns 6.4%, −2.2% and 0.8%."""
    return make_blend(user, [(stocks, 0.6), (bonds, 0.4)], "Sixty forty")
