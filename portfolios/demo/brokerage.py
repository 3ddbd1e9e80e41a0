"""The demo's second ledger: an account with cash, into which units of the first are moved."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from portfolios.demo.ledger import CENT, MOVED, UNIT_STEP
from portfolios.domain.ledger import Type
from portfolios.models import Series, Transaction
from portfolios.services.observations import stored_rows

OPENED, SWITCHED = date(2021, 1, 4), date(2023, 8, 1)
KEPT, GIVEN_UP = "Large-Cap Tracker", "Pine Software"
PURCHASES = {KEPT: 12_000, GIVEN_UP: 7_000}
IN_TRANSIT = timedelta(days=3)
# The moved fund's distribution of this month is capital paid back.
CAPITAL_MONTH = (2022, 12)
PAYMENTS = (
    (OPENED, Type.DEPOSIT, 20_000, ""),
    (date(2022, 4, 1), Type.TAX, 60, "Tax on dividends"),
    (date(2022, 9, 1), Type.REFUND, 25, "Tax overpaid"),
    (date(2024, 7, 1), Type.WITHDRAWAL, 1_500, ""),
)


def brokerage(funds: dict[str, Series], sent: Transaction | None) -> list[Transaction]:
    """In date order. `sent` is the first ledger's transfer out, if it has one."""
    entries = [
        Transaction(date=day, type=kind, amount=amount, note=note)
        for day, kind, amount, note in PAYMENTS
    ]
    units = {}
    for name, amount in PURCHASES.items():
        price = _close(funds[name], OPENED)
        units[name] = Decimal(amount // price)
        entries.append(
            Transaction(
                date=OPENED, type=Type.BUY, fund=funds[name], units=units[name], price=price, fee=5
            )
        )
    given = units[GIVEN_UP] // 2
    worth = given * _close(funds[GIVEN_UP], SWITCHED)
    received = (worth / _close(funds[KEPT], SWITCHED)).quantize(UNIT_STEP)
    entries += [
        Transaction(
            date=SWITCHED,
            type=Type.EXCHANGE,
            fund=funds[GIVEN_UP],
            units=given,
            to_fund=funds[KEPT],
            to_units=received,
            note="Fund conversion",
        ),
        *_payouts(funds[GIVEN_UP], units[GIVEN_UP], OPENED, SWITCHED),
        *_payouts(funds[GIVEN_UP], units[GIVEN_UP] - given, SWITCHED),
        *_payouts(funds[KEPT], units[KEPT], OPENED, SWITCHED),
        *_payouts(funds[KEPT], units[KEPT] + received, SWITCHED),
    ]
    if sent:
        entries += _arrival(funds[MOVED], sent)
    return sorted(entries, key=lambda one: one.date)


def _arrival(fund: Series, sent: Transaction) -> Iterator[Transaction]:
    day, units = sent.date + IN_TRANSIT, sent.units or Decimal(0)
    yield Transaction(date=day, type=Type.TRANSFER_IN, fund=fund, units=units, price=sent.price)
    for payout in _payouts(fund, units, day):
        if (payout.date.year, payout.date.month) == CAPITAL_MONTH:
            payout.type = Type.RETURN_OF_CAPITAL
        yield payout


def _close(fund: Series, day: date) -> Decimal:
    prices = stored_rows(fund)
    return Decimal(str(prices.value[np.searchsorted(prices.date, np.datetime64(day), "right") - 1]))


def _payouts(
    fund: Series, units: Decimal, after: date, until: date = date.max
) -> Iterator[Transaction]:
    prices = stored_rows(fund)
    paying = prices.take(prices.distribution > 0)
    for day, paid in zip(paying.date.tolist(), paying.distribution.tolist(), strict=True):
        if after < day <= until:
            amount = (units * Decimal(str(paid))).quantize(CENT)
            yield Transaction(date=day, type=Type.DIVIDEND, fund=fund, amount=amount)
