"""Single rows that move units without a trade: transfers, spin-offs, write-offs and expiries."""

from dataclasses import replace

from portfolios.domain.ledger import ZERO, Type
from portfolios.readers.statements.figures import Money, in_pounds, summed
from portfolios.readers.statements.habits import Habits
from portfolios.readers.statements.payments import payment_lines
from portfolios.readers.statements.pricing import price_for, trade_lines
from portfolios.readers.statements.records import Empty, Log, Record, Unclear
from portfolios.readers.statements.securities import is_option
from portfolios.readers.statements.statement import Line, Pending, Security
from portfolios.readers.statements.vocabulary import Event, says_lost

_CORPORATE = (Type.EXCHANGE, Type.SPIN_OFF, Event.STOCK_DIVIDEND)


def movement_lines(record: Record, habits: Habits, log: Log) -> list[Line]:
    """A transfer or a corporate action, of units if it has any and else of cash."""
    stated = (record.meaning is Type.TRANSFER_IN) - (record.meaning is Type.TRANSFER_OUT)
    corporate = record.meaning in _CORPORATE
    if record.moves_units:
        if record.cash < 0 < record.signed_units and not (stated or record.wording.direction):
            raise Unclear(
                "Its units and its amount disagree on the direction.", record.wording.word
            )
        if corporate:
            return _corporate_lines(record, habits, log)
        return [transfer_line(record, stated or (1 if record.signed_units > 0 else -1), log)]
    value = record.cash
    if corporate and (value or record.units):
        raise Unclear("It is a corporate action without units or a security.", record.wording.word)
    if not value and not record.units:
        raise Empty("It moves neither units nor cash.")
    if value < 0 or (value and habits.signed and not stated):
        direction = 1 if value > 0 else -1
    else:
        direction = stated or record.wording.direction or 1
    kind = Type.DEPOSIT if direction > 0 else Type.WITHDRAWAL
    return payment_lines(record, kind, habits, log, by_sign=True)


def _corporate_lines(record: Record, habits: Habits, log: Log) -> list[Line]:
    """One for which no other row gives the other side."""
    receives = record.signed_units > 0
    if receives and record.cash < 0:
        return trade_lines(record, Type.BUY, habits, log)
    if receives and record.meaning is not Type.EXCHANGE:
        # As a transfer they would count as money paid in, and the parent's fall as a loss.
        free = _at_zero(record, Type.BUY)
        if record.meaning is Type.SPIN_OFF:
            return [replace(free, pending=Pending.PARENT, text=record.text)]
        message = "units received for nothing, entered as a purchase at a price of 0."
        log.remark(record, "free_units", message)
        return [free]
    if not receives and says_lost(record.text):
        message = (
            "units that were delisted or cancelled with nothing received, entered as a sale at 0. "
            "Change it if you were paid for them or still hold them."
        )
        log.remark(record, "written_off", message)
        return [_at_zero(record, Type.SELL)]
    message = (
        "one side of a merger or conversion whose other side was not found. It is entered as a "
        "transfer, so it counts as money paid in or taken out, and no cost carries over."
    )
    log.remark(record, "corporate_action", message)
    return [transfer_line(record, 1 if receives else -1, log)]


def closing_lines(record: Record, habits: Habits, log: Log) -> list[Line]:
    """A position that ends: at 0, unless the row has cash."""
    if record.meaning is Event.WRITE_OFF:
        # A negative amount is the value that is written off.
        if record.cash > 0 and habits.signed:
            return trade_lines(record, Type.SELL, habits, log)
        return [_at_zero(record, Type.SELL)]
    word = record.wording.word
    if record.cash and habits.signed:
        return trade_lines(record, Type.SELL if record.cash > 0 else Type.BUY, habits, log)
    if record.cash or not (is_option(record.security) or is_option(Security(name=word))):
        raise Unclear("It is not clear whether this ends an option or trades shares.", word)
    written = (record.units or ZERO) > 0 and "exerc" not in word.lower()
    return [replace(_at_zero(record, Type.BUY if written else Type.SELL), pending=Pending.SIDE)]


def _at_zero(record: Record, kind: Type) -> Line:
    currency = in_pounds(Money(ZERO, record.currency)).currency
    fee = summed(record.fees + record.taxes, currency) or None
    units = abs(record.units or ZERO)
    return record.line(kind, units=units, price=ZERO, fee=fee, currency=currency)


def transfer_line(record: Record, direction: int, log: Log) -> Line:
    """Its price is its cost. Brokers write zero for one that they do not know."""
    units, price, currency = abs(record.units or ZERO), None, record.currency
    worth = in_pounds(record.total) if record.total and record.total.value else None
    if record.cost_basis and record.cost_basis.value:
        cost, currency = in_pounds(record.cost_basis)
        price = price_for(abs(cost), units)
    elif record.price and record.price.value:
        value, currency = in_pounds(record.price)
        price = abs(value)
        if worth and worth.currency == currency and round(units * price / abs(worth.value)) == 100:
            price /= 100
    elif worth:
        charges = summed(record.fees + record.taxes, worth.currency)
        value = max(abs(worth.value) - direction * charges, ZERO)
        price, currency = price_for(value, units), worth.currency
    if price and direction > 0 and not (record.cost_basis and record.cost_basis.value):
        message = "units moved in, whose price is taken as their cost. It may be a market value."
        log.remark(record, "cost_assumed", message)
    if not price and is_option(record.security):
        message = "an option, entered as a transfer. If it expired, make it a trade at 0."
        log.remark(record, "option_transferred", message)
    kind = Type.TRANSFER_IN if direction > 0 else Type.TRANSFER_OUT
    fee = summed(record.fees + record.taxes, currency) or None
    return record.line(kind, units=units, price=price, fee=fee, currency=currency)
