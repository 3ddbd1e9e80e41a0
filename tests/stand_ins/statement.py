"""A broker's statement in euros and dollars, without its dividends."""

# Ticker, Yahoo's symbol, name, currency, ISIN and what it pays each quarter.
FUNDS = [
    ("WRLD", "WRLD.DE", "Globex World Equity", "EUR", "IE00BSIM0011", 0),
    ("RHEI", "RHEI.AS", "Rheinwerk Holding", "EUR", "", 0.008),
    ("NORD", "NORD.PA", "Nordlicht Energie", "EUR", "", 0),
    ("ACME", "ACME", "Acme Robotics", "USD", "", 0.005),
    ("ZEPH", "ZEPH", "Zephyr Software", "USD", "", 0),
]


def statement(market):
    """Lists its funds on the market too."""
    lines = ["Date,Action,Symbol,Name,ISIN,Quantity,Price,Currency"]
    start = max(market.days.size - 1000, 0)
    for place, (ticker, symbol, name, currency, isin, pays) in enumerate(FUNDS):
        listing = market.list(symbol, name, currency, isin=isin, pays=pays, price=40 + 35 * place)
        for row, action, units in [(20, "Buy", 40), (260, "Buy", 20), (700, "Sell", 10)]:
            day, price = market.days[start + row], listing.closes[start + row]
            lines.append(f"{day},{action},{ticker},{name},{isin},{units},{price:.2f},{currency}")
    return "\n".join([*lines, ""])
