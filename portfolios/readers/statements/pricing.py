"""The price and fee of a trade, by the way in which its figures add up."""

import re
from decimal import Decimal
from typing import NamedTuple

from portfolios.domain.display import plain
from portfolios.domain.ledger import ZERO, Type, rounded
from portfolios.readers.statements.checks.sums import (
    SCALES,
    Sum,
    in_either,
    is_foreign,
    likeliest,
    sums_of,
)
from portfolios.readers.statements.figures import (
    CENTS,
    ONE,
    Money,
    in_pounds,
    same_currency,
    summed,
)
from portfolios.readers.statements.habits import Habits
from portfolios.readers.statements.records import Log, Record, Unclear
from portfolios.readers.statements.securities import is_option
from portfolios.readers.statements.statement import Line, Pending

_OPENS = re.compile(r"(?i)to.open|^(bto|stc)$")
NO_CHARGE = "Its total is in your favour, so the difference cannot be a charge."
BEFORE_OR_AFTER = "It has an amount, and a fee or tax."


class _Priced(NamedTuple):
    price: Decimal
    currency: str
    # With what is repaid of it, which gets a line of its own.
    fee: Decimal
    # The charges that are in another currency, with no rate to convert them at.
    apart: list[Money]
    scale: Decimal | None = None


def trade_lines(record: Record, kind: Type, habits: Habits, log: Log) -> list[Line]:
    """A purchase or sale, and any charge or accrued interest that cannot be part of it."""
    side = 1 if kind is Type.BUY else -1
    if sums := sums_of(record, side):
        priced = _checked(record, side, sums, habits, log)
    elif record.price and (record.price.value or not record.cash):
        priced = _as_stated(record, log)
    elif record.total:
        priced = _from_total(record, side, habits, log)
    else:
        raise Unclear("It has neither a price nor a total.")
    trade = record.line(
        kind,
        units=abs(record.signed_units),
        price=priced.price,
        fee=priced.fee or None,
        currency=priced.currency,
        scale=priced.scale,
        short=record.short and kind is Type.SELL,
        pending=Pending.COVER if record.wording.covers and kind is Type.BUY else None,
    )
    lines = [trade]
    for value, currency in map(in_pounds, priced.apart):
        lines.append(record.line(Type.FEE, amount=abs(value), currency=currency))
    if accrued := _accrued(record):
        # Interest bought with a bond comes back with its next coupon.
        paid, note = Type.FEE if kind is Type.BUY else Type.INTEREST, "Accrued interest"
        lines.append(record.line(paid, amount=accrued, currency=priced.currency, note=note))
    return lines


def price_for(worth: Decimal, units: Decimal) -> Decimal:
    """The price at which the units are worth this much."""
    return Decimal(plain(rounded(worth / units)))


def _accrued(record: Record) -> Decimal:
    return abs(record.accrued_interest.value) if record.accrued_interest else ZERO


def _in(record: Record, stated: Money, price: Decimal, scale: Decimal | None) -> _Priced:
    """In the currency of a stated figure, with the charges as they are listed."""
    currency = in_pounds(stated).currency or in_pounds(Money(ZERO, record.currency)).currency
    charges = record.fees + record.taxes
    apart = [one for one in charges if not same_currency(in_pounds(one).currency, currency)]
    return _Priced(price, currency, summed(charges, currency), apart, scale)


def _as_stated(record: Record, log: Log) -> _Priced:
    assert record.price
    price, scale = abs(in_pounds(record.price).value), record.multiplier or None
    said = record.wording.short or record.wording.covers or _OPENS.search(record.wording.word)
    if price and not scale and said and not record.cash and is_option(record.security):
        log.remark(record, "price_scaled", "an option, taken to be a contract for 100.")
        price *= 100
    return _in(record, record.price, price * (scale or 1), scale)


def _from_total(record: Record, side: int, habits: Habits, log: Log) -> _Priced:
    assert record.total
    priced = _in(record, record.total, ZERO, ONE)
    total = abs(in_pounds(record.total).value)
    within = side * (priced.fee - summed(record.refunds, priced.currency)) + _accrued(record)
    gross = in_pounds(record.gross or Money(ZERO))
    if gross.value and same_currency(gross.currency, priced.currency):
        worth = abs(gross.value)
        if record.total is not record.gross:
            gap = side * (total - within - worth)
            if abs(gap) <= CENTS or worth == total:
                log.confirm(record)
            else:
                reason = f"With its charges, {worth:,} makes {worth + within:,}, not {total:,}."
                answer = log.contradict(record, reason)
                worth = total - within if answer == "total" else worth
                priced = _with_gap(priced, gap, answer)
    else:
        net = habits.net
        if net is None and within:
            net = log.doubt("amounts", record.row, BEFORE_OR_AFTER) != "gross"
        worth = total if net is False else total - within
    if worth < 0:
        raise Unclear("Its fees are larger than its total.")
    return priced._replace(price=price_for(worth, abs(record.signed_units)))


