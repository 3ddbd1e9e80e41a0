import pytest

from tests.factories import make_series, make_user
from tests.portfolios.admin.browsing import client_of


@pytest.fixture
def root(db):
    return make_user("root", is_staff=True, is_superuser=True)


@pytest.fixture
def desk(staff):
    """A client signed in as ordinary staff, with no permissions."""
    return client_of(staff)


@pytest.fixture
def root_desk(root):
    return client_of(root)


@pytest.fixture
def fund(db):
    """Shared, with returns for January to March 2015."""
    return make_series(None, "Global Equity", [0.01, -0.02, 0.03])
