import pytest

from tests.factories import make_ledger, make_series


@pytest.fixture
def fund(db):
    return make_series(None, "World", symbol="WLD", isin="US9229083632")


@pytest.fixture
def ledger(user, fund):
    """Ten units bought in January, six of them sold in March."""
    return make_ledger(
        user,
        ("2024-01-10", "buy", fund, {"units": 10, "price": 100, "fee": 1}),
        ("2024-03-10", "sell", fund, {"units": 6, "price": 110, "fee": 2, "note": "New roof"}),
    )


@pytest.fixture
def buy(ledger):
    return ledger.transactions.get(type="buy")


@pytest.fixture
def sale(ledger):
    return ledger.transactions.get(type="sell")


@pytest.fixture
def route(ledger):
    return f"/api/v1/portfolios/{ledger.pk}/transactions/"


@pytest.fixture
def unchanged(ledger):
    """Fails the test if it leaves the ledger or its revision changed."""

    def state():
        ledger.refresh_from_db()
        return ledger.revision, list(ledger.transactions.values())

    before = state()
    yield
    assert state() == before
