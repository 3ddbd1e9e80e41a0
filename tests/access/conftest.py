import pytest

from portfolios.providers import PROVIDERS
from tests.access.world import private_world


@pytest.fixture(autouse=True)
def no_fetching(monkeypatch):
    for provider in PROVIDERS.values():
        monkeypatch.setattr(provider, "history", lambda *_: pytest.fail("A walk asked a provider"))


@pytest.fixture
def world(user):
    return private_world(user)
