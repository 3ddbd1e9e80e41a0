import sys
from copy import deepcopy

import pytest

from config.provider_settings import ADDRESSES
from tests.portfolios.providers.playing import KEY, Player, Yfinance


@pytest.fixture
def market(settings):
    """A copy of the market data settings that a test may change."""
    settings.MARKET_DATA = deepcopy(settings.MARKET_DATA)
    settings.MARKET_DATA["limits"]["first_wait"] = 0
    return settings.MARKET_DATA


@pytest.fixture
def server(market):
    with Player() as player:
        for code in ADDRESSES:
            market["providers"][code]["address"] = player.url
        market["providers"]["tiingo"]["key"] = KEY
        yield player


@pytest.fixture
def yahoo(market, monkeypatch):
    monkeypatch.setitem(sys.modules, "yfinance", stand_in := Yfinance())
    market["providers"]["yahoo"]["enabled"] = True
    return stand_in
