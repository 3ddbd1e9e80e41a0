"""Net asset values of Indian mutual funds from mfapi.in, by AMFI scheme code."""

import json
import re

from portfolios.providers.base import History, Provider
from portfolios.providers.errors import UnknownSymbol
from portfolios.providers.parsing import columns_of

GROWS = r"growth|\bcumulative"
PAYS_OUT = r"idcw|payout|reinvest|bonus|income distribution|dividend(?! yield)|non.?cumulative"


class Mfapi(Provider):
    code = "mfapi"
    title = "mfapi.in"
    covers = "Indian mutual funds, by AMFI scheme code"
    pattern = r"[0-9]{5,7}"
    examples = "125497"

    def fetch(self, symbol: str) -> History:
        reply = self.download(f"/mf/{symbol}", symbol)
        scheme = json.loads(reply)
        if not scheme["data"]:
            raise UnknownSymbol(f"{self.title} has no data for {symbol}.")
        found = columns_of(self.title, reply, kind="price", date_order="dmy", frequency="daily")
        name = str(scheme["meta"]["scheme_name"])
        # Payouts are not listed, so only a growth or cumulative plan's value is its total return.
        grows = re.search(GROWS, name.lower()) and not re.search(PAYS_OUT, name.lower())
        return History(name, found["NAV"].rows, "INR", isin=found["NAV"].isin, price_only=not grows)
