"""A market as yfinance gives it, and as the ECB and FRED do."""

from tests.portfolios.providers.playing import Player, Reply, Yfinance, yahoo_chart
from tests.stand_ins.market import PER_EURO


class SimulatedYahoo(Yfinance):
    def __init__(self, market):
        super().__init__()
        self.market, self.down = market, False

    def Search(self, query, *args, **options):
        listings = self.market.listings.values()
        found = [one.symbol for one in listings if query in (one.isin, one.symbol.split(".")[0])]
        self.searches[query] = ConnectionError() if self.down else found
        return super().Search(query, *args, **options)

    def Ticker(self, symbol):
        self.charts.pop(symbol, None)
        if self.down:
            self.charts[symbol] = ConnectionError()
        elif one := self.market.listings.get(symbol):
            self.charts[symbol] = yahoo_chart(
                one.closes.tolist(),
                one.adjusted.tolist(),
                start=self.market.days[0],
                currency=one.currency,
                longName=one.name,
                events={"dividends": {row: {"amount": x} for row, x in one.dividends.items()}},
            )
        return super().Ticker(symbol)


def play(server: Player, market, down=()):
    """Those that are `down`, "ecb" or "fred", answer 503. French's library has nothing."""
    days = market.days.tolist()
    for currency in PER_EURO:
        rates = dict(zip(days, market.per_euro(currency).round(5), strict=True))
        server.ecb_series(f"EXR/D.{currency}.EUR.SP00.A", rates)
    server.ecb_series("EON/D.EONIA_TO.RATE", {"1999-01-04": 2})
    server.ecb_series("EST/B.EU000A2X2A25.WT", dict.fromkeys(days, 2))
    for symbol in ("DGS3MO", "IUDSOIA"):
        lines = [f"observation_date,{symbol}", *(f"{day},3.00" for day in days), ""]
        server.play(f"/graph/fredgraph.csv?id={symbol}", "\n".join(lines))
    for path in server.replies:
        if ("fred" if path.startswith("/graph") else "ecb") in down:
            server.play(path, Reply(status=503))
