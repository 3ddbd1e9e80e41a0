"""A statement's lines as transactions that are not stored yet."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from portfolios.domain.display import plain
from portfolios.domain.ledger import TRADES, ZERO, Type
from portfolios.models import Transaction
from portfolios.models.transactions import DEAREST_BOND
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.exchanges import UNCHANGED, within_one_fund
from portfolios.readers.statements.statement import Line, Security, Unread
from portfolios.services.statements.marks import is_quoted
from portfolios.services.statements.plan import LedgerPlan, Match, Row

_COPIED = (
    *("date", "type", "units", "price", "amount", "fee", "currency"),
    *("to_units", "to_amount", "to_currency", "cost_share", "short"),
)
_NOT_FACE_VALUE = (
    "Its fund is quoted per 100 of face value, but the row's total shows that its units are not "
    "face value."
)


def take_lines(plan: LedgerPlan, read: list[Line], matches: Mapping[Security, Match]) -> None:
    """Make a row of each line. One that a ledger would refuse joins those not understood."""
    for line in _with_low_quotes(read, matches):
        match, to_match = (matches[s] if s else None for s in (line.security, line.to_security))
        lines = [line]
        if match and to_match and match.number == to_match.number and line.units:
            lines, to_match = within_one_fund(line), None
        if not lines:
            skip(plan, line, UNCHANGED)
        for part in lines:
            row = Row(part, _transaction(plan, part, match, to_match), match, to_match)
            if fault := _fault(row):
                plan.unread.append(Unread(part.line, described(part), fault))
            else:
                plan.rows.append(row)


def _with_low_quotes(lines: list[Line], matches: Mapping[Security, Match]) -> list[Line]:
    """A ledger takes a bond's price of 2 for 200%. Among quotes per 100, it is 2%."""
    quoted = {
        line.security
        for line in lines
        if line.security and matches[line.security].fund.per_100 and is_quoted([line])
    }
    return [
        replace(line, price=line.price / 100)
        if line.security in quoted
        and line.type in TRADES
        and line.price
        and not line.scale
        and line.price <= DEAREST_BOND
        else line
        for line in lines
    ]


def rebook(
    plan: LedgerPlan, row: Row, line: Line, match: Match, to_match: Match | None = None
) -> None:
    """Make the row stand for another line, with the id that it has been given."""
    line = replace(
        line, security=match.security, to_security=to_match.security if to_match else None
    )
    one = _transaction(plan, line, match, to_match)
    one.external_id = row.transaction.external_id
    one.settle()
    row.line, row.transaction, row.match, row.to_match = line, one, match, to_match


def drop_skipped(plan: LedgerPlan) -> None:
    """Leave out the skipped securities. The other side of an exchange still arrives or leaves."""
    kept = []
    for row in plan.rows:
        skipped = [match for match in row.matches if match.skip and not row.known]
        if not skipped or (row.to_match and len(skipped) == 1 and _keep_other_side(plan, row)):
            kept.append(row)
        else:
            skip(plan, row.line, f"You chose to skip {skipped[0].key}.")
    plan.rows = kept


def skip(plan: LedgerPlan, line: Line, reason: str) -> None:
    plan.skipped.append(SkippedRow(line.line, reason, described(line)))


def _keep_other_side(plan: LedgerPlan, row: Row) -> bool:
    assert row.match and row.to_match
    was, spun_off = row.line, row.line.type is Type.SPIN_OFF
    line = replace(was, price=None, amount=None, to_units=None, cost_share=None)
    if row.match.skip:
        kind, price = (Type.BUY, ZERO) if spun_off else (Type.TRANSFER_IN, None)
        rebook(plan, row, replace(line, type=kind, units=was.to_units, price=price), row.to_match)
    elif not spun_off:
        rebook(plan, row, replace(line, type=Type.TRANSFER_OUT), row.match)
    return row.to_match is None


def _transaction(
    plan: LedgerPlan, line: Line, match: Match | None, to_match: Match | None
) -> Transaction:
    return Transaction(
        portfolio=plan.ledger,
        fund=match.fund if match else None,
        to_fund=to_match.fund if to_match else None,
        # A split that is stated in units gets its ratio once the units held are known.
        ratio=line.ratio or Decimal(1) if line.type == Type.SPLIT else None,
        external_id=line.external_id.replace("\0", "")[:200],
        note=line.note.replace("\0", "")[:500],
        **{name: getattr(line, name) for name in _COPIED},
    )


def _fault(row: Row) -> str:
    line = row.line
    if row.match and row.match.fund.per_100 and line.scale and (line.price or 0) > DEAREST_BOND:
        return _NOT_FACE_VALUE
    faults = row.transaction.settle()
    return " ".join(f"{name.capitalize()}: {fault}" for name, fault in faults.items())


def described(line: Line) -> str:
    figures = (line.units, line.price, line.amount, line.ratio, line.units_added, line.to_units)
    labels = [one.label for one in (line.security, line.to_security) if one]
    numbers = [plain(one) for one in figures if one is not None]
    return " ".join([str(line.date), line.type, *labels, *numbers])
