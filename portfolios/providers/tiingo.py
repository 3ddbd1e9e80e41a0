"""Tiingo's end-of-day prices. Its closes are as traded, with the splits beside them."""

import json
from dataclasses import dataclass, field
from datetime import time
from typing import Any

from portfolios.providers.base import History, Provider, with_class_dash
from portfolios.providers.errors import ProviderError
from portfolios.providers.parsing import closed_days, daily_prices
from portfolios.providers.payouts import checked

FIELDS = ("close", "adjClose", "divCash", "splitFactor")


@dataclass(frozen=True)
class Tiingo(Provider):
    code = "tiingo"
    title = "Tiingo"
    covers = "US stocks, ETFs and mutual funds"
    terms = "Tiingo’s terms and limits are those of this site’s plan with it."
    # Its replies name no currency, so the numbered Chinese listings are left out.
    pattern = r"[A-Z][A-Z0-9-]{0,19}"
    examples = "VOO or BRK-B"

    key: str = field(default="", repr=False)

    def remedy(self) -> str:
        return "" if self.key else "Tiingo needs a key: set BETALINE_TIINGO_KEY."

    def spell(self, text: str) -> str:
        return with_class_dash(text)

    def fetch(self, symbol: str) -> History:
        # Without a start it gives only the latest day.
        days = self._ask(symbol, "/prices?startDate=1900-01-01")
        rows = daily_prices(
            [day["date"][:10] for day in days],  # the exchange's date, dressed as midnight UTC
            *([day[name] for day in days] for name in FIELDS),
        )
        return checked(History(symbol, closed_days(rows, "America/New_York", time(17, 30)), "USD"))

    def name_of(self, symbol: str, history: History) -> str:
        try:
            return str(self._ask(symbol, "")["name"] or symbol)
        except (ProviderError, ValueError, LookupError, TypeError):
            return symbol  # the prices are worth having without it

    def _ask(self, symbol: str, path: str) -> Any:
        headers = {"Authorization": f"Token {self.key}"}
        reply = self.download(f"/tiingo/daily/{symbol}{path}", symbol, headers)
        # A used-up allowance can come as a sentence with status 200.
        if b"You have run over" in reply[:200]:
            raise ProviderError("This site has used up its Tiingo allowance. Try again later.")
        return json.loads(reply)
