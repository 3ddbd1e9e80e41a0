"""A statement as `import_file --dry-run --json` prints it."""

from collections import defaultdict
from dataclasses import asdict
from decimal import Context, Decimal, localcontext
from typing import Any

from portfolios.domain.display import plain, units_text
from portfolios.domain.ledger import DISPOSALS, STEP, ZERO, Type, exact_ratio, rounded
from portfolios.readers.statements.lines import change_in_units
from portfolios.readers.statements.statement import Line, Statement


def as_json(statement: Statement) -> dict[str, Any]:
    with localcontext(Context(prec=100)):
        ratios, openings = _replay(statement.lines)
    questions: list[dict[str, Any]] = [asdict(choice) for choice in statement.questions]
    for row in statement.unread:
        topic = "type" if row.word else "row"
        questions.append(
            {"topic": topic, "message": f"Line {row.line}: {row.reason}", **asdict(row)}
        )
    return {
        "series": [],
        "transactions": [
            _transaction(line, ratios.get(at)) for at, line in enumerate(statement.lines)
        ],
        "notes": [asdict(note) for note in statement.notes],
        "questions": questions + openings,
        "skipped": [asdict(row) for row in statement.skipped],
    }


def _transaction(line: Line, ratio: Decimal | None) -> dict[str, str]:
    figures = {
        "units": line.units or line.units_added,
        "price": line.price,
        "amount": line.amount,
        "fee": line.fee,
        "ratio": line.ratio or ratio,
    }
    fields = {
        "date": line.date.isoformat(),
        "type": line.type.value,
        "symbol": line.security.label if line.security else "",
        **{name: f"{value:f}" for name, value in figures.items() if value is not None},
        "currency": line.currency,
        "external_id": line.external_id,
    }
    return {name: value for name, value in fields.items() if value}


def _replay(lines: list[Line]) -> tuple[dict[int, Decimal], list[dict[str, Any]]]:
    """The ratios that the file's own holdings give its splits, and the openings that it lacks."""
    by_security: dict[str, list[tuple[int, Line]]] = defaultdict(list)
    for at, line in enumerate(lines):
        if line.security and (line.units or line.type is Type.SPLIT):
            by_security[line.security.label].append((at, line))
    ratios, openings = {}, []
    for label, own in by_security.items():
        # As in the ledger, a day's splits come first and its sales last.
        own.sort(key=lambda e: (e[1].date, e[1].type is not Type.SPLIT, e[1].type in DISPOSALS))
        held, lacking, growth = ZERO, ZERO, Decimal(1)
        first: Line | None = None
        for at, line in own:
            if line.ratio:
                ratio = exact_ratio(line.ratio)
                held = held * ratio.numerator / ratio.denominator
                growth = growth * ratio.numerator / ratio.denominator
            elif line.units_added and (held <= 0 or held + line.units_added <= 0):
                first = first or line
            elif line.units_added and not first:
                ratios[at] = Decimal(plain(rounded(1 + line.units_added / held)))
            held += change_in_units(line)
            if held < -STEP / 2:
                first, lacking = first or line, max(lacking, -held / growth)
        if first:
            openings.append(_opening(label, first, lacking))
    return ratios, openings


def _opening(label: str, first: Line, lacking: Decimal) -> dict[str, Any]:
    event = "splits" if first.type is Type.SPLIT else "gives up"
    least = f" At least {units_text(round(lacking, 10))}." if lacking else ""
    return {
        "topic": "opening_position",
        "message": f"On {first.date} the file {event} units of {label} that it never acquired. "
        f"How many were held before it starts?{least}",
        "symbol": label,
        "date": first.date.isoformat(),
        **({"units": plain(round(lacking, 10))} if lacking else {}),
    }
