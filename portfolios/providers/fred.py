"""US Treasury yields from FRED's CSV download, which needs no key."""

from portfolios.domain.periods import Kind
from portfolios.providers.base import History, Provider
from portfolios.providers.parsing import columns_of, whole_lines

# The download states no unit, so only series known to be yields in percent are offered.
TERMS = {
    "DGS1MO": "1-month",
    "DGS3MO": "3-month",
    "DGS6MO": "6-month",
    **{f"DGS{years}": f"{years}-year" for years in (1, 2, 3, 5, 7, 10, 20, 30)},
}


class Fred(Provider):
    code = "fred"
    title = "FRED"
    covers = "US Treasury yields"
    kind = Kind.YIELD
    roles = ("rate",)
    pattern = "|".join(TERMS)
    examples = "DGS10 or DGS3MO"

    def fetch(self, symbol: str) -> History:
        reply = whole_lines(self.download(f"/graph/fredgraph.csv?id={symbol}", symbol))
        found = columns_of(self.title, reply, kind="yield", unit="percent", frequency="daily")
        name = f"US Treasury {TERMS[symbol]} yield"
        return History(name, found[symbol].rows, "USD", role="rate", kind=self.kind)
