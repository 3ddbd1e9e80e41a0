"""How far the file bears out what was booked, and the questions that are left."""

from collections import defaultdict
from decimal import Decimal

from portfolios.domain.display import counted
from portfolios.domain.ledger import ZERO, Type
from portfolios.readers.decisions import label_of, options_of
from portfolios.readers.statements.checks.balances import Step, walk_balances
from portfolios.readers.statements.figures import same_currency
from portfolios.readers.statements.records import Booked, Log, Record
from portfolios.readers.statements.rows import RowReader
from portfolios.readers.statements.statement import Doubt, Line, Proof, Unread

_RECEIVED = (Type.DIVIDEND, Type.INTEREST, Type.DEPOSIT, Type.REFUND, Type.RETURN_OF_CAPITAL)
_CASH = {**dict.fromkeys((*_RECEIVED, Type.EXCHANGE, Type.SELL), 1)}
_CASH |= dict.fromkeys((Type.BUY, Type.FEE, Type.TAX, Type.WITHDRAWAL, Type.CONVERSION), -1)
_QUESTIONS = {
    "mismatch": "The figures do not add up in {rows}. If no column is misread, what is right?",
    "balance": "The running balance does not follow from the rows at {places}. Rows may be "
    "missing from the file, or a column may be misread.",
    "fills": "In {rows}, a trade equals those beside it, as an order does its fills. Is it one?",
    "currency_of": "In {rows}, the price was converted to give the total. Which of the two is "
    "the currency in the row that of?",
    "amounts": "In {rows}, nothing shows whether the amount is before or after fees and taxes. "
    "Which is it?",
}


def prove(
    readers: list[RowReader], booked: Booked, log: Log, held: Proof
) -> tuple[Proof, list[Doubt]]:
    """`held` is the proof of the file's holdings."""
    doubts: list[Doubt] = []
    balanced: list[bool] = []
    for number, reader in enumerate(readers):
        follows = _check_balance(
            reader, {r.row.line: r for r in booked if r.table == number}, booked, log
        )
        balanced += [] if follows is None else [follows]
        doubts += reader.columns.doubts
    if balanced and all(balanced):
        log.doubts.pop("amounts", None)
        if not log.decisions.answer("fills"):
            log.doubts.pop("fills", None)
    doubts = list({doubt.column: doubt for doubt in doubts}.values())
    asks_columns = bool(doubts)
    for topic, rows in log.doubts.items():
        if log.decisions.answer(topic):
            log.decisions.settle(topic, None)
        elif not asks_columns and not (topic == "balance" and (doubts or log.unread)):
            # Otherwise it may have the same cause as a question that is asked already.
            doubts.append(_doubt(topic, rows))
    lines = {record.row.line for record in booked}
    wrong = {record.row.line for record in log.contradicted} & lines
    unused = [r.table.headers[at] for r in readers for at in r.columns.unused]
    own = held if not booked else Proof()
    proof = Proof(
        rows=len(lines) + own.rows + own.contradicted,
        confirmed=len(lines & log.confirmed - wrong) + own.confirmed,
        contradicted=len(wrong) + own.contradicted,
        balanced=all(balanced) if balanced else None,
        unused=tuple(dict.fromkeys([*unused, *held.unused])),
        cash=_net_cash(booked),
    )
    return proof, doubts


def _doubt(topic: str, rows: list[Unread]) -> Doubt:
    message = _QUESTIONS[topic].format(
        rows=counted(len(rows), "row"), places=counted(len(rows), "place")
    )
    rows = sorted(rows, key=lambda row: row.line)
    first = f" Line {rows[0].line}: {rows[0].reason}" if topic in ("mismatch", "balance") else ""
    return Doubt(topic, label_of(topic), message + first, options_of(topic), rows=tuple(rows))


def _check_balance(
    reader: RowReader, records: dict[int, Record], booked: Booked, log: Log
) -> bool | None:
    if reader.columns.one("balance") is None:
        return None
    steps = []
    for row, day, amount, balance in reader.balances():
        currency = next((money.currency for money in (balance, amount) if money), "")
        stated = amount.value if amount else ZERO
        moves: tuple[Decimal, ...] = (stated, ZERO, -stated)
        if (record := records.get(row.line)) and record not in log.joint:
            cash = _cash_of(record, booked[record])
            if all(same_currency(code, currency) for code in cash) or len(cash) == 1:
                moves = (sum(cash.values(), ZERO),)
        steps.append(
            Step(row, day, reader.cell(row, "account"), currency, moves, balance and balance.value)
        )
    walk = walk_balances(steps)
    log.confirmed.update(row.line for row in walk.confirmed)
    for row, reason in walk.breaks:
        log.doubt("balance", row, reason)
    return not walk.breaks if walk.breaks or walk.confirmed else None


def _cash_of(record: Record, lines: list[Line], *, named: bool = False) -> dict[str, Decimal]:
    """What a row moved, in the currency in which it was settled, or else one that is `named`."""
    cash: dict[str, Decimal] = defaultdict(Decimal)
    if record.settled and (record.settled.currency or not named):
        cash[record.settled.currency] = record.settled.value
        lines = [line for line in lines if line.currency not in (lines[0].currency, *cash)]
    for line in lines:
        size = line.amount or ZERO
        if line.type in (Type.BUY, Type.SELL):
            size = (line.units or ZERO) * (line.price or ZERO)
        cash[line.currency] += _CASH.get(line.type, 0) * size - (line.fee or ZERO)
        if line.to_amount:
            cash[line.to_currency] += line.to_amount
    return cash


def _net_cash(booked: Booked) -> dict[str, Decimal]:
    cash: dict[str, Decimal] = defaultdict(Decimal)
    for record, lines in booked.items():
        for currency, amount in _cash_of(record, lines, named=True).items():
            cash[currency] += amount
    return {code: round(total, 2) for code, total in sorted(cash.items()) if total or code}
