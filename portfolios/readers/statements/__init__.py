"""Read transactions from brokers' statements and other trackers' exports. No Django.

Grids are cut into `tables`, whose `columns` get roles. Their `rows` become records, each record
becomes `lines`, and rows that belong together are then settled as `pairs`. Each step is a
hypothesis, which `checks` hold against the file's own figures.
"""

import hashlib
import logging
from collections import defaultdict
from contextlib import suppress
from decimal import Context, Decimal, localcontext

from portfolios.readers.cells.grid import row_text, shortened
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import Decisions, OpenQuestion
from portfolios.readers.reading import Answers, SkippedRow, Unreadable
from portfolios.readers.statements.booking import book, with_ids
from portfolios.readers.statements.checks.proof import prove
from portfolios.readers.statements.columns import columns_of
from portfolios.readers.statements.detection import is_statement
from portfolios.readers.statements.records import Log
from portfolios.readers.statements.report import as_json
from portfolios.readers.statements.rows import RowReader
from portfolios.readers.statements.sources import read_source
from portfolios.readers.statements.statement import (
    Doubt,
    Holding,
    JoinedRow,
    Line,
    Mappings,
    Proof,
    Security,
    Statement,
)
from portfolios.readers.statements.tables import Table, tables_of
from portfolios.readers.statements.two_sided import (
    CLOSED_POSITIONS,
    lists_closed_positions,
    one_sided,
)
from portfolios.readers.statements.vocabulary import Skip

__all__ = ["Mappings", "Statement", "as_json", "is_statement", "read_statement"]

logger = logging.getLogger(__name__)
_NO_MAPPINGS = Mappings()


def read_statement(
    content: bytes,
    *,
    filename: str = "",
    answers: Answers | None = None,
    mappings: Mappings = _NO_MAPPINGS,
) -> Statement:
    """Raises `Unreadable`, and nothing else. While a question is open there are no lines."""
    decisions = Decisions(answers)
    try:
        with localcontext(Context(prec=60)):
            return _read(content, mappings, decisions)
    except OpenQuestion:
        return Statement(choices=list(decisions.choices.values()), notes=decisions.notes)
    except Unreadable:
        raise
    except Exception as error:
        logger.exception("The reader of statements failed on %r", filename)
        raise Unreadable("The file is laid out in a way that could not be read.") from error


def _read(content: bytes, mappings: Mappings, decisions: Decisions) -> Statement:
    source = read_source(content, decisions)
    tables, skipped = tables_of(source.grids, mappings.columns)
    tables = list(map(one_sided, tables))
    closed = list(filter(lists_closed_positions, tables))
    if closed and len(closed) == len(tables) and not source.holdings:
        raise Unreadable(CLOSED_POSITIONS)
    tables = [table for table in tables if not lists_closed_positions(table)]
    skipped += [
        SkippedRow(r.line, CLOSED_POSITIONS, row_text(r.cells)) for t in closed for r in t.rows
    ]
    skipped += source.skipped
    unread = [row for row in source.unread if row.line not in mappings.skipped_lines]
    skipped += [
        SkippedRow(r.line, Skip.BY_USER.value, r.text)
        for r in source.unread
        if r.line in mappings.skipped_lines
    ]
    if not (tables or source.holdings or source.unread):
        raise Unreadable("The file holds no table.")
    log = Log(decisions)
    readers = [RowReader(t, columns_of(t, mappings.columns), mappings, log) for t in tables]
    ready = [reader for reader in readers if _has_enough_columns(reader, log)]
    lines: list[Line] = []
    proof, doubts = Proof(), list[Doubt]()
    with suppress(OpenQuestion):
        booked = book(ready, log)
        lines = with_ids(booked)
        proof, doubts = prove(ready, booked, log, source.proof)
    log.write_notes()
    skipped += [SkippedRow(row.line, reason, row_text(row.cells)) for row, reason in log.skipped]
    skipped += [JoinedRow(row.line, reason, row_text(row.cells)) for row, reason in log.joined]
    columns: dict[str, str] = {}
    examples: dict[str, str] = {}
    for reader in readers:
        for at, header in enumerate(reader.table.headers):
            example = next((row.cells[at] for row in reader.table.rows if row.cells[at]), "")
            if example or header != f"Column {at + 1}":
                columns[header] = columns.get(header) or reader.columns.roles[at]
                examples[header] = examples.get(header) or shortened(example)
    return Statement(
        layout=_layout(tables[0]) if tables else "",
        columns=columns,
        examples=examples,
        types={word: kind for reader in readers for word, kind in reader.types.items()},
        lines=lines,
        unread=sorted(log.unread + unread, key=lambda row: row.line),
        skipped=sorted(skipped, key=lambda row: row.line),
        stated_positions=_positions(source.holdings),
        holdings=source.holdings,
        doubts=doubts,
        proof=proof,
        choices=list(decisions.choices.values()),
        notes=decisions.notes,
    )


def _positions(holdings: list[Holding]) -> dict[Security, Decimal]:
    units: dict[Security, Decimal] = defaultdict(Decimal)
    for holding in holdings:
        if holding.security:
            units[holding.security] += holding.units
    return dict(units)


def _has_enough_columns(reader: RowReader, log: Log) -> bool:
    roles = set(reader.columns.roles)
    needs = {
        "the date": {"date"},
        "the units or the amount": {"units", "amount", "gross", "ratio", "debit", "credit"},
        "the type": {"type", "units"},
    }
    if missing := [what for what, any_one in needs.items() if not roles & any_one]:
        message = f"No column was found for {', or for '.join(missing)}. Say what each one holds."
        log.decisions.note("columns_missing", message)
        for row in reader.table.rows:
            log.ask(row, f"No column was found for {missing[0]}.")
    return not missing


def _layout(table: Table) -> str:
    named = [fold(h) for at, h in enumerate(table.headers, 1) if h != f"Column {at}"]
    return hashlib.sha256("|".join(named or table.headers).encode()).hexdigest()[:32]
