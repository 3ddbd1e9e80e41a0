"""A plan's notes, and the plan as JSON for the API and the command."""

from collections import Counter
from dataclasses import asdict, replace
from decimal import Decimal

from portfolios.domain.display import listed, plain, units_text
from portfolios.domain.notes import Note
from portfolios.models import Portfolio, Transaction
from portfolios.readers.statements import as_json
from portfolios.services.statements.instructions import KEEP
from portfolios.services.statements.plan import LedgerPlan, Match, Plan, Position, Row
from portfolios.services.statements.proof import proof_as_json
from portfolios.services.statements.questions import Json, openings_of, questions_of


def remarks_of(plan: Plan) -> list[Note]:
    """The notes that the preview shows as text."""
    divided = plan.portfolio.is_group
    notes = [
        one for one in plan.statement.notes if not (divided and one.code == "several_accounts")
    ]
    if plan.weights or any(one.from_list for one in plan.ledgers):
        notes.insert(0, _assumption(plan))
    elif plan.is_list and (later := [one.key for one in plan.positions if not one.stated]):
        message = (
            "Not compared, since the ledger has opening positions that are later than the list, "
            f"or doubled: {listed(later)}."
        )
        notes.append(Note("not_compared", message))
    return notes + plan.notes


def notes_of(plan: Plan) -> list[Note]:
    """The remarks, and what the preview shows as controls."""
    notes = remarks_of(plan)
    for one in () if plan.removed else plan.doubled:
        message = (
            f"The opening position of {opening_text(one)} on {one.date} stood for earlier "
            "transactions, which the ledger now has. Until it is removed, they count twice."
        )
        notes.append(Note("opening_doubled", message))
    for position, opening in openings_of(plan):
        if not (opening.required or opening.settled):
            message = f"{opening.reason} {position.ledger} may lack an opening position."
            notes.append(Note("opening_possible", message))
    if plan.differences and plan.told.differences == KEEP:
        differing = listed([str(one) for one in plan.differences], 5)
        notes.append(
            Note("positions_differ", f"The ledger differs from the holdings: {differing}.")
        )
    return notes


def opening_text(one: Transaction) -> str:
    if one.units:
        return f"{units_text(one.units)} of {one.fund}"
    return f"{plain(one.amount or 0)} {one.currency} in cash"


def _assumption(plan: Plan) -> Note:
    if plan.weights:
        message = (
            "The allocation’s history assumes today’s holdings, at these weights, throughout. It "
            "is not what you earned: what you have sold is missing from it."
        )
    else:
        message = (
            f"The history starts on {plan.day}, and assumes these holdings throughout, until you "
            "add transactions. For the time before, import those, or make an allocation."
        )
    return Note("holdings_assumed", message)


def statement_as_json(plan: Plan) -> Json:
    statement = plan.statement
    return {
        "series": [],
        "proof": proof_as_json(plan),
        "transactions": [row for one in plan.ledgers for row in _transactions(plan, one)],
        "portfolio": _portfolio(plan.portfolio, created=plan.creates),
        "accounts": [
            {"account": one.account, "added": len(one.additions), "known": one.known}
            | _portfolio(one.ledger, created=one.creates and bool(one.additions))
            for one in plan.ledgers
            if one.account
        ],
        "added": len(plan.additions),
        "known": plan.known,
        "removed": len(plan.removed),
        "by_type": dict(Counter(str(row.line.type) for row in plan.rows)),
        "span": [str(day) for day in plan.span],
        "securities": [
            *(one for own in plan.ledgers for at in own.positions for one in _securities(own, at)),
            *({**_security(one.match), "weight": one.weight} for one in plan.weights),
        ],
        "column_roles": dict(statement.columns),
        "types": dict(statement.types),
        "notes": [asdict(note) for note in notes_of(plan)],
        "questions": questions_of(plan),
        "choices": [asdict(choice) for choice in statement.choices if choice.chosen is not None],
        "skipped": [
            asdict(row) for row in sorted(plan.skipped + plan.joined, key=lambda row: row.line)
        ],
    }


def _text(number: Decimal | None) -> str | None:
    return None if number is None else plain(number)


def _portfolio(one: Portfolio, *, created: bool) -> Json:
    shown = {"id": one.pk, "name": one.name, "currency": one.currency, "kind": str(one.kind)}
    return {**shown, "created": created}


def _transactions(plan: Plan, own: LedgerPlan) -> list[Json]:
    """The file's rows, after the opening positions that its holdings supply."""
    openings = [
        {
            "date": str(one.date),
            "type": str(one.type),
            "symbol": position.match.security.label,
            "units": _text(one.units),
            **({"price": plain(one.price)} if one.price else {}),
            "currency": one.currency,
            "line": None,
            "known": False,
        }
        for position in own.positions
        if (opening := position.opening) and opening.stated and (one := opening.transaction)
    ]
    read = as_json(replace(plan.statement, lines=[row.line for row in own.rows]))["transactions"]
    account = {"account": own.account} if own.account else {}
    return [{**one, **account} for one in (*openings, *map(_transaction, read, own.rows))]


def _transaction(read: Json, row: Row) -> Json:
    """As the file has it, but with the ratio and the price that the ledger stores."""
    if (price := row.transaction.price) and row.match and row.match.fund.per_100:
        read["price"] = plain(price)
    if row.line.units_added:
        read.pop("ratio", None)
        if (ratio := row.transaction.ratio) and ratio != 1:
            read["ratio"] = plain(ratio)
    return {**read, "line": row.line.line, "known": row.known}


def _security(match: Match) -> Json:
    return {
        "security": match.key,
        "fund": match.fund.pk,
        "name": match.fund.name,
        "currency": match.fund.currency,
        "matched_by": match.by,
        "doubtful": match.doubtful,
        "opening": None,
        "units": None,
    }


def _securities(own: LedgerPlan, position: Position) -> list[Json]:
    opening = position.opening and position.opening.transaction
    held = {"opening": _text(opening.units) if opening else None, "units": _text(position.after)}
    if own.account:
        held["account"] = own.account
    return [{**_security(match), **held} for match in position.matches if not match.skip]
