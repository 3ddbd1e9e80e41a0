"""Takes the place of yfinance in each process of a site that `tests.stand_ins` runs.

It also lists whatever the site's ledgers have traded, at closes that pass through those trades,
so that any broker's file can be tried.
"""

import json
import os
import sys

from django.db import connection

from portfolios.domain.currencies import major_unit
from portfolios.models import Fund
from portfolios.services.feeds.completion.listings import ENDINGS, as_isin
from tests.stand_ins.market import Market
from tests.stand_ins.sources import SimulatedYahoo
from tests.stand_ins.statement import FUNDS, statement


class TradedYahoo(SimulatedYahoo):
    def Search(self, query, *args, **options):
        self.learn()
        return super().Search(query, *args, **options)

    def Ticker(self, symbol):
        self.learn()
        return super().Ticker(symbol)

    def learn(self):
        told = json.loads(os.environ["STAND_INS"])
        self.down = "yahoo" in told["down"]
        for fund in Fund.objects.filter(count=0).exclude(symbol="", isin=""):
            symbol = (fund.symbol or fund.isin).upper()
            symbol += "" if "." in symbol else ENDINGS.get(major_unit(fund.currency), [""])[0]
            if fund.symbol not in {ticker for ticker, *_ in FUNDS}:
                trades = fund.transactions.filter(currency=fund.currency).order_by("date")
                prices = {one.date: float(one.price) for one in trades if one.price}
                paid = {one.type for one in trades}
                self.market.list(
                    symbol,
                    fund.name,
                    fund.currency,
                    isin=fund.isin or as_isin(fund.symbol),
                    through=prices,
                    pays=0.004 * ("dividend" in paid),
                )
        connection.close()
        for one in list(self.market.listings.values()):
            if {one.symbol.split(".")[0], one.isin} & set(told["unknown"]):
                del self.market.listings[one.symbol]


market = Market(json.loads(os.environ["STAND_INS"])["years"])
statement(market)
sys.modules[__name__] = TradedYahoo(market)
