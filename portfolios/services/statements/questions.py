"""What keeps a plan from being stored, asked once for each cause."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, astuple
from typing import Any

from portfolios.domain.display import counted, listed, plain
from portfolios.domain.ledger import Type
from portfolios.readers.statements.statement import SKIP, Doubt, Unread
from portfolios.services.statements.instructions import ADJUST, DIFFERENCES
from portfolios.services.statements.plan import Difference, Opening, Plan, Position

Json = dict[str, Any]


def questions_of(plan: Plan) -> list[Json]:
    """`topic` is the field that answers each."""
    if plan.statement.questions:
        return [asdict(question) for question in plan.statement.questions]
    by_word: dict[str, list[Unread]] = defaultdict(list)
    for row in plan.open_rows:
        by_word[row.word].append(row)
    return [
        *map(_doubt_question, plan.statement.doubts),
        *(_unread_question(word, rows) for word, rows in by_word.items()),
        *(_opening_question(*pair) for pair in openings_of(plan) if pair[1].open),
        *_difference_question(plan),
    ]


def openings_of(plan: Plan) -> list[tuple[Position, Opening]]:
    """The opening positions to ask for or offer: not those that an open row may yet explain."""
    if plan.statement.doubts:
        return []
    unread = "\n".join(row.text for row in plan.open_rows).casefold()
    return [
        (position, position.opening)
        for position in plan.positions
        if position.opening and not (unread and _is_named(position, unread))
    ]


def differences_of(plan: Plan) -> list[Difference]:
    """Any row that is still open may be the sale that is missing."""
    return [] if plan.statement.doubts or plan.open_rows else plan.differences


def difference_options(plan: Plan) -> dict[str, str]:
    mendable = all(one.mend for one in plan.differences)
    return {value: label for value, label in DIFFERENCES.items() if mendable or value != ADJUST}


def _is_named(position: Position, text: str) -> bool:
    codes = {code.casefold() for match in position.matches for code in astuple(match.security)}
    present = (code for code in codes if code and code in text)
    return any(re.search(rf"(?<!\w){re.escape(code)}(?!\w)", text) for code in present)


def _question(topic: str, label: str, message: str, options: dict[str, str], **more: Any) -> Json:
    offered = [{"value": value, "label": text} for value, text in options.items()]
    return dict(topic=topic, label=label, message=message, options=offered, chosen=None, **more)


def _rows(rows: Iterable[Unread]) -> list[Json]:
    return [{"line": row.line, "text": row.text, "reason": row.reason} for row in rows]


def _doubt_question(doubt: Doubt) -> Json:
    more = {"column": doubt.column} if doubt.column else {}
    options = dict(doubt.options)
    return _question(
        doubt.topic, doubt.label, doubt.message, options, rows=_rows(doubt.rows), **more
    )


def _unread_question(word: str, rows: list[Unread]) -> Json:
    shown = _rows(rows)
    count = counted(len(rows), "row")
    if not word:
        message = f"{count} could not be read. Line {rows[0].line}: {rows[0].reason}"
        return _question("skip_unread", "Unread rows", message, {"true": "Skip them"}, rows=shown)
    options = {kind.value: kind.label for kind in Type}
    message = f"What does “{word}” mean ({count})? Line {rows[0].line}: {rows[0].reason}"
    return _question("types", "Type", message, {**options, SKIP: "Skip"}, word=word, rows=shown)


def _opening_question(position: Position, opening: Opening) -> Json:
    units = None if opening.suggested is None else plain(opening.suggested)
    held = "1 unit was held" if units == "1" else f"{units} units were held"
    options = {units: held} if units else {}
    where = "" if position.key == position.match.key else f" in {position.ledger}"
    return _question(
        "openings",
        "Opening position",
        f"{opening.reason} How many were held{where} on {opening.date}? {opening.fault}".strip(),
        {**options, SKIP: "Skip its rows"},
        security=position.key,
        date=str(opening.date),
        units=units,
    )


def _difference_question(plan: Plan) -> list[Json]:
    differences, options = differences_of(plan), difference_options(plan)
    if not differences or plan.told.differences in options:
        return []
    message = (
        "The ledger would hold what the holdings do not have, and no opening position explains "
        f"that: {listed([str(one) for one in differences], 5)}. A sale, a transfer or a split may "
        "be missing."
    )
    return [_question("differences", "Positions that differ", message, options)]
