"""One record to the transactions that it stands for."""

from dataclasses import replace
from decimal import Decimal

from portfolios.domain.display import plain
from portfolios.domain.ledger import CHARGES, INCOME, TRANSFERS, ZERO, Type, fields_of, rounded
from portfolios.readers.statements.figures import ONE, in_pounds
from portfolios.readers.statements.habits import Habits
from portfolios.readers.statements.movements import closing_lines, movement_lines, transfer_line
from portfolios.readers.statements.payments import payment_lines
from portfolios.readers.statements.pricing import trade_lines
from portfolios.readers.statements.records import OVERFLOWS, Empty, Log, Record, Unclear
from portfolios.readers.statements.statement import Line
from portfolios.readers.statements.vocabulary import Event, Skip


def lines_of(record: Record, habits: Habits, log: Log) -> list[Line]:
    """Raises Unclear or Empty for a row that gives none."""
    lines = _lines(record, habits, log)
    if record.overflows and record.row.line not in log.confirmed:
        raise Unclear(OVERFLOWS)
    for value, currency in map(in_pounds, record.refunds):
        lines.append(record.line(Type.REFUND, amount=abs(value), currency=currency, note="Refund"))
    return lines


def _lines(record: Record, habits: Habits, log: Log) -> list[Line]:
    meaning = record.meaning
    if meaning in (Event.CLOSING, Event.WRITE_OFF):
        _require_holding(record)
        return closing_lines(record, habits, log)
    if meaning is None or meaning is Event.TRADE:
        meaning = _side(record, habits, log)
    if meaning is Event.REINVESTMENT:
        if not record.units and record.total and record.total.value < 0:
            raise Empty(Skip.SWEEP.value)
        meaning = Type.BUY if record.units else Type.DIVIDEND
    if meaning in (Type.BUY, Type.SELL):
        _require_holding(record)
        return trade_lines(record, Type(meaning), habits, log)
    if meaning is Type.SPLIT:
        split = _split(record)
        if split.units_added:
            message = "the split's quantity was read as the change in units, not as its ratio."
            log.remark(record, "split_in_units", message)
        return [split]
    if meaning is Event.CREDIT:
        log.remark(record, "credit", "a credit from the broker, entered as interest.")
        return payment_lines(record, Type.INTEREST, habits, log)
    if isinstance(meaning, Type) and meaning not in (*TRANSFERS, Type.EXCHANGE, Type.SPIN_OFF):
        if (
            meaning in CHARGES
            and record.security
            and (record.units or 0) < 0
            and (record.price or record.cash)
        ):
            return _charge_in_units(record, meaning, habits, log)
        if meaning in INCOME and "drip" in record.note.lower().split():
            log.remark(
                record, "drip", "entered as a cash dividend. Add the purchase if it was reinvested."
            )
        if meaning in (Type.DEPOSIT, Type.WITHDRAWAL) and record.moves_units:
            return [transfer_line(record, 1 if meaning is Type.DEPOSIT else -1, log)]
        return payment_lines(record, meaning, habits, log)
    return movement_lines(record, habits, log)


def exact_line(record: Record) -> Line:
    """A row of Betaline's own export, in which nothing is left to work out."""
    if not isinstance(kind := record.meaning, Type):
        raise Unclear("It has no type.")
    given = {
        "fund": record.security,
        "units": record.units,
        "price": record.price and record.price.value,
        "amount": record.amount and record.amount.value,
        "fee": record.fees[0].value if record.fees else None,
        "ratio": record.ratio,
        "to_fund": record.to_security,
        "to_units": record.to_units,
        "to_amount": record.to_amount and record.to_amount.value,
        "to_currency": record.to_amount and record.to_amount.currency,
        "cost_share": record.cost_share,
        "short": record.short,
    }
    needed, optional = fields_of(kind)
    if missing := [name for name in needed if given[name] is None]:
        raise Unclear(f"A {kind.replace('_', ' ')} needs its {' and '.join(missing)}.")
    fields = {name: given[name] for name in (*needed, *optional)}
    for name, value in fields.items():
        if isinstance(value, Decimal) and (
            value < 0 or (not value and name not in ("price", "fee", "cost_share"))
        ):
            raise Unclear(f"Its {name} must be above zero: the type gives the direction.")
    security, received = fields.pop("fund", None), fields.pop("to_fund", None)
    return record.line(kind, security=security, to_security=received, scale=ONE, **fields)


def _side(record: Record, habits: Habits, log: Log) -> Type:
    if record.units and habits.side_in_amount and record.total and record.total.value:
        message = "read as a sale, or as a purchase if the amount is negative."
        log.remark(record, "type_from_sign", message)
        return Type.SELL if record.total.value > 0 else Type.BUY
    if not record.units or not habits.sales_are_negative:
        raise Unclear("It does not say what type of transaction it is.", record.wording.word)
    log.remark(
        record, "type_from_sign", "read as a purchase, or as a sale if the units are negative."
    )
    return Type.BUY if record.units > 0 else Type.SELL


def _require_holding(record: Record) -> None:
    if record.units is None:
        raise Unclear("It does not say how many units.", record.wording.word)
    if not record.units:
        if record.total and record.total.value:
            raise Unclear("It has a total but no units.")
        raise Empty("Its quantity is zero.")
    if not record.security:
        raise Unclear("It names no security.")


def _split(record: Record) -> Line:
    if not record.security:
        raise Unclear("It names no security.")
    ratio, added = record.ratio, record.signed_units
    value = record.amount.value if record.amount else ZERO
    if (
        ratio is None
        and value > 0
        and added in (0, 1)
        and not (record.price and record.price.value > 1)
    ):
        # Wealthfolio keeps the ratio under "amount".
        ratio = value
    if ratio is not None and rounded(ratio) > 0:
        return record.line(Type.SPLIT, ratio=Decimal(plain(rounded(ratio))))
    if not added:
        raise Unclear("The split has neither a ratio nor a change in units.")
    return record.line(Type.SPLIT, units_added=added)


def _charge_in_units(record: Record, kind: Type, habits: Habits, log: Log) -> list[Line]:
    """Units are sold to pay it, so that it counts as a cost and not as money taken out."""
    sale = trade_lines(replace(record, fees=[], taxes=[]), Type.SELL, habits, log)[0]
    amount = (sale.units or ZERO) * (sale.price or ZERO)
    if not amount:
        return [sale]
    return [sale, record.line(kind, amount=amount, currency=sale.currency)]
