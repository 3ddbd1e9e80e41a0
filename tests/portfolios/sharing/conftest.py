import pytest

from portfolios.access import Access
from tests.access.visiting import browser_of
from tests.access.world import lent_world
from tests.factories import api_client


@pytest.fixture
def lent(user, outsider):
    """`outsider` is an editor of these."""
    return lent_world(user, outsider, Access.EDITOR)


@pytest.fixture
def guest_pages(outsider):
    return browser_of(outsider)


@pytest.fixture
def guest_api(outsider):
    return api_client(outsider)
