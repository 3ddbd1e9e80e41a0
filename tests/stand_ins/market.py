"""A simulated market up to yesterday. The same symbol always has the same history."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from zlib import crc32

import numpy as np

PER_EURO = {"USD": 1.1, "GBP": 0.85, "CHF": 0.95, "CAD": 1.5, "AUD": 1.6, "JPY": 150, "SEK": 11}
PER_EURO |= {"NOK": 11, "DKK": 7.5, "PLN": 4.3, "HKD": 8.6, "INR": 90, "NZD": 1.8, "SGD": 1.5}


def noise(name, count, spread):
    return np.random.default_rng(crc32(name.encode())).normal(0, spread, count)


class Market:
    def __init__(self, years=4):
        today = np.datetime64(date.today())
        days = np.arange(today - round(365.25 * years), today)
        self.days = days[np.is_busday(days)]
        self.returns = 0.0004 + noise("market", self.days.size, 0.009)
        self.listings = {}
        for symbol, beta in {"^SP500TR": 1, "SPY": 1, "ACWI": 1, "AGG": 0.05}.items():
            self.list(symbol, f"Simulated {symbol}", beta=beta, spread=0.001)
        for symbol in ("IWM", "QQQ", "EFA", "EEM"):
            self.list(symbol, f"Simulated {symbol}", pays=0.004)
        self.list("EUNL.DE", "Simulated World", "EUR", spread=0.001)
        self.list("SWDA.L", "Simulated World", "GBp", price=5000, spread=0.001)

    def list(self, symbol, name, currency="USD", **traits):
        self.listings[symbol] = Listing(self, symbol, name, currency, **traits)
        return self.listings[symbol]

    def per_euro(self, currency):
        if currency == "EUR":
            return np.ones(self.days.size)
        return PER_EURO[currency] * np.exp(np.cumsum(noise(currency, self.days.size, 0.001)))


@dataclass
class Listing:
    """It pays the share `pays` of its price each quarter. `through` has closes to hit, by date."""

    market: Market
    symbol: str
    name: str
    currency: str
    isin: str = ""
    price: float = 100
    beta: float = 1
    spread: float = 0.005
    pays: float = 0
    through: dict | None = None

    @cached_property
    def yields(self):
        return self.pays * (np.arange(self.market.days.size) % 63 == 40)

    @cached_property
    def closes(self):
        days = self.market.days
        returns = self.beta * self.market.returns + noise(self.symbol, days.size, self.spread)
        closes = self.price * np.cumprod((1 + returns) * (1 - self.yields))
        if self.through:
            dates, prices = zip(*sorted(self.through.items()), strict=True)
            rows = np.minimum(days.searchsorted(np.array(dates, "datetime64[D]")), days.size - 1)
            closes *= np.exp(np.interp(np.arange(days.size), rows, np.log(prices / closes[rows])))
        return closes.round(4)

    @property
    def dividends(self):
        """By row."""
        rows = np.flatnonzero(self.yields).tolist()
        return {row: round(float(self.closes[row - 1] * self.pays), 4) for row in rows}

    @property
    def adjusted(self):
        kept = np.cumprod(1 - self.yields)
        return self.closes * kept[-1] / kept

    def csv(self, name=""):
        """As a site would offer it for download."""
        lines = map("{},{}".format, self.market.days, self.closes)
        return "\n".join([f"Date,{name or 'Close'}", *lines, ""])
