"""A plan's open questions, and the plan as JSON for the API and the command."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from portfolios.domain.display import counted, plain, units_text
from portfolios.domain.ledger import Type
from portfolios.domain.notes import Note
from portfolios.readers.statements import as_json
from portfolios.readers.statements.statement import SKIP, Doubt, Unread
from portfolios.services.statements.plan import Opening, Plan, Position, Row

Json = dict[str, Any]


def questions_of(plan: Plan) -> list[Json]:
    """All that keeps the plan from being stored. `topic` is the field that answers each."""
    if plan.statement.questions:
        return [asdict(question) for question in plan.statement.questions]
    by_word: dict[str, list[Unread]] = defaultdict(list)
    for row in () if plan.skips_unread else plan.unread:
        by_word[row.word].append(row)
    return [
        *map(_doubt_question, plan.statement.doubts),
        *(_unread_question(word, rows) for word, rows in by_word.items()),
        *(
            _opening_question(position, position.opening)
            for position in plan.positions
            if position.opening and position.opening.open
        ),
    ]


def notes_of(plan: Plan) -> list[Note]:
    """The plan's own notes, and those that the preview shows as controls."""
    notes = [*plan.statement.notes, *plan.notes]
    for one in () if plan.removed else plan.doubled:
        message = (
            f"The opening position of {units_text(one.units or 0)} of {one.fund} on {one.date} "
            "stood for earlier purchases, which the ledger now has. Until it is removed, they "
            "count twice."
        )
        notes.append(Note("opening_doubled", message))
    for position in plan.positions:
        if (opening := position.opening) and not (opening.required or opening.settled):
            message = f"{opening.reason} The ledger may lack an opening position."
            notes.append(Note("opening_possible", message))
    return notes


def statement_as_json(plan: Plan) -> Json:
    statement, ledger = plan.statement, plan.ledger
    listed = as_json(replace(statement, lines=[row.line for row in plan.rows]))["transactions"]
    return {
        "series": [],
        "transactions": list(map(_transaction, listed, plan.rows)),
        "portfolio": {
            "id": ledger.pk,
            "name": ledger.name,
            "currency": ledger.currency,
            "created": plan.creates_ledger,
        },
        "added": len(plan.additions),
        "known": plan.known,
        "removed": len(plan.removed),
        "by_type": dict(Counter(str(row.line.type) for row in plan.rows)),
        "span": [str(day) for day in plan.span],
        "securities": [one for position in plan.positions for one in _securities(position)],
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


def _transaction(read: Json, row: Row) -> Json:
    """As the file has it, but with the ratio and the price that the ledger stores."""
    if (price := row.transaction.price) and row.match and row.match.fund.per_100:
        read["price"] = plain(price)
    if row.line.units_added:
        read.pop("ratio", None)
        if (ratio := row.transaction.ratio) and ratio != 1:
            read["ratio"] = plain(ratio)
    return {**read, "line": row.line.line, "known": row.known}


def _securities(position: Position) -> list[Json]:
    opening = position.opening and position.opening.transaction
    return [
        {
            "security": match.key,
            "fund": match.fund.pk,
            "name": match.fund.name,
            "currency": match.fund.currency,
            "matched_by": match.by,
            "doubtful": match.doubtful,
            "opening": _text(opening.units) if opening else None,
            "units": _text(position.after),
        }
        for match in position.matches
        if not match.skip
    ]


def _question(topic: str, label: str, message: str, options: dict[str, str], **more: Any) -> Json:
    listed = [{"value": value, "label": text} for value, text in options.items()]
    return dict(topic=topic, label=label, message=message, options=listed, chosen=None, **more)


def _listed(rows: Iterable[Unread]) -> list[Json]:
    return [{"line": row.line, "text": row.text, "reason": row.reason} for row in rows]


def _doubt_question(doubt: Doubt) -> Json:
    more = {"column": doubt.column} if doubt.column else {}
    options = dict(doubt.options)
    return _question(
        doubt.topic, doubt.label, doubt.message, options, rows=_listed(doubt.rows), **more
    )


def _unread_question(word: str, rows: list[Unread]) -> Json:
    listed = _listed(rows)
    count = counted(len(rows), "row")
    if not word:
        message = f"{count} could not be read. Line {rows[0].line}: {rows[0].reason}"
        return _question("skip_unread", "Unread rows", message, {"true": "Skip them"}, rows=listed)
    options = {kind.value: kind.label for kind in Type}
    message = f"What does “{word}” mean ({count})? Line {rows[0].line}: {rows[0].reason}"
    return _question("types", "Type", message, {**options, SKIP: "Skip"}, word=word, rows=listed)


def _opening_question(position: Position, opening: Opening) -> Json:
    units = _text(opening.suggested)
    held = "1 unit was held" if units == "1" else f"{units} units were held"
    options = {units: held} if units else {}
    return _question(
        "openings",
        "Opening position",
        f"{opening.reason} How many were held on {opening.date}? {opening.fault}".strip(),
        {**options, SKIP: "Skip its rows"},
        security=position.match.key,
        date=str(opening.date),
        units=units,
    )
