"""Mergers, name changes and conversions: rows that give up one security and receive another."""

import re
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from portfolios.domain.ledger import ZERO, Type, rounded
from portfolios.readers.statements.exchange_values import Values, about_equal
from portfolios.readers.statements.figures import CENTS, Money, in_pounds, same_currency, summed
from portfolios.readers.statements.habits import Habits
from portfolios.readers.statements.late_cash import cash_for, lacks_proceeds
from portfolios.readers.statements.legs import Pair, Test, by_day, take_neighbours, take_pairs
from portfolios.readers.statements.records import Booked, Log, Record
from portfolios.readers.statements.securities import first_words, is_named_in
from portfolios.readers.statements.statement import Line, Pending, Security
from portfolios.readers.statements.vocabulary import Event, says_lost, says_renamed

UNCHANGED = "The same units of the same security go out and come in."
# The new units may arrive this many days after the old ones leave.
LEGS_WITHIN = 7
_CASH_OR_VALUE = (
    "the amount is read as cash that came on top of the new units, whose value the file does not "
    "give. Check that it is cash, and that the two securities belong together."
)
_AMOUNT_UNUSED = "the amount beside the new units may be their value or cash. It is left out."


def book_exchanges(records: list[Record], habits: list[Habits], log: Log) -> Booked:
    """The rows that are settled here. A row that is left is read alone, perhaps as a sale."""
    values = Values(records, habits)
    booked: Booked = {r: [_stated(r, values)] for r in records if _states_both_sides(r)}
    days = by_day(record for record in records if record not in booked)
    pairs: list[Pair] = []
    lone: list[Record] = []
    for day in days:
        pairs += _there_and_back(day)
        legs = [record for record in day if record.meaning is Type.EXCHANGE and record.moves_units]
        outs, ins = _sides(legs)
        pairs += take_pairs(outs, ins, _TESTS)
        for pair in take_neighbours(outs, ins, lambda *_: True):
            pairs.append(pair)
            message = "several exchanges on one day, paired by their order in the file. Check them."
            log.remark(pair[0], "paired_by_order", message)
        booked |= _divided(outs, ins, values, log)
        lone += outs + ins
    lone_outs, lone_ins = _sides(lone)
    pairs += take_pairs(lone_outs, lone_ins, [_days_apart])

    unpaid = list(filter(lacks_proceeds, records))
    owed = cash_for([*pairs, *((out,) for out in lone_outs + unpaid)], records)
    for out, into in pairs:
        out.security = _held_as(out, records)
        booked |= _exchange(out, into, owed.pop(out, []), habits[out.table], values, log)
    # Where the units that arrive have an amount too, amounts are values and no cash.
    valued = {into.date for into in lone_ins if into.cash > 0}
    for out in lone_outs + unpaid:
        if out.date not in valued or _says_cash(out) or out in owed:
            booked |= _sold_for_cash(out, owed.get(out, []), records, log)
    return booked


def within_one_fund(line: Line) -> list[Line]:
    """What is left of an exchange of a fund for itself: a split, its cash and its fee."""
    bare = Line(line.line, line.date, line.type, line.security, currency=line.currency)
    ratio = rounded((line.to_units or ZERO) / (line.units or 1))
    parts = (
        ratio != 1 and replace(bare, type=Type.SPLIT, ratio=ratio),
        line.amount and replace(bare, type=Type.RETURN_OF_CAPITAL, amount=line.amount),
        line.fee and replace(bare, type=Type.FEE, amount=line.fee),
    )
    return [part for part in parts if isinstance(part, Line)]


def _states_both_sides(record: Record) -> bool:
    gives = record.meaning is Type.SPIN_OFF or (record.meaning is Type.EXCHANGE and record.units)
    return bool(gives and record.security and record.to_security and record.to_units)


