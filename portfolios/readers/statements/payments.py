"""Rows that only move cash: income, charges, deposits and withdrawals."""

from decimal import Decimal

from portfolios.domain.ledger import CHARGES, INCOME, PAYMENTS, ZERO, Type
from portfolios.readers.statements.figures import Money
from portfolios.readers.statements.pricing import (
    CENTS,
    Habits,
    in_pounds,
    rate_between,
    same_currency,
    summed,
)
from portfolios.readers.statements.records import Empty, Log, Record, Unclear
from portfolios.readers.statements.statement import Line

OUTFLOWS = {*CHARGES, Type.WITHDRAWAL}
# Values are positive, so money that goes against its word takes the nearest type that fits.
_OPPOSITES = {
    Type.FEE: (Type.REFUND, "Fee refund"),
    Type.TAX: (Type.REFUND, "Tax refund"),
    Type.REFUND: (Type.FEE, "Refund taken back"),
    Type.RETURN_OF_CAPITAL: (Type.FEE, "Return of capital taken back"),
    Type.DIVIDEND: (Type.FEE, "Dividend paid or taken back"),
    Type.INTEREST: (Type.FEE, "Interest paid"),
    Type.DEPOSIT: (Type.WITHDRAWAL, "Deposit returned"),
    Type.WITHDRAWAL: (Type.DEPOSIT, "Withdrawal returned"),
}


def payment_lines(
    record: Record, kind: Type, habits: Habits, log: Log, *, by_sign: bool = False
) -> list[Line]:
    """`by_sign` says that `kind` already follows the amount's sign."""
    if kind is Type.RETURN_OF_CAPITAL and not record.security:
        log.remark(record, "capital_as_income", "capital repaid by no security, entered as income.")
        kind = Type.DIVIDEND
    money, in_charges = _amount(record, kind)
    amount, currency = abs(money.value), money.currency
    security = None if kind in PAYMENTS else record.security
    if not by_sign and _is_reversed(record, kind, money.value, habits, in_charges):
        opposite, what = _OPPOSITES[kind]
        if opposite is not Type.REFUND:
            log.remark(record, "reversed", f"{what.lower()}, entered as {opposite.value}.")
        note = f"{what}: {record.note}" if record.note else what
        return [
            record.line(opposite, security=security, amount=amount, currency=currency, note=note)
        ]
    if kind in CHARGES or in_charges:
        return [record.line(kind, amount=amount, currency=currency)]

    fee, tax = summed(record.fees, currency), summed(record.taxes, currency)
    net = _is_net(record, amount, fee + tax, habits, log)
    extra = []
    for charge_kind, charges in ((Type.FEE, record.fees), (Type.TAX, record.taxes)):
        for charge in map(in_pounds, charges):
            if same_currency(charge.currency, currency):
                continue
            priced_alike = record.price and in_pounds(record.price).currency == charge.currency
            if priced_alike and (rate := rate_between(record)):
                converted = round(abs(charge.value) / rate, 2)
                fee, tax = (
                    (fee + converted, tax) if charge_kind is Type.FEE else (fee, tax + converted)
                )
            elif net:
                message = "the amount was entered net, as its tax or fee is in another currency."
                log.remark(record, "entered_net", message)
            else:
                extra.append(
                    record.line(charge_kind, amount=abs(charge.value), currency=charge.currency)
                )
    if net:
        amount += -(fee + tax) if kind is Type.WITHDRAWAL else fee + tax
    if net:
        amount -= summed(record.refunds, currency)
    if amount <= 0:
        raise Unclear("Its fees are larger than its amount.")
    lines = [
        record.line(kind, security=security, amount=amount, fee=fee or None, currency=currency)
    ]
    if tax:
        lines.append(record.line(Type.TAX, security=security, amount=tax, currency=currency))
    return lines + extra


def _amount(record: Record, kind: Type) -> tuple[Money, bool]:
    """The row's amount, and whether it was found among its charges."""
    if record.total and record.total.value:
        return in_pounds(record.total), False
    if record.price and (
        worth := record.price.value * (1 if record.units is None else record.units)
    ):
        return in_pounds(Money(worth, record.price.currency)), False
    charges = record.fees + record.taxes
    if charges and kind in (*CHARGES, Type.REFUND):
        currency = in_pounds(charges[0]).currency
        return Money(summed(charges, currency), currency), True
    if record.units and record.price is None and (kind in PAYMENTS or not record.security):
        return Money(record.units, record.currency), False
    if charges or (record.total is None and record.price is None):
        raise Unclear("It has no amount.")
    raise Empty("Its amount is zero.")


def _is_reversed(
    record: Record, kind: Type, value: Decimal, habits: Habits, in_charges: bool
) -> bool:
    if kind in CHARGES and record.wording.refund:
        return True
    if kind in OUTFLOWS and habits.signed and record.total and not in_charges:
        return value > 0
    if kind is Type.WITHDRAWAL or (kind in CHARGES and record.wording.cancels):
        return record.wording.cancels
    return value < 0 or (record.wording.cancels and not habits.signed)


def _is_net(record: Record, amount: Decimal, charges: Decimal, habits: Habits, log: Log) -> bool:
    if not (record.amount and record.amount.value and (record.fees or record.taxes)):
        return False
    if record.gross and record.gross.currency == record.amount.currency and record.gross.value:
        return abs(record.gross.value) != amount
    if habits.net:
        return True
    worth = abs((record.units or ZERO) * record.price.value) if record.price else ZERO
    if abs(worth - amount - charges) <= CENTS < charges:
        return True
    if abs(worth - amount) <= CENTS:
        return False
    # Signed amounts are movements of cash, unless the trades have shown otherwise.
    net = habits.signed and habits.net is None
    if record.meaning in INCOME and record.taxes:
        message = f"the amount was taken to be {'after' if net else 'before'} its tax."
        log.remark(record, "tax_assumed", message)
    return net
