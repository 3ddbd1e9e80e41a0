"""US Treasury yields and sterling's overnight rate from FRED's CSV download, which needs no key."""

from portfolios.domain.periods import Kind
from portfolios.providers.base import History, Provider
from portfolios.providers.download import PLAIN_AGENT
from portfolios.providers.parsing import COMPOUNDED, columns_of, compounded, whole_lines

# The download states no unit, so only series known to be yields in percent are offered.
TERMS = {
    "DGS1MO": "1-month",
    "DGS3MO": "3-month",
    "DGS6MO": "6-month",
    **{f"DGS{years}": f"{years}-year" for years in (1, 2, 3, 5, 7, 10, 20, 30)},
}
SONIA = "IUDSOIA"


class Fred(Provider):
    code = "fred"
    title = "FRED"
    covers = "US Treasury yields, and the sterling overnight rate"
    kind = Kind.YIELD
    roles = ("rate",)
    pattern = "|".join([*TERMS, SONIA])
    examples = "DGS10, DGS3MO or SONIA"

    def spell(self, text: str) -> str:
        return SONIA if text.upper() == "SONIA" else text.upper()

    def fetch(self, symbol: str) -> History:
        # FRED is reported to leave a request hanging if it does not know the user agent.
        reply = whole_lines(self.download(f"/graph/fredgraph.csv?id={symbol}", symbol, PLAIN_AGENT))
        found = columns_of(self.title, reply, kind="yield", unit="percent", frequency="daily")
        rows = found[symbol].rows
        if symbol == SONIA:
            name, rows = "Sterling overnight rate (SONIA)", compounded(rows, year=365)
            return History(name, rows, "GBP", "rate", self.kind, remarks=(COMPOUNDED,))
        return History(f"US Treasury {TERMS[symbol]} yield", rows, "USD", "rate", self.kind)
