"""A statement as `import_file --dry-run --json` prints it."""

from collections import defaultdict
from dataclasses import asdict
from decimal import Context, Decimal, localcontext
from typing import Any

from portfolios.domain import ledger
from portfolios.domain.display import plain, units_text
from portfolios.domain.ledger import STEP, ZERO, Entry, Split, Type, exact_ratio, rounded
from portfolios.readers.statements.statement import Line, Statement


def as_json(statement: Statement) -> dict[str, Any]:
    with localcontext(Context(prec=100)):
        ratios, openings = _replay(statement.lines)
    questions: list[dict[str, Any]] = [asdict(choice) for choice in statement.questions]
    questions += map(asdict, statement.doubts)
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


def _transaction(line: Line, ratio: Decimal | None) -> dict[str, Any]:
    figures = {
        "units": line.units or line.units_added,
        "price": line.price,
        "amount": line.amount,
        "fee": line.fee,
        "ratio": line.ratio or ratio,
        "to_units": line.to_units,
        "to_amount": line.to_amount,
        "cost_share": line.cost_share,
    }
    fields = {
        "date": line.date.isoformat(),
        "type": line.type.value,
        "symbol": line.security.label if line.security else "",
        **{name: f"{value:f}" for name, value in figures.items() if value is not None},
        "currency": line.currency,
        "to_symbol": line.to_security.label if line.to_security else "",
        "to_currency": line.to_currency,
        "short": line.short,
        "external_id": line.external_id,
    }
    return {name: value for name, value in fields.items() if value}


def _replay(lines: list[Line]) -> tuple[dict[int, Decimal], list[dict[str, Any]]]:
    """The ratios that the file's own holdings give its splits, and the openings that it lacks."""
    numbers: dict[str, int] = defaultdict(lambda: len(numbers))
    entries = [
        Entry(at, line.date, line.type, numbers[line.security.label], line.units)._replace(
            to_fund=numbers[line.to_security.label] if line.to_security else None,
            to_units=line.to_units,
            short=line.short,
        )
        for at, line in enumerate(lines)
        if line.security
    ]
    by_fund = ledger.by_fund(entries)
    ratios, openings = {}, []
    for label, number in numbers.items():
        splits = {
            Split(one.date, exact_ratio(lines[one.id].ratio or 1)): one.id
            for one in by_fund[number]
            if one.type == Type.SPLIT
        }
        held, lacking, growth = ZERO, ZERO, Decimal(1)
        first: Line | None = None
        for event in ledger.in_order(by_fund[number], list(splits)):
            if isinstance(event, Split):
                line = lines[splits[event]]
                if added := line.units_added:
                    if held * (held + added) <= 0:
                        first = first or line
                    elif not first:
                        ratios[splits[event]] = Decimal(plain(rounded(1 + added / held)))
                held = held * event.ratio.numerator / event.ratio.denominator + (added or ZERO)
                growth = growth * event.ratio.numerator / event.ratio.denominator
            elif event.type in ledger.INCOMING:
                held += event.units or ZERO
            else:
                held -= event.units or ZERO
                if held < -STEP / 2 and not event.short:
                    first, lacking = first or lines[event.id], max(lacking, -held / growth)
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