def _stated(record: Record, values: Values) -> Line:
    fee = summed(record.fees + record.taxes, record.currency) or None
    both = {"to_security": record.to_security, "to_units": record.to_units, "fee": fee}
    if record.meaning is Type.SPIN_OFF:
        return record.line(Type.SPIN_OFF, cost_share=record.cost_share, **both)
    units = abs(record.units or ZERO)
    line = record.line(Type.EXCHANGE, units=units, amount=max(record.cash, ZERO) or None, **both)
    if line.amount:
        record = replace(record, amount=None, gross=None)
    return replace(line, price=values.price(line, record, None))


def _sides(legs: list[Record]) -> tuple[list[Record], list[Record]]:
    return [r for r in legs if r.signed_units < 0], [r for r in legs if r.signed_units > 0]


def _there_and_back(day: list[Record]) -> list[Pair]:
    """A journal between sub-accounts, or a spin-off's parent that is booked out and in again."""
    legs = [r for r in day if r.meaning in (Event.MOVE, Type.SPIN_OFF) and r.moves_units]
    return take_pairs(
        *_sides(legs), [lambda a, b: a.security == b.security and -a.signed_units == b.signed_units]
    )


def _worth(leg: Record) -> Decimal:
    return abs(leg.cash or (leg.price.value * leg.signed_units if leg.price else ZERO))


def _names(leg: Record, other: Record) -> bool:
    return bool(other.security and is_named_in(leg.text, other.security))


def _start_alike(out: Record, into: Record, count: int) -> bool:
    words = first_words(out.security, count)
    return bool(words) and words == first_words(into.security, count)


_TESTS: list[Test] = [
    lambda out, into: out.label == into.label,
    lambda out, into: _names(out, into) or _names(into, out),
    lambda out, into: about_equal(_worth(out), _worth(into)),
    lambda out, into: _start_alike(out, into, 3),
    lambda out, into: _start_alike(out, into, 1),
    lambda out, into: out.wording.word == into.wording.word and _same_fate(out, into),
    lambda out, into: -out.signed_units == into.signed_units,
    lambda out, into: out.cash <= 0 and not _says_cash(out) and _same_fate(out, into),
    # The only two left, unless one was plainly bought out or lost.
    lambda out, into: (_says_cash(into) or not _says_cash(out)) and _same_fate(out, into),
]


def _same_fate(out: Record, into: Record) -> bool:
    """Units that are delisted were not exchanged for those of another event."""
    return says_lost(out.text) == says_lost(into.text)


def _says_cash(leg: Record) -> bool:
    return bool(re.search(r"(?i)cash merger|\) for [a-z]{3} [\d.]+ per share", leg.text))


def _days_apart(out: Record, into: Record) -> bool:
    near = out.account == into.account and 0 < abs(out.date - into.date).days <= LEGS_WITHIN
    alike = out.wording.word == into.wording.word and out.cash <= 0 and not _says_cash(out)
    alike = alike and _same_fate(out, into)
    return near and (alike or _names(out, into) or _names(into, out))


def _divided(outs: list[Record], ins: list[Record], values: Values, log: Log) -> Booked:
    """One security for several, or the reverse. Its units are shared out by their values."""
    ones, several = sorted((outs, ins), key=len)
    total = sum(map(_worth, several), ZERO)
    if len(ones) != 1 or len(several) < 2 or not all(map(_worth, several)):
        return {}
    if not about_equal(total, _worth(one := ones[0]) or total):
        return {}
    shares = [rounded(abs(one.signed_units) * _worth(leg) / total) for leg in several]
    shares[-1] += abs(one.signed_units) - sum(shares)
    booked: Booked = {one: []}
    for leg, share in zip(several, shares, strict=True):
        sides = [(one.security, share), (leg.security, abs(leg.signed_units))]
        (old, units), (new, to_units) = sides if ones is outs else sides[::-1]
        fee = summed(leg.fees + one.fees * (leg is several[0]), leg.currency) or None
        line = leg.line(
            Type.EXCHANGE, security=old, units=units, to_security=new, to_units=to_units, fee=fee
        )
        price = values.price(line, None, leg) if ones is outs else values.price(line, leg, None)
        booked[leg] = [replace(line, price=price)]
    log.join(one.row, f"It is one exchange with line {several[0].row.line} and others.")
    outs.clear()
    ins.clear()
    return booked


