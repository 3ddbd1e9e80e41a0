"""The price and fee of a trade, checked against the total that its row states."""

import re
from dataclasses import dataclass
from decimal import Decimal

from portfolios.domain.display import plain
from portfolios.domain.ledger import ZERO, Type, rounded
from portfolios.readers.statements.figures import Money
from portfolios.readers.statements.records import Log, Record, Unclear
from portfolios.readers.statements.securities import is_option
from portfolios.readers.statements.statement import Line, Pending

ONE = Decimal(1)
# Totals are rounded to cents, and so are their parts.
CENTS = Decimal("0.02")
_OPENS = re.compile(r"(?i)to.open|^(bto|stc)$")
_SCALES = {
    ONE: "",
    Decimal("0.01"): "the total shows that the price is in pence or per 100 of face value.",
    Decimal(100): "the total shows that a unit is a contract for 100, and it is priced as one.",
    Decimal(10): "the total shows that a unit is a contract for 10, and it is priced as one.",
}


@dataclass(frozen=True)
class Habits:
    """How a table writes its amounts."""

    # Money that leaves the account is negative.
    signed: bool
    # Fees and taxes are already in the amount. None if nothing shows it.
    net: bool | None
    # Sales have negative units, so the sign can stand in for a missing type.
    sales_are_negative: bool
    # No units are negative, but the amounts of some purchases are.
    side_in_amount: bool
    # A header calls the price or the amount a cost.
    at_cost: bool = False


def in_pounds(money: Money) -> Money:
    return Money(money.value / 100, "GBP") if money.currency == "GBX" else money


def same_currency(one: str, other: str) -> bool:
    return one == other or not one or not other


def summed(charges: list[Money], currency: str) -> Decimal:
    """The charges that are in this currency."""
    if not charges:
        return ZERO
    own = map(in_pounds, charges)
    return sum((abs(c.value) for c in own if same_currency(c.currency, currency)), ZERO)


def rate_between(record: Record) -> Decimal | None:
    """Units of the price's currency for one of the total's. The total shows which way up."""
    rate, total = record.exchange_rate, record.total
    if not (rate and rate > 0 and total and total.value and record.price and record.units):
        return None
    implied = abs(record.units * in_pounds(record.price).value / total.value)
    rates = [rate, 1 / rate, *([rate / 100] if record.price.currency == "GBX" else [])]
    best = min(rates, key=lambda each: abs(implied / each - 1))
    return best if abs(implied / best - 1) < 0.25 else None


def trade_lines(record: Record, kind: Type, habits: Habits, log: Log) -> list[Line]:
    """A purchase or sale, and any charge or accrued interest that cannot be part of it."""
    units = abs(record.units or ZERO)
    side = 1 if kind is Type.BUY else -1
    total = record.total and in_pounds(Money(abs(record.total.value), record.total.currency))
    price = record.price and in_pounds(Money(abs(record.price.value), record.price.currency))
    if total and total.value and price and not price.value:
        price = None
    if not (stated := price or total):
        raise Unclear("It has neither a price nor a total.")
    currency = stated.currency or in_pounds(Money(ZERO, record.currency)).currency
    charges = record.fees + record.taxes
    fee = summed(charges, currency)
    accrued = abs(record.accrued_interest.value) if record.accrued_interest else ZERO
    refund = summed(record.refunds, currency)
    fee -= refund
    unit_price, scale = stated.value, None
    if total and not price:
        gross = (
            record.gross and same_currency(record.gross.currency, currency) and record.gross.value
        )
        within = 0 if habits.net is False else side * fee + accrued
        if (worth := abs(gross) if gross else total.value - within) < 0:
            raise Unclear("Its fees are larger than its total.")
        unit_price, scale = price_for(worth, units), ONE
    elif total and total.value and same_currency(total.currency, currency):
        paid_for = total.value - accrued
        unit_price, fee, scale = _reconciled(record, unit_price, paid_for, side, fee, log)
    elif total and total.value and not record.exchange_rate:
        log.remark(record, "total_unchecked", "the total is in another currency than the price.")
    if scale is None and unit_price and _is_quoted_per_share(record):
        log.remark(record, "price_scaled", "an option, taken to be a contract for 100.")
        unit_price *= 100

    fee += refund
    extra = []
    for charge in map(in_pounds, charges):
        if same_currency(charge.currency, currency):
            continue
        if total and charge.currency == total.currency and (rate := rate_between(record)):
            fee += round(abs(charge.value) * rate, 4)
        else:
            extra.append(record.line(Type.FEE, amount=abs(charge.value), currency=charge.currency))
    if accrued:
        # Interest bought with a bond comes back with its next coupon.
        paid = Type.FEE if kind is Type.BUY else Type.INTEREST
        extra.append(record.line(paid, amount=accrued, currency=currency, note="Accrued interest"))
    trade = record.line(
        kind,
        units=units,
        price=unit_price,
        fee=fee or None,
        currency=currency,
        scale=scale,
        short=record.short and kind is Type.SELL,
        pending=Pending.COVER if record.wording.covers and kind is Type.BUY else None,
    )
    return [trade, *extra]


