"""The European Central Bank's daily reference rates: units of a currency for one euro."""

import csv

from portfolios.domain.rows import Rows
from portfolios.providers.base import History, Provider
from portfolios.providers.parsing import whole_lines


class Ecb(Provider):
    code = "ecb"
    title = "The ECB"
    covers = "Exchange rates against the euro, from which other pairs follow"
    roles = ("fx",)
    pattern = r"EUR/(?!EUR)[A-Z]{3}"
    examples = "EUR/USD"

    def spell(self, text: str) -> str:
        return f"EUR/{text.upper()}" if len(text) == 3 else text.upper()

    def fetch(self, symbol: str) -> History:
        quote = symbol[-3:]
        path = f"/service/data/EXR/D.{quote}.EUR.SP00.A?format=csvdata&detail=dataonly"
        lines = whole_lines(self.download(path, symbol)).decode("utf-8-sig").splitlines()
        days = [day for day in csv.DictReader(lines) if day["CURRENCY"] == quote]
        rows = Rows.of(
            [day["TIME_PERIOD"] for day in days],
            [float(day["OBS_VALUE"] or "nan") for day in days],  # a holiday has no value
        )
        return History(symbol, rows.take(rows.value > 0).sorted(), quote, role="fx", base="EUR")
