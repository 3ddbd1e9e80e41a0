"""Rows that only make sense together: cancellations, splits, reinvestments and repeats."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from decimal import Decimal

from portfolios.domain.ledger import CHARGES, INCOME, ZERO, Type
from portfolios.readers.statements.figures import CONTRACT, ONE
from portfolios.readers.statements.records import Booked, Log, Record
from portfolios.readers.statements.securities import first_words, is_option
from portfolios.readers.statements.statement import Line
from portfolios.readers.statements.vocabulary import Event

# Settlement takes up to this many days.
_NEAR = 7
_PURCHASES = (Type.BUY, Event.REINVESTMENT)


def without_cancelled(records: list[Record], log: Log) -> list[Record]:
    """A cancellation and the trade that it undoes are both left out."""
    trades = [r for r in records if r.units and r.meaning in (*_PURCHASES, Type.SELL, Event.TRADE)]
    negative = [r for r in trades if r.meaning in _PURCHASES and (r.units or 0) < 0]
    cancelling = dict.fromkeys([r for r in trades if r.wording.cancels] + negative)
    if not cancelling:
        return records
    standing: dict[Hashable, list[Record]] = defaultdict(list)
    for record in trades:
        if record not in cancelling:
            standing[_terms(record)].append(record)
    gone = set(cancelling)
    for record in cancelling:
        same = standing[_terms(record)]
        earlier = [other for other in same if other.date <= record.date]
        # Some brokers name the side of the trade undone, and others that of the undoing.
        earlier = [other for other in earlier if other.meaning is record.meaning] or earlier
        if not earlier:
            log.ask(record.row, "It cancels a trade that is not in this file.")
            continue
        same.remove(original := earlier[-1])
        gone.add(original)
        log.skip(original.row, f"Line {record.row.line} cancels it.")
        log.skip(record.row, f"It cancels line {original.row.line}.")
    return [record for record in records if record not in gone]


def _terms(record: Record) -> Hashable:
    price = record.price or record.total
    return record.label, record.account, abs(record.units or ZERO), price and abs(price.value)


def with_splits_joined(records: list[Record], log: Log) -> list[Record]:
    """Old units out and new units in give a ratio, or an exchange if the security changes."""
    _find_splits_among_trades(records, log)
    days: dict[Hashable, list[Record]] = defaultdict(list)
    bought = set()
    for record in records:
        free = not (record.price and record.price.value) and not (
            record.total and record.total.value
        )
        if record.meaning is Type.BUY:
            bought.add(record.label)
        elif (
            record.meaning is Event.STOCK_DIVIDEND
            and record.units
            and free
            and record.label in bought
        ):
            # More units of a holding, for nothing, are a small split and not money paid in.
            record.meaning = Type.SPLIT
        if record.meaning is Type.SPLIT and record.units and record.security:
            days[record.date, record.account].append(record)
    gone = set()
    for day in days.values():
        opened = [record for record in day[:100] if record.signed_units > 0]
        if len(opened) == 2 and opened[0].label == opened[1].label and _mirror(*opened):
            gone.update(opened)
            for record in opened:
                log.ask(record.row, "It is one side of a split, but no sign shows if old or new.")
        for old in (record for record in day[:100] if record.signed_units < 0):
            if same := [new for new in opened if new.label == old.label]:
                opened.remove(new := same[0])
                new.ratio, new.units = new.signed_units / -old.signed_units, None
                gone.add(old)
                log.join(old.row, f"It is one split with line {new.row.line}.")
            elif renamed := [new for new in opened if _start_alike(new, old)]:
                opened.remove(new := renamed[0])
                old.meaning = new.meaning = Type.EXCHANGE
    return [record for record in records if record not in gone]


def _find_splits_among_trades(records: list[Record], log: Log) -> None:
    """Nobody sells 3 and buys 30 of one security on one day for the same money."""
    days: dict[Hashable, list[Record]] = defaultdict(list)
    for record in records:
        free = not (record.fees or record.taxes)
        if (
            record.meaning in (Type.BUY, Type.SELL, Event.TRADE, None)
            and record.moves_units
            and free
        ):
            days[record.date, record.account, record.label].append(record)
    for day in (day for day in days.values() if len(day) == 2 and _mirror(*day)):
        old, new = sorted(day, key=lambda record: record.signed_units)
        if (
            old.signed_units < 0 < new.signed_units
            and not 0.7 < new.signed_units / -old.signed_units < 1.4
        ):
            old.meaning = new.meaning = Type.SPLIT
            log.remark(
                new, "split_in_trades", "a sale and a purchase of equal value, read as a split."
            )


def _mirror(one: Record, other: Record) -> bool:
    """Whether two rows give the same value, as the old units and the new do."""
    return (
        bool(one.cash)
        and round(abs(one.cash)) == round(abs(other.cash))
        and one.units != other.units
    )


def _start_alike(one: Record, other: Record) -> bool:
    return first_words(one.security, 1) == first_words(other.security, 1)


def settle_splits(booked: Booked, log: Log) -> None:
    """A split happens once, though each account reports it."""
    seen: dict[Hashable, Record] = {}
    for record, (line, *_) in list(booked.items()):
        if line.type is not Type.SPLIT:
            continue
        if (first := seen.setdefault((record.label, line.date), record)) is not record:
            other = booked[first][0]
            if other.units_added and line.units_added and other.units_added != -line.units_added:
                booked[first] = [replace(other, units_added=other.units_added + line.units_added)]
            elif other.ratio != line.ratio:
                continue
            del booked[record]
            log.join(record.row, f"It is one split with line {first.row.line}.")


def fund_reinvestments(booked: Booked) -> None:
    """Add the dividend that a reinvestment spends, unless it has a row of its own."""
    income: dict[str, list[Line]] = defaultdict(list)
    for record, lines in booked.items():
        if lines[0].type in (*INCOME, Type.RETURN_OF_CAPITAL):
            income[record.label].append(lines[0])
    for record, lines in booked.items():
        purchase = lines[0]
        if record.meaning is not Event.REINVESTMENT or purchase.type is not Type.BUY:
            continue
        # A debit to the cash has its credit elsewhere, if only in the statement before.
        if record.total and record.total.value < 0:
            continue
        cost = abs(record.total.value) if record.total and record.total.value else _cost(purchase)
        near = [each for each in income[record.label] if abs(each.date - record.date).days <= _NEAR]
        paid = sum((each.amount or ZERO for each in near), ZERO)
        if cost and paid < cost * Decimal("0.98"):
            lines.insert(0, record.line(Type.DIVIDEND, amount=cost, currency=purchase.currency))


def _cost(line: Line) -> Decimal:
    return round((line.units or ZERO) * (line.price or ZERO) + (line.fee or ZERO), 2)


def drop_repeats(booked: Booked, log: Log) -> None:
    """What is in both the cash table and another counts once, a trade on the earlier day."""
    if len({record.table for record in booked}) < 2:
        return
    waiting: dict[Hashable, list[Record]] = defaultdict(list)
    for record, (line, *_) in list(booked.items()):
        is_trade = line.type in (Type.BUY, Type.SELL)
        # The sections of one report do not overlap.
        if not (record.cash and (is_trade or (line.amount and record.row.cells[1] != "Data"))):
            continue
        alike = waiting[line.type, line.units if is_trade else line.date, abs(record.cash)]
        alike[:] = [other for other in alike if (record.date - other.date).days <= _NEAR]
        twin = next((o for o in alike if o.table != record.table and not _differ(o, record)), None)
        if twin is None:
            alike.append(record)
            continue
        alike.remove(twin)
        kept, dropped = sorted((twin, record), key=lambda each: (not _code(each), not each.price))
        booked[kept] = [replace(each, date=twin.date) for each in booked[kept]]
        del booked[dropped]
        log.skip(dropped.row, f"It is the transaction on line {kept.row.line}, listed again.")


def _code(record: Record) -> str:
    return record.security.symbol or record.security.isin if record.security else ""


def _differ(one: Record, other: Record) -> bool:
    marks = ((_code(r), r.account, r.currency) for r in (one, other))
    return any(a and b and a != b for a, b in zip(*marks, strict=True))


def detach_labels(booked: Booked) -> None:
    """The "security" of a fee or of interest may be only a label, such as "Account fee"."""
    labelled = (*CHARGES, Type.INTEREST, Type.REFUND)
    real = {r.label for r, lines in booked.items() if lines[0].type not in labelled}
    for record, lines in booked.items():
        security = record.security
        if (
            security
            and security.label == security.name != security.symbol
            and security.name not in real
        ):
            booked[record] = [
                replace(n, security=None, note=n.note or security.name) for n in lines
            ]


def part_contracts(booked: Booked, log: Log) -> None:
    """Contracts for 100 under the symbol of shares that are traded too are another security."""
    single = {record.label for record, lines in booked.items() if lines[0].scale == ONE}
    for record, (line, *_) in list(booked.items()):
        if line.scale == CONTRACT and record.label in single and not is_option(record.security):
            del booked[record]
            log.ask(
                record.row,
                f"It trades contracts for 100, but other rows trade {record.label} itself.",
            )