def _is_quoted_per_share(record: Record) -> bool:
    """An option that is traded "to open" or "to close", with no total to show its multiplier."""
    said = record.wording.short or record.wording.covers or _OPENS.search(record.wording.word)
    return bool(said) and not record.cash and is_option(record.security)


def price_for(worth: Decimal, units: Decimal) -> Decimal:
    """The price at which the units are worth this much."""
    return Decimal(plain(rounded(worth / units)))


def rounding_of(units: Decimal, price: Decimal) -> Decimal:
    """How far the rounding of units and price, as written, can move their product."""
    price_step = min(Decimal("0.01"), ONE.scaleb(int(price.as_tuple().exponent)))
    places = int(units.normalize().as_tuple().exponent)
    units_step = ONE.scaleb(min(places, -3)) if places < 0 else ZERO
    return min(units * price_step + price * units_step, units * price / 50) / 2


def _reconciled(
    record: Record, price: Decimal, total: Decimal, side: int, fee: Decimal, log: Log
) -> tuple[Decimal, Decimal, Decimal | None]:
    """The price, fee and scale that explain the total, which may be before or after the fee."""
    units = abs(record.units or ZERO)
    after_fee = total - side * fee
    for scale, reason in _SCALES.items():
        worth = units * price * scale
        stated = min(after_fee, total, key=lambda each: abs(each - worth))
        gap = abs(stated - worth)
        unlisted = side * (after_fee - worth)
        if gap > CENTS and gap > CENTS + rounding_of(units, price) * scale:
            if not 0 < unlisted <= max(worth / 50, min(worth / 4, Decimal(25))):
                continue
            if _is_converted(record, worth, after_fee):
                break
            log.remark(
                record,
                "fee_implied",
                "the total holds a charge that is not listed, added to the fee.",
            )
            fee, gap = fee + round(unlisted, 2), ZERO
        if reason:
            log.remark(record, "price_scaled", reason)
        if gap <= CENTS:
            return price * scale, fee, scale
        log.remark(
            record, "price_from_total", "the price is rounded, so it was worked out from the total."
        )
        return price_for(stated, units), fee, scale
    if not _is_converted(record, units * price, after_fee):
        message = (
            "units × price is not the stated total. The units and price were kept: check them."
        )
        log.remark(record, "total_differs", message)
        return price, fee, None
    if after_fee > 0:
        message = "the price is in another currency than the total, so it was worked out from that."
        log.remark(record, "price_converted", message)
        return price_for(after_fee, units), fee, None
    return price, fee, None


def _is_converted(record: Record, worth: Decimal, total: Decimal) -> bool:
    rate = record.exchange_rate
    if not rate or rate == 1 or not worth:
        return False
    return any(abs(total / worth / each - 1) < Decimal("0.01") for each in (rate, 1 / rate))