def _usual(sums: list[Sum], habits: Habits) -> Sum:
    """Rounding may leave room for a total before charges or after, and then habit decides."""
    return min(likeliest(sums), key=lambda one: one.net is (habits.net is False))


def _checked(record: Record, side: int, sums: list[Sum], habits: Habits, log: Log) -> _Priced:
    one = _usual(sums, habits)
    if one.holds:
        log.confirm(record)
        if not one.exact and one.rate == 1:
            message = "the price is rounded, so it was worked out from the total."
            log.remark(record, "price_from_total", message)
        return _by_sum(record, side, one, log, from_total=not one.exact and one.rate == 1)
    third = not all(in_either(record, charge) for charge in record.fees + record.taxes)
    if (is_foreign(record) and not record.rates) or (third and abs(one.gap) < one.worth / 20):
        log.remark(record, "total_unchecked", "the total is in another currency than the price.")
        if is_foreign(record) and record.total:
            paid = in_pounds(record.total)
            apart = summed(record.fees + record.taxes, paid.currency) * (habits.net is False)
            record.settled = Money(-side * abs(paid.value) - apart, paid.currency)
        return _as_stated(record, log)
    if _is_unlisted_charge(record, one, habits):
        message = "the total holds a charge that is not listed, added to the fee."
        log.remark(record, "fee_implied", message)
        return _with_gap(_by_sum(record, side, one, log), one.gap, "fee")
    if abs(one.gap) > max(one.worth / 4, Decimal(10)):
        # So far off, the total shows neither a scale nor a rate.
        one = one if is_foreign(record) else _usual(sums_of(record, side, as_written=True), habits)
    stated = abs(in_pounds(record.total or Money(ZERO)).value)
    made = round(stated - side * one.gap, 2)
    answer = log.contradict(record, f"Its units, price and charges make {made:,}, not {stated:,}.")
    priced = _by_sum(record, side, one, log, from_total=answer == "total")
    return _with_gap(
        priced, one.gap if priced.currency == record.currency else one.gap / one.rate, answer
    )


def _by_sum(record: Record, side: int, one: Sum, log: Log, *, from_total: bool = False) -> _Priced:
    assert record.price and record.total
    units, stated = abs(record.signed_units), in_pounds(record.price)
    if reason := SCALES.get(one.scale):
        log.remark(record, "price_scaled", reason)
    if (left := one.worth + side * one.gap) < 0 and from_total:
        raise Unclear("Its fees are larger than its total.")
    price = price_for(left / one.rate, units) if from_total else abs(stated.value) * one.scale
    priced = _in(record, stated, price, one.scale)
    total = in_pounds(record.total)
    if one.holds or is_foreign(record):
        paid = -side * left - one.charged - side * _accrued(record) * one.rate
        record.settled = Money(paid, total.currency or (priced.currency if one.rate == 1 else ""))
    if one.rate == 1:
        return priced
    apart = [charge for charge in priced.apart if not in_either(record, charge)]
    charged = one.charged + summed(record.refunds, "")
    if not stated.currency:
        message = (
            "the price is in a currency that is not named, so it was converted at the row's rate."
        )
        log.remark(record, "price_converted", message)
        price = price_for(left if one.holds or from_total else one.worth, units)
        return _Priced(price, total.currency, round(charged, 4), apart, one.scale)
    return priced._replace(fee=round(charged / one.rate, 4), apart=apart)


def _with_gap(priced: _Priced, gap: Decimal, answer: str | None) -> _Priced:
    if answer != "fee":
        return priced
    if priced.fee + gap < 0:
        raise Unclear(NO_CHARGE)
    return priced._replace(fee=priced.fee + round(gap, 2))


def _is_unlisted_charge(record: Record, one: Sum, habits: Habits) -> bool:
    """A regulator's few cents, or a likely commission in a file that lists none."""
    if one.gap <= 0 or one.rate != 1 or is_foreign(record):
        return False
    if habits.lists_charges:
        return one.gap <= Decimal("0.05") + one.worth / 10_000
    return one.may_be_commission and record.label not in habits.astray
