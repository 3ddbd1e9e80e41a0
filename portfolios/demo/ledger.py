"""The demo's first ledger: a savings plan, with dividends, a yearly fee, a sale and a transfer."""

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
# The first year's units of this fund leave for the second account on this day.
MOVED, MOVE = "Alder Quality", date(2022, 2, 7)
CENT, UNIT_STEP = Decimal("0.01"), Decimal("0.0001")
TRADE_FEE = Decimal("0.25")


def savings_plan(
    fund: Series, prices: Rows, monthly: int, *, moves: bool = False
) -> Iterator[Transaction]:
    prices = prices.take(prices.date >= np.datetime64(f"{FIRST_YEAR}-01-01"))
    months = prices.date.astype("datetime64[M]")
    paydays = set((np.unique(months, return_index=True)[1] + 2).tolist())
    sale = int(np.searchsorted(prices.date, SALE))
    held = early_units = early_cost = Decimal(0)
    for row, day in enumerate(prices.date.tolist()):
        price = Decimal(str(prices.value[row]))
        if prices.distribution[row] > 0 and held:
            amount = (held * Decimal(str(prices.distribution[row]))).quantize(CENT)
            yield Transaction(date=day, type=Type.DIVIDEND, fund=fund, amount=amount)
        if row in paydays:
            held += (units := (monthly / price).quantize(UNIT_STEP))
            yield _trade(Type.BUY, day, fund, units, price)
            if day.year == FIRST_YEAR:
                early_units, early_cost = held, early_cost + units * price + TRADE_FEE
        if moves and day == MOVE:
            held -= early_units
            cost = (early_cost / early_units).quantize(UNIT_STEP)
            yield Transaction(
                date=day, type=Type.TRANSFER_OUT, fund=fund, units=early_units, price=cost
            )
        if row == sale:
            held -= (units := (held / 4).quantize(UNIT_STEP))
            yield _trade(Type.SELL, day, fund, units, price)


def account_fees(last: date) -> Iterator[Transaction]:
    for year in range(FIRST_YEAR, last.year):
        yield Transaction(date=date(year, 12, 31), type=Type.FEE, amount=25, note="Account fee")


def _trade(kind: Type, day: date, fund: Series, units: Decimal, price: Decimal) -> Transaction:
    return Transaction(date=day, type=kind, fund=fund, units=units, price=price, fee=TRADE_FEE)
