"""Currency conversions: one row with both amounts, a trade in a pair, or a row for each leg."""

import re
from decimal import Decimal

from portfolios.domain.currencies import CURRENCIES
from portfolios.domain.ledger import Type
from portfolios.readers.statements.figures import (
    Money,
    decimal_of,
    in_pounds,
    same_currency,
    summed,
)
from portfolios.readers.statements.legs import Test, by_day, take_neighbours, take_pairs
from portfolios.readers.statements.records import Booked, Log, Record
from portfolios.readers.statements.statement import Line

_PAIR = re.compile(r"([A-Z]{3})[./]([A-Z]{3})")
_IN_WORDS = re.compile(r"(\d+\.\d+) ([A-Z]{3}) (?:->|→|to) (\d+\.\d+) ([A-Z]{3})")
_ALONE = "It is one side of a currency conversion, and the other was not found."


def book_conversions(records: list[Record], log: Log) -> Booked:
    """Every row of a conversion is in the result, with no lines if it gives none of its own."""
    booked: Booked = {}
    legs = []
    for record in filter(_converts, records):
        if _is_pair_trade(record) and not _adds_up(record):
            booked[record] = []
            log.ask(record.row, "It trades a currency, but its amount is not units × rate.")
        elif both := _both_sides(record):
            booked[record] = _lines([record], *both)
        else:
            booked[record] = []
            legs.append(record)
    for day in by_day(legs):
        outs, ins = [r for r in day if r.cash < 0], [r for r in day if r.cash > 0]
        pairs = take_pairs(outs, ins, _TESTS) + take_neighbours(outs, ins, _may_pair)
        for out, into in pairs:
            booked[out] = _lines([out, into], _money(out), _money(into))
            log.join(into.row, f"It is one conversion with line {out.row.line}.")
        paired = {leg for pair in pairs for leg in pair}
        for record in day:
            if record not in paired:
                log.skip(record.row, _ALONE)
                log.remark(record, "conversion_alone", "half a currency conversion, left out.")
    return booked


def _converts(record: Record) -> bool:
    """A bare "Conversion" or "Exchange" is of shares if the row names any, and else of cash."""
    bare = record.wording.word.lower() in ("conversion", "exchange")
    if not (bare or record.meaning is Type.CONVERSION):
        return record.meaning in (Type.BUY, Type.SELL) and _is_pair_trade(record)
    if record.meaning not in (Type.CONVERSION, Type.EXCHANGE):
        return False
    of_cash = not record.security or record.label in CURRENCIES or _is_pair_trade(record)
    if bare or record.moves_units:
        record.meaning = Type.CONVERSION if of_cash else Type.EXCHANGE
    return record.meaning is Type.CONVERSION


def _is_pair_trade(record: Record) -> bool:
    pair = _PAIR.fullmatch(record.label)
    return bool(pair and record.units and set(pair.groups()) <= CURRENCIES)


def _adds_up(record: Record) -> bool:
    """Some reports give only what a conversion gained or lost."""
    if not (record.cash and record.price):
        return True
    sides = (abs(record.signed_units), abs(record.signed_units * record.price.value))
    return any(abs(abs(record.cash) - side) <= side / 4 + summed(record.fees, "") for side in sides)


def _both_sides(record: Record) -> tuple[Money, Money] | None:
    """What one row gives up and receives."""
    given, received = record.from_amount or record.total, record.to_amount
    if _is_pair_trade(record):
        base, quote, units = record.label[:3], record.label[4:], record.signed_units
        # A total may have the commission in it, and that may be in a third currency.
        worth = round(units * record.price.value, 2) if record.price else record.cash
        given, received = Money(worth, quote), Money(units, base)
        if units < 0:
            given, received = received, given
    elif not received and (said := _IN_WORDS.search(record.text)):
        given = Money(decimal_of(said[1], "point") or Decimal(0), said[2])
        received = Money(decimal_of(said[3], "point") or Decimal(0), said[4])
    if given and received and given.value and received.value and received.currency:
        return given, received
    return None


def _money(record: Record) -> Money:
    return in_pounds(record.total or Money(Decimal(0)))


def _may_pair(out: Record, into: Record) -> bool:
    given, received = _money(out), _money(into)
    if same_currency(given.currency, received.currency):
        return False
    return not {*out.rates, *into.rates} - {1} or _fits_rate(out, into, Decimal("0.03"))


def _fits_rate(out: Record, into: Record, within: Decimal) -> bool:
    small, large = sorted((-out.cash, into.cash))
    rates = [max(rate, 1 / rate) for rate in out.rates + into.rates]
    return any(abs(large / rate - small) <= small * within + Decimal("0.01") for rate in rates)


_TESTS: list[Test] = [
    lambda out, into: _may_pair(out, into) and _fits_rate(out, into, Decimal("0.0005")),
    lambda out, into: _may_pair(out, into) and out.security and out.label == into.label,
    _may_pair,
]


def _lines(rows: list[Record], given: Money, received: Money) -> list[Line]:
    charges = [charge for record in rows for charge in record.fees + record.taxes]
    conversion = rows[0].line(
        Type.CONVERSION,
        security=None,
        amount=abs(given.value),
        currency=given.currency,
        to_amount=abs(received.value),
        to_currency=received.currency,
        fee=summed(charges, given.currency) or None,
    )
    return [conversion] + [
        rows[0].line(Type.FEE, security=None, amount=abs(value), currency=currency)
        for value, currency in map(in_pounds, charges)
        if not same_currency(currency, given.currency)
    ]
