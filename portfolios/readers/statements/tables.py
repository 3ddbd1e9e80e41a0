"""Grids cut into tables: a row of headers, and the rows beneath it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from portfolios.domain.currencies import CURRENCIES
from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Grid, row_text
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.limits import MAX_TABLES, check_count
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.headers import CURRENCY_WORD, meaning_of

MAX_HEADERS = 300
MAX_ROWS = 200_000
_MOST_TITLES = 200
_FIGURES = {"units", "amount", "gross", "ratio", "debit", "credit"}
# Sections that list again what others do, or what is owed and not yet paid.
_REPEATING = re.compile(
    r"(?i)(details|accruals|summary|statement of funds|^transaction fees)$|yield enh"
)
_BASE_CURRENCY = re.compile(
    rf"(?i:(?:^|, )(?:(?:base|account|reporting) ?)?{CURRENCY_WORD})[:,]+ ?([A-Z]{{3}})$"
)


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Table:
    # Each is unique and none is blank, so that a mapping can name it.
    headers: list[str]
    grid: Grid
    # How many fields the row of headers had.
    width: int
    rows: list[Row] = field(default_factory=list)
    # The account's, where the lines around the table name it.
    currency: str = ""

    def column(self, at: int) -> list[str]:
        return [row.cells[at] for row in self.rows]


def tables_of(grids: list[Grid], mapped: Mapping[str, str]) -> tuple[list[Table], list[SkippedRow]]:
    """The tables of transactions, or else the likeliest table, and the rows outside them."""
    check_count(sum(len(grid.cells) for grid in grids), MAX_ROWS, "rows")
    tables: list[Table] = []
    outside: list[SkippedRow] = []
    for grid in grids:
        check_count(grid.cells.shape[1], MAX_HEADERS, "columns")
        tables += _cut(grid, mapped, outside)
        check_count(len(tables), MAX_TABLES, "tables")
    if grids and not tables:
        tables, outside = _unknown_table(max(grids, key=lambda grid: grid.cells.size))
    named = {match[1] for row in outside if (match := _BASE_CURRENCY.search(row.text))}
    for table in tables if len(named) == 1 and named <= CURRENCIES else ():
        table.currency = min(named)
    return tables, outside


def _rows(grid: Grid) -> Iterator[Row]:
    if grid.cells.size:
        rows = map(Row, grid.lines[:, 0].tolist(), grid.cells.tolist())
        yield from (row for row in rows if any(row.cells))


def _cut(grid: Grid, mapped: Mapping[str, str], outside: list[SkippedRow]) -> list[Table]:
    tables: dict[tuple[str, ...], Table] = {}
    table = None
    for row in _rows(grid):
        # A report in sections starts each row with the section's name, then "Header" or "Data".
        starts_section = row.cells[1:2] == ["Header"]
        roles = _roles(row.cells, mapped)
        if starts_section and _REPEATING.search(row.cells[0]):
            roles = set()
        if "date" in roles and roles & _FIGURES and len(roles) >= 3:
            key = tuple(row.cells)
            table = tables.setdefault(key, _table(row.cells, grid))
            continue
        if starts_section or len(roles) >= 4:
            table = None
        if table is None:
            outside.append(_outside(row))
        else:
            table.rows.append(row)
    return list(tables.values())


def _roles(cells: list[str], mapped: Mapping[str, str]) -> set[str]:
    if any(cell[:1].isdigit() and cell[-1].isdigit() for cell in cells) or any(
        map(_is_datum, cells)
    ):
        return set()
    roles = {meaning_of(cell).role for cell in cells if cell}
    return (roles | {mapped.get(cell, "") for cell in cells}) - {""}


def _is_datum(cell: str) -> bool:
    return bool(cell) and (is_number(cell) or stamp_of(cell) is not None)


def _table(cells: list[str], grid: Grid) -> Table:
    seen: Counter[str] = Counter()
    headers: list[str] = []
    for place, cell in enumerate(cells, 1):
        header = name = " ".join(cell.split())[:100] or f"Column {place}"
        while header in headers:
            seen[name] += 1
            header = f"{name} ({seen[name] + 1})"
        headers.append(header)
    named = [place for place, cell in enumerate(cells, 1) if cell]
    return Table(headers, grid, max(named, default=len(cells)))


def _unknown_table(grid: Grid) -> tuple[list[Table], list[SkippedRow]]:
    """The headers are the fullest row of words above some figures."""
    rows = list(_rows(grid))
    if not rows:
        return [], []
    figured = [any(map(_is_datum, row.cells)) for row in rows[:_MOST_TITLES]]
    above = [at for at, own in enumerate(figured) if not own and any(figured[at:])]
    top = max(
        above or [0] * (not figured[0]), key=lambda at: sum(map(bool, rows[at].cells)), default=-1
    )
    if top >= 0 and sum(map(bool, rows[top].cells)) > 1:
        table, before, after = _table(rows[top].cells, grid), rows[:top], rows[top + 1 :]
    else:
        start = figured.index(True) if any(figured) else 1
        table, before, after = _table([""] * len(rows[0].cells), grid), rows[:start], rows[start:]
    table.rows = after
    return [table], [_outside(row) for row in before]


def _outside(row: Row) -> SkippedRow:
    return SkippedRow(row.line, "It is not in a table of transactions.", row_text(row.cells))
