"""Rows that only move cash: income, charges, deposits and withdrawals."""

from decimal import Decimal
from typing import NamedTuple

from portfolios.domain.ledger import CHARGES, INCOME, PAYMENTS, ZERO, Type
from portfolios.readers.statements.checks.sums import SPREAD, rates_of
from portfolios.readers.statements.figures import CENTS, Money, in_pounds, same_currency, summed
from portfolios.readers.statements.habits import OUTFLOWS, Habits
from portfolios.readers.statements.pricing import BEFORE_OR_AFTER, NO_CHARGE
from portfolios.readers.statements.records import Empty, Log, Record, Unclear
from portfolios.readers.statements.statement import Line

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
# Switzerland and Chile withhold the most.
_MOST_TAX = Decimal("0.36")


class _Reading(NamedTuple):
    # Whether the amount is after the charges. None if the gross amount stands in its place.
    net: bool | None
    # For charges that are in the currency of the gross amount.
    rate: Decimal | None = None
    unlisted: Decimal = ZERO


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

    way = -1 if kind is Type.WITHDRAWAL else 1
    net, rate, unlisted = _reading(record, Money(amount, currency), way, habits, log)
    listed = {Type.FEE: record.fees, Type.TAX: record.taxes}
    charged, extra = dict.fromkeys(listed, ZERO), []
    for charge_kind, charges in listed.items():
        for value, own in map(in_pounds, charges):
            if rate and (not same_currency(own, currency) or _shares_label(record, own)):
                charged[charge_kind] += round(abs(value) * rate, 2)
            elif same_currency(own, currency):
                charged[charge_kind] += abs(value)
            elif net:
                message = "the amount was entered net, as its tax or fee is in another currency."
                log.remark(record, "entered_net", message)
            else:
                extra.append(record.line(charge_kind, amount=abs(value), currency=own))
    charged[Type.TAX if kind in INCOME else Type.FEE] += unlisted
    fee, tax = charged.values()
    if net:
        amount += way * (fee + tax) - summed(record.refunds, currency)
    elif net is None and record.gross:
        amount = abs(in_pounds(record.gross).value)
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
    if (
        charges
        or (kind in INCOME and record.units)
        or (record.total is None and record.price is None)
    ):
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


def _shares_label(record: Record, currency: str) -> bool:
    """Whether a charge is named as the gross amount is, and so is converted with it."""
    return bool(
        record.gross and record.gross.value and same_currency(currency, record.gross.currency)
    )


def _reading(record: Record, paid: Money, way: int, habits: Habits, log: Log) -> _Reading:
    """`paid` is the row's amount without its sign, and `way` is -1 for a withdrawal."""
    if not (record.amount and record.amount.value):
        return _Reading(False)
    if found := _by_gross(record, paid, way, habits, log):
        return found
    if not (charges := record.fees + record.taxes):
        return _Reading(False)
    charged = summed(charges, paid.currency)
    # It may be the amount again, under a misleading header.
    too_large = charged == paid.value or (charged > paid.value and record.meaning not in INCOME)
    reason = "Its charges are as large as its amount."
    if too_large and paid.value > 1 and log.contradict(record, reason) != "fee":
        record.fees, record.taxes = [], []
        return _Reading(False)
    if habits.net:
        return _Reading(True)
    # Some brokers give trades before their charges, and income after its tax.
    answer = log.doubt("amounts", record.row, BEFORE_OR_AFTER)
    return _Reading(answer == "net" if answer else habits.net is None and habits.signed)


def _by_gross(record: Record, paid: Money, way: int, habits: Habits, log: Log) -> _Reading | None:
    """Gross − charges = net, where the gross is stated or is units × the rate for one."""
    gross = record.gross if record.gross and record.gross.value else None
    per_unit = record.price and Money(
        record.price.value * record.signed_units, record.price.currency
    )
    if not (stated := gross or per_unit) or not stated.value:
        return None
    due, charges = in_pounds(Money(abs(stated.value), stated.currency)), record.fees + record.taxes
    is_foreign = not same_currency(due.currency, paid.currency)
    left = due.value - way * (summed(charges, due.currency) - summed(record.refunds, due.currency))
    before_others = paid.value + way * summed(charges, paid.currency) * is_foreign
    for rate in rates_of(record):
        gaps = {True: abs(left * rate - before_others), False: abs(due.value * rate - paid.value)}
        net = min(gaps, key=gaps.__getitem__)
        if gaps[net] <= CENTS + paid.value * SPREAD * (rate != 1):
            log.confirm(record)
            # The rate for a unit may be after tax as well.
            return _Reading(net or (not gross and bool(habits.net)), None if rate == 1 else rate)
    if not gross:
        return None
    if is_foreign:
        return _Reading(True, before_others / left if left > 0 else None)
    gap = way * (left - paid.value)
    if record.meaning in INCOME and not record.taxes and 0 < gap <= due.value * _MOST_TAX:
        log.remark(record, "tax_implied", "the gross amount less the net one is entered as tax.")
        return _Reading(True, None, gap)
    answer = log.contradict(
        record, f"After its charges, {due.value:,} leaves {left:,}, not {paid.value:,}."
    )
    if answer == "fee" and gap < 0:
        raise Unclear(NO_CHARGE)
    return _Reading(None if answer == "price" else True, None, gap * (answer == "fee"))