def _held_as(out: Record, records: list[Record]) -> Security | None:
    """A ticker that is gone is listed by its CUSIP, though the file bought it by the ticker."""
    if not out.security or out.security.symbol or not out.security.cusip:
        return out.security
    held: dict[Security, Decimal] = defaultdict(Decimal)
    for record in records:
        if record.date <= out.date and record.security and record.units and record is not out:
            if record.security == out.security:
                return out.security
            side = (record.meaning in (Type.BUY, Event.REINVESTMENT)) - (
                record.meaning is Type.SELL
            )
            held[record.security] += side * abs(record.units)
    words, units = first_words(out.security, 2), -out.signed_units
    same = [one for one in held if held[one] == units and words and first_words(one, 2) == words]
    return same[0] if len(same) == 1 else out.security


def _proceeds(out: Record, into: Record, habits: Habits) -> Decimal:
    """An amount with the sign of its units is their value, and so are two that mirror it."""
    if into.cash > 0 and (not habits.signed or about_equal(into.cash, out.cash)):
        return ZERO
    if into.cash < 0 and not same_currency(out.currency, into.currency):
        return ZERO
    return max(out.cash, ZERO) + min(into.cash, ZERO)


def _exchange(
    out: Record, into: Record, rows: list[Record], habits: Habits, values: Values, log: Log
) -> Booked:
    cash = _proceeds(out, into, habits)
    if cash < 0 and cash < min(into.cash / 100, -CENTS):
        # Money was added, which an exchange has no field for.
        out.meaning, into.meaning = Type.SELL, Type.BUY
        out.price = out.price if out.cash else Money(ZERO, out.currency)
        return {}
    currency = (out if cash or not rows else rows[0]).currency
    rows = [row for row in rows if same_currency(row.currency, currency)]
    unexplained = cash > 0 and not into.cash and "cash" not in out.text.lower()
    cash += sum(row.cash for row in rows)
    fee = summed([c for r in (out, into, *rows) for c in r.fees + r.taxes], currency)
    if out.cash > 0 or rows:
        # The amounts are what arrived, after the fee.
        cash += fee * (habits.net is not False)
    amount, currency = in_pounds(Money(max(cash, ZERO), currency))
    line = out.line(
        Type.EXCHANGE,
        units=-out.signed_units,
        to_security=into.security,
        to_units=into.signed_units,
        amount=amount or None,
        fee=fee - min(cash, ZERO) or None,
        currency=currency,
    )
    line = replace(line, date=min(out.date, into.date))
    line = replace(line, price=values.price(line, out, into))
    if not line.price and unexplained:
        log.remark(out, "cash_or_value", _CASH_OR_VALUE)
    elif not line.price and into.cash > 0 and not out.cash:
        log.remark(into, "cash_or_value", _AMOUNT_UNUSED)
    if line.units == line.to_units and says_renamed(out.text) and not (line.amount or line.fee):
        line = replace(line, pending=Pending.RENAME)
    lines = within_one_fund(line) if out.security == into.security else [line]
    if lines:
        for row in (into, *rows):
            log.join(row.row, f"It is one exchange with line {out.row.line}.")
    else:
        for row in (out, into):
            log.skip(row.row, UNCHANGED)
    return {out: lines} | {row: [] for row in (into, *rows)}


def _sold_for_cash(out: Record, rows: list[Record], records: list[Record], log: Log) -> Booked:
    if rows:
        cash = max(out.cash, ZERO) + sum(row.cash for row in rows)
        out.amount, out.price = Money(cash, rows[0].currency), None
    if out.cash > 0 or (_says_cash(out) and out.price and out.price.value):
        out.meaning = Type.SELL
        out.security = _held_as(out, records)
    for row in rows:
        log.join(row.row, f"It is the cash for the units on line {out.row.line}.")
    return {row: [] for row in rows}
