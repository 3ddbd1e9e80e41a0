"""Simulated data for the benchmarks, the same on every run. Django must be set up first."""

from decimal import Decimal

import numpy as np
from django.db import transaction
from django.test import Client

from portfolios.domain.periods import Days, Floats, Kind
from portfolios.domain.rows import Rows
from portfolios.models import (
    Benchmark,
    Fund,
    Holding,
    PackedRows,
    Portfolio,
    RiskFreeRate,
    Series,
    Transaction,
    User,
)
from portfolios.services.observations import store_observations
from portfolios.services.portfolios import save_portfolio
from portfolios.services.tokens import create_token
from portfolios.services.transactions import add_transactions

LAST_DAY = np.datetime64("2025-12-31")
draw = np.random.default_rng(7)


def weekdays(years: int) -> Days:
    days = np.arange(np.datetime64(f"{2025 - years}-12-29"), LAST_DAY + 1)
    return days[np.is_busday(days)]


def investor(name: str) -> tuple[User, dict[str, str]]:
    """A user, and the headers that sign in to the API and to the pages."""
    user, browser = User.objects.create_user(name), Client()
    browser.force_login(user)
    cookie = f"sessionid={browser.cookies['sessionid'].value}"
    return user, {"Authorization": f"Bearer {create_token(user, name)[1]}", "Cookie": cookie}


class DailyMarket:
    """A shared benchmark, a rate, and funds with daily prices."""

    @transaction.atomic
    def __init__(self, funds: int, years: int, *, with_rows: bool = True) -> None:
        self.days = weekdays(years)
        market = draw.normal(0.0003, 0.01, self.days.size)
        self.benchmark = self._store(Benchmark(name="Index"), Kind.PRICE, prices_of(market))
        self.rate = self._store(RiskFreeRate(name="Bills"), Kind.YIELD, np.full(market.size, 0.02))
        self.prices = [
            prices_of(draw.uniform(0.5, 1.5) * market + draw.normal(0, 0.005, market.size))
            for _ in range(funds)
        ]
        if with_rows:
            self.funds = [
                self._store(Fund(name=f"Fund {n}"), Kind.PRICE, prices)
                for n, prices in enumerate(self.prices)
            ]
        else:
            self.funds = packed_funds(self.days, self.prices, "price", "daily")

    def _store(self, series: Series, kind: Kind, values: Floats) -> Series:
        series.save()
        store_observations(series, kind, Rows.of(self.days, values))
        return series

    def allocation(self, owner: User, holdings: int) -> Portfolio:
        chosen = draw.choice(len(self.funds), holdings, replace=False)
        weights = [Holding(fund=self.funds[at], weight=1 / holdings) for at in chosen]
        return save_portfolio(self._portfolio(owner), weights)

    def ledger(self, owner: User, count: int) -> Portfolio:
        """Seven in ten are purchases, one a sale and two dividends."""
        held, entries = np.zeros(len(self.funds), int), []
        for day in np.sort(draw.integers(self.days.size, size=count)).tolist():
            at, luck = int(draw.integers(len(self.funds))), draw.random()
            entry = Transaction(date=self.days[day].item(), fund=self.funds[at], type="buy")
            if luck < 0.2 and held[at]:
                entry.type, entry.amount = "dividend", Decimal(int(held[at])) / 4
            else:
                units = -(held[at] // 3) if luck < 0.3 and held[at] > 2 else draw.integers(1, 20)
                held[at] += units
                entry.type, entry.units = "buy" if units > 0 else "sell", abs(int(units))
                entry.price, entry.fee = Decimal(str(self.prices[at][day])), 1
            entries.append(entry)
        portfolio = save_portfolio(self._portfolio(owner, kind="ledger"))
        add_transactions(portfolio, entries)
        return portfolio

    def _portfolio(self, owner: User, **fields: str) -> Portfolio:
        yardsticks = {"benchmark": self.benchmark, "risk_free": self.rate}
        return Portfolio(owner=owner, name="Simulated", **yardsticks, **fields)


def prices_of(returns: Floats) -> Floats:
    return np.round(100 * np.cumprod(1 + returns), 4)


def packed_funds(
    dates: Days, values: list[Floats], kind: str, frequency: str, **fields: object
) -> list[Series]:
    """Stored as the packed copy alone, which is all that reports read. It saves minutes."""
    span = {"count": dates.size, "first_date": dates[0].item(), "last_date": dates[-1].item()}
    described = {"role": "fund", "kind": kind, "frequency": frequency, **span, **fields}
    funds = Fund.objects.bulk_create(
        (
            Fund(name=f"Fund {n}", category=f"Category {n % 40}", **described)
            for n in range(len(values))
        ),
        batch_size=1000,
    )
    PackedRows.objects.bulk_create(
        (
            PackedRows(series=fund, content=Rows.of(dates, own).pack())
            for fund, own in zip(funds, values, strict=True)
        ),
        batch_size=100,
    )
    return funds


def monthly_catalog(funds: int) -> None:
    market = DailyMarket(0, 20)
    dates = np.arange("2006-02", "2026-02", dtype="datetime64[M]").astype("datetime64[D]") - 1
    returns = list(draw.normal(0.006, 0.04, (funds, dates.size)))
    packed_funds(
        dates, returns, "return", "monthly", benchmark=market.benchmark, risk_free=market.rate
    )


def price_file(columns: int) -> bytes:
    """5,000 daily rows, with four digits each so that 10 million values fit in 50 MB."""
    days = weekdays(20)[-5000:]
    levels = 5000 * np.exp(np.cumsum(draw.normal(0, 0.002, (days.size, columns)), axis=0))
    cells = np.clip(levels, 1000, 9999).astype(int).astype(str).tolist()
    header = ",".join(["Date", *(f"Fund {draw.integers(10**12)}" for _ in range(columns))])
    return "\n".join(
        [header, *(f"{day},{','.join(row)}" for day, row in zip(days, cells, strict=True))]
    ).encode()
