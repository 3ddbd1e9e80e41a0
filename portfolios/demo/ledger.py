"""The demo's ledger: a monthly savings plan, with dividends, a yearly fee and one sale."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import numpy as np

from portfolios.domain.ledger import Type
from portfolios.domain.rows import Rows
from portfolios.models import Series, Transaction

FIRST_YEAR = 2019
SALE = np.datetime64("2023-05-01")
# What goes into each fund every month. These funds have daily prices.
SAVINGS = {"Large-Cap Tracker": 300, "Alder Quality": 250, "Pine Software": 100}
CENT, UNIT_STEP = Decimal("0.01"), Decimal("0.0001")


def savings_plan(fund: Series, prices: Rows, monthly: int) -> Iterator[Transaction]:
    prices = prices.take(prices.date >= np.datetime64(f"{FIRST_YEAR}-01-01"))
    months = prices.date.astype("datetime64[M]")
    paydays = set((np.unique(months, return_index=True)[1] + 2).tolist())
    sale = int(np.searchsorted(prices.date, SALE))
    held = Decimal(0)
    for row, day in enumerate(prices.date.tolist()):
        price = Decimal(str(prices.value[row]))
        if prices.distribution[row] > 0 and held:
            amount = (held * Decimal(str(prices.distribution[row]))).quantize(CENT)
            yield Transaction(date=day, type=Type.DIVIDEND, fund=fund, amount=amount)
        if row in paydays:
            held += (units := (monthly / price).quantize(UNIT_STEP))
            yield _trade(Type.BUY, day, fund, units, price)
        if row == sale:
            held -= (units := (held / 4).quantize(UNIT_STEP))
            yield _trade(Type.SELL, day, fund, units, price)


def account_fees(last: date) -> Iterator[Transaction]:
    for year in range(FIRST_YEAR, last.year):
        yield Transaction(date=date(year, 12, 31), type=Type.FEE, amount=25, note="Account fee")


def _trade(kind: Type, day: date, fund: Series, units: Decimal, price: Decimal) -> Transaction:
    return Transaction(
        date=day, type=kind, fund=fund, units=units, price=price, fee=Decimal("0.25")
    )
