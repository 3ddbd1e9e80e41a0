import sys
from copy import deepcopy
from types import SimpleNamespace

import pytest

from config.provider_settings import ADDRESSES
from tests.portfolios.providers.playing import Player
from tests.stand_ins.market import Market
from tests.stand_ins.sources import SimulatedYahoo, play


@pytest.fixture
def played(settings, monkeypatch):
    """A default install's sources, played: `market`, `yahoo`, `server` and their `settings`."""
    market, told = Market(), deepcopy(settings.MARKET_DATA)
    settings.MARKET_DATA = told
    told["limits"]["first_wait"] = 0
    told["providers"]["yahoo"]["enabled"] = True
    monkeypatch.setitem(sys.modules, "yfinance", yahoo := SimulatedYahoo(market))
    with Player() as server:
        play(server, market)
        for code in ADDRESSES:
            told["providers"][code]["address"] = server.url
        yield SimpleNamespace(market=market, yahoo=yahoo, server=server, settings=told)
