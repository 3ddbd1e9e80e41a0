"""The European Central Bank's daily reference rates for the euro, and its overnight rate."""

import csv
from dataclasses import dataclass, field, replace

import numpy as np

from portfolios.domain.periods import Kind
from portfolios.domain.rows import Rows
from portfolios.providers.base import History, Provider, currency_pair
from portfolios.providers.parsing import COMPOUNDED, compounded, whole_lines

ESTR, EONIA = "EST/B.EU000A2X2A25.WT", "EON/D.EONIA_TO.RATE"
# As the ECB measured it on 31 May 2019. From that October on, EONIA was €STR plus this.
EONIA_SPREAD = 0.00085


@dataclass(frozen=True)
class Ecb(Provider):
    code = "ecb"
    title = "The ECB"
    covers = "Exchange rates, and the euro short-term rate"
    roles = ("fx", "rate")
    pattern = r"ESTR|([A-Z]{3})/(?!\1)[A-Z]{3}"
    examples = "EUR/USD, USD/GBP or ESTR"

    # Crosses share their legs.
    _series: dict[str, Rows] = field(default_factory=dict, init=False, repr=False)

    def spell(self, text: str) -> str:
        text = text.upper().replace("€", "E")
        return f"EUR/{text}" if len(text) == 3 else "/".join(currency_pair(text) or [text])

    @classmethod
    def kind_of(cls, symbol: str) -> Kind:
        return Kind.YIELD if symbol == "ESTR" else cls.kind

    def fetch(self, symbol: str) -> History:
        if symbol == "ESTR":
            return self._overnight()
        base, quote = symbol.split("/")
        legs = {
            one: self._read(f"EXR/D.{one}.EUR.SP00.A", symbol)
            for one in (base, quote)
            if one != "EUR"
        }
        days = [leg.date[leg.value > 0] for leg in legs.values()]
        shared = np.intersect1d(days[0], days[-1])
        per_euro = {one: leg.value[np.searchsorted(leg.date, shared)] for one, leg in legs.items()}
        rows = Rows.of(shared, np.divide(per_euro.get(quote, 1), per_euro.get(base, 1)))
        return History(symbol, rows, quote, role="fx", base=base)

    def _overnight(self) -> History:
        estr, eonia = self._read(ESTR, "ESTR"), self._read(EONIA, "EONIA")
        eonia = eonia.take(eonia.date < estr.date[0])
        rows = replace(eonia, value=eonia.value - 100 * EONIA_SPREAD).joined(estr)
        joined = f"Before {estr.date[0]} it is EONIA less {100 * EONIA_SPREAD:g} points."
        return History(
            "Euro short-term rate (€STR)",
            compounded(replace(rows, value=rows.value / 100), year=360),
            "EUR",
            role="rate",
            kind=Kind.YIELD,
            remarks=(COMPOUNDED, joined),
        )

    def _read(self, key: str, symbol: str) -> Rows:
        if key not in self._series:
            reply = self.download(f"/service/data/{key}?format=csvdata&detail=dataonly", symbol)
            lines = whole_lines(reply).decode("utf-8-sig").splitlines()
            days = [
                (day["TIME_PERIOD"], float(day["OBS_VALUE"] or "nan"))  # a holiday has no value
                for day in csv.DictReader(lines)
                if day["KEY"] == key.replace("/", ".")
            ]
            rows = Rows.of([day for day, _ in days], [value for _, value in days])
            self._series[key] = rows.take(np.isfinite(rows.value)).sorted()
        return self._series[key]
