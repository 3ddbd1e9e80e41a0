"""A small simulated site with some of everything, entered through the API."""

import numpy as np

from portfolios.models import Feed, Job, Series, User
from portfolios.services.tokens import create_token
from tests.factories import month_ends, random_returns

MONTHS = month_ends(48, "2021-01")
WEEKS = np.arange("2021-01-01", "2025-01-04", 7, dtype="datetime64[D]")


def rows(dates, **columns):
    return [
        {"date": str(day)} | {name: round(float(cells[i]), 6) for name, cells in columns.items()}
        for i, day in enumerate(dates)
    ]


def prices(dates, returns, first):
    return rows(dates, close=first * np.cumprod(1 + returns))


def populate(client):
    """Gives the owner's token, and the id of each thing by its name."""
    owner = User.objects.create_user("owner", "owner@example.com")
    User.objects.create_user("viewer", "viewer@example.com")
    token, ids = create_token(owner, "Compatibility")[1], {}

    def send(route, body, method="post"):
        reply = getattr(client, method)(
            f"/api/v1/{route}/", body, "application/json", HTTP_AUTHORIZATION=f"Bearer {token}"
        )
        assert reply.status_code in (200, 201), (route, reply.content)
        return reply.json()

    def series(role, name, kind, observations, **fields):
        ids[name] = send(role, {"name": name, **fields})["id"]
        send(f"{role}/{ids[name]}/{kind}", {"observations": observations})

    add_series(series)
    Series.objects.update(simulated=True)
    Feed.objects.create(series_id=ids["Europe"], provider="tiingo", symbol="SIM", paused=True)
    ids["Job"] = str(Job.objects.create(user=owner, name="warm", title="Warm", state="done").pk)
    sizes = rows(MONTHS, value=1e7 * 1.06 ** np.arange(48))
    send(f"funds/{ids['Active']}/assets", {"observations": sizes})
    defaults = {"benchmark": ids["Market"], "risk_free": ids["Bill"]}
    send("me", defaults | {"income_tax_rate": 0.3, "gains_tax_rate": 0.15}, "patch")

    holdings = [
        {"fund": ids[fund], "weight": weight, "since": since}
        for since, weights in {
            "2021-01-01": {"Active": 0.6, "Income": 0.4},
            "2023-01-01": {"Active": 0.3, "Income": 0.3, "Europe": 0.4},
        }.items()
        for fund, weight in weights.items()
    ]
    for name, fields in {
        "Allocation": {"holdings": holdings, "rebalance": "quarterly"},
        "Ledger": {"kind": "ledger", "track_cash": True},
    }.items():
        ids[name] = send("portfolios", {"name": name, **defaults, **fields})["id"]
    ledger = f"portfolios/{ids['Ledger']}"
    send(f"{ledger}/transactions", ledger_lines(ids["Income"], ids["Europe"]))
    ids["Share"] = send(f"{ledger}/shares", {"username": "viewer"})["id"]
    link = send(f"{ledger}/links", {"name": "Adviser"})
    return {"token": token, "link": link["url"], "ids": ids | {"Link": link["id"]}}


def add_series(series):
    market = random_returns(48, 1)
    size, value = (random_returns(48, seed, 0.001, 0.02) for seed in (2, 3))
    noise = [random_returns(48, seed, 0.001, 0.01) for seed in (4, 5, 6)]
    series("benchmarks", "Market", "returns", rows(MONTHS, value=market))
    series("rates", "Bill", "yields", rows(WEEKS, value=np.linspace(0.005, 0.05, len(WEEKS))))
    euro = prices(WEEKS, random_returns(len(WEEKS), 7, 0, 0.008), 1.15)
    series("exchange-rates", "EUR/USD", "prices", euro, base="EUR", quote="USD")
    for name, returns in {"Mkt-RF": market - 0.002, "SMB": size, "HML": value}.items():
        series("factors", name, "returns", rows(MONTHS, value=returns))

    fund = {"category": "Global", "expense_ratio": 0.008}
    active = rows(MONTHS, value=1.1 * market + 0.3 * size + noise[0])
    series("funds", "Active", "returns", active, **fund)
    income = prices(MONTHS, 0.6 * market + noise[1], 100)
    for row in income[29:]:
        row["close"] /= 2
    income[29]["split"] = 2
    for row in income[2::3]:
        row["distribution"] = 0.4
    series("funds", "Income", "prices", income, **fund)
    europe = prices(MONTHS, 0.9 * market + noise[2], 40)
    series("funds", "Europe", "prices", europe, currency="EUR", **fund)


def ledger_lines(income, europe):
    return [
        {"date": day, "type": kind, **fields}
        for day, kind, fields in [
            ("2021-01-31", "deposit", {"amount": "20000"}),
            ("2021-01-31", "buy", {"fund": income, "units": "120.5", "price": "100.1", "fee": "5"}),
            ("2021-06-30", "transfer_in", {"fund": europe, "units": "80", "price": "42"}),
            ("2021-09-30", "dividend", {"fund": income, "amount": "48.2", "external_id": "D1"}),
            ("2021-09-30", "tax", {"fund": income, "amount": "7.23"}),
            ("2022-03-31", "interest", {"amount": "31.0123456789"}),
            ("2022-12-31", "fee", {"amount": "25"}),
            ("2023-06-30", "split", {"fund": income, "ratio": "2"}),
            ("2023-10-31", "sell", {"fund": income, "units": "41", "price": "57.3", "fee": "5"}),
            ("2024-02-29", "transfer_out", {"fund": europe, "units": "10", "price": "50"}),
            ("2024-05-31", "withdrawal", {"amount": "1500"}),
        ]
    ]
