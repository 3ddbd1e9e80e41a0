"""The tables in a grid: runs of dated rows, each under its own header."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from portfolios.domain.periods import Frequency, Ints
from portfolios.readers.cells.date_spellings import Stamp, stamp_of
from portfolios.readers.cells.grid import Cells, Grid, row_text, shortened
from portfolios.readers.cells.headers import TOTAL, Field, field_of
from portfolios.readers.cells.numerals import is_number, is_word
from portfolios.readers.cells.words import fold
from portfolios.readers.layouts.headings import Heading, heading_of
from portfolios.readers.limits import MAX_HEADERS, MAX_TABLES, check_count
from portfolios.readers.reading import SkippedRow

_BROKEN_DATE = re.compile(
    r"^\w+[-/.]\w+[-/.]\d|^\d{4}[-/]|^\d{5,}$|^\d\d?[-. ]+[^\W\d]+[-. ]+\d{4}"
)
_NOT_FINITE = re.compile(r"[-+]?(nan|inf(inity)?)|#.*", re.I)


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    date_column: int
    # The rows of the grid that are data.
    rows: Ints
    heading: Heading
    # Why it cannot be read. That matters only if this is the table chosen.
    fault: str = ""

    def cells(self, column: int) -> Cells:
        return self.grid.cells[self.rows, column]

    def lines(self, column: int) -> Ints:
        return self.grid.lines[self.rows, column]

    @property
    def facts(self) -> dict[str, str]:
        return {**self.grid.facts, **self.heading.facts}

    @property
    def title(self) -> str:
        """The line above the header, if it is short enough to be a title."""
        last = self.heading.titles[-1] if self.heading.titles else ""
        return last if len(last) <= 80 and not last.endswith(".") else ""


def tables_in(grid: Grid, date_column: int) -> tuple[list[Table], list[SkippedRow]]:
    """The tables, and the rows that are neither their headers nor their data."""
    codes, texts = pd.factorize(grid.cells[:, date_column])
    stamps = [stamp_of(text) for text in texts]
    dated = np.flatnonzero(np.array([stamp is not None for stamp in stamps])[codes])
    per_year = np.array([min(s.precision.per_year, 12) if s else 0 for s in stamps])[codes]
    unused = (grid.cells != "").any(axis=1)
    tables: list[Table] = []
    top = 0
    for rows in _runs(grid, dated, date_column):
        # Among finer dates, a row that names only a year or a quarter is a subtotal.
        rows = rows[per_year[rows] >= np.median(per_year[rows])]
        if not (value_columns := _value_columns(grid, rows, date_column)).size:
            continue
        rows = _without_footer(grid, rows, date_column, value_columns)
        above = _aligned_header(grid, top, rows, date_column)
        heading = heading_of(above, date_column, value_columns)
        unused[rows] = False
        unused[[top + row for row in heading.rows]] = False
        header_row = None if heading.main_row is None else top + heading.main_row
        fault = _undated_values(grid, top, rows, date_column, header_row, value_columns)
        fault = fault or _overlong_row(grid, rows, header_row)
        table = Table(grid, date_column, rows, heading, fault)
        if tables and heading.main_row is None:
            table = replace(table, heading=replace(heading, labels=tables[-1].heading.labels))
        if tables and _continues(tables[-1], table):
            rows, earlier = np.concatenate([tables[-1].rows, rows]), tables.pop()
            table = replace(earlier, rows=rows, fault=earlier.fault or fault)
        tables.append(table)
        check_count(len(tables), MAX_TABLES, "tables")
        top = rows[-1] + 1
    return tables, [_skipped(grid, row, date_column) for row in np.flatnonzero(unused)[:20_000]]


def _without_footer(grid: Grid, rows: Ints, date_column: int, value_columns: Ints) -> Ints:
    """A footer may hold dates: that of the download, or that of the highest price again."""
    for cut in np.flatnonzero(np.diff(rows) > 1)[-5:] + 1:
        if len(rows) - cut > min(5, cut / 2):
            continue
        below, dates = rows[cut:], grid.cells[:, date_column]
        captioned = any(map(is_word, dates[rows[cut - 1] + 1 : below[0]]))
        above = set(dates[rows[:cut]])
        again = captioned and len(above) == cut and set(dates[below]) <= above
        named = any(is_word(c) and not stamp_of(c) for c in grid.cells[below, :20].ravel())
        if (again and not named) or not any(
            map(is_number, grid.cells[np.ix_(below, value_columns)].ravel())
        ):
            return rows[:cut]
    return rows


def _is_coarse(stamp: Stamp | None) -> bool:
    return stamp is not None and Frequency.MONTHLY.finer_than(stamp.precision)


def _runs(grid: Grid, dated: Ints, date_column: int) -> list[Ints]:
    """Cut the dated rows at each new header, and at each title after which dates start again."""
    cuts = [0]
    for after in (np.flatnonzero(np.diff(dated) > 1) + 1).tolist():
        between = grid.cells[dated[after - 1] + 1 : dated[after]][-20:]
        again = any(between[-1]) and _start_alike(grid, dated[cuts[-1] :], dated[after:])
        if again or any(_is_header(row, date_column, alone=len(between) == 1) for row in between):
            cuts.append(after)
            check_count(len(cuts), MAX_HEADERS, "header rows")
    return np.split(dated, cuts[1:]) if dated.size else []


def _start_alike(grid: Grid, one: Ints, other: Ints) -> bool:
    """Whether two runs open with the same dates, and no name in the rows tells them apart."""

    def opening(rows: Ints) -> list[list[str]]:
        return [[c for c in row if is_word(c) or stamp_of(c)] for row in grid.cells[rows[:2], :20]]

    first = opening(one)
    return len(first) == 2 and first[0] != first[1] and first == opening(other)


def _is_header(row: Cells, date_column: int, *, alone: bool) -> bool:
    label = row[date_column]
    others = [cell for at, cell in enumerate(row[:200]) if cell and at != date_column]
    if others and field_of(label) is Field.DATE:
        return True
    words = sum(is_word(cell) for cell in others)
    # A single text is a remark if nothing sets it apart, and a caption if it leads an empty row.
    caption = words == 1 and (alone or (not label and bool(row[0]) and len(row) > 2))
    return words > len(others) / 2 and not caption and not _BROKEN_DATE.search(label)


def _value_columns(grid: Grid, rows: Ints, date_column: int) -> Ints:
    sample = rows[np.unique(np.linspace(0, len(rows) - 1, 12).astype(np.int64))]

    def holding_numbers(among: Ints) -> list[int]:
        return [
            at
            for at in range(grid.cells.shape[1])
            if at != date_column
            and any(is_number(c) or _NOT_FINITE.fullmatch(c) for c in grid.cells[among, at] if c)
        ]

    return np.array(holding_numbers(sample) or holding_numbers(rows), dtype=np.int64)


def _aligned_header(grid: Grid, top: int, rows: Ints, date_column: int) -> Cells:
    """The rows above the data. A header one field short has lost the blank over the dates."""
    above = grid.cells[top : rows[0]].copy()
    if _lacks_corner(grid, rows[0] - 1, rows) and date_column == 0 and len(above):
        above[-1] = np.roll(above[-1], 1)
    return above


def _lacks_corner(grid: Grid, header_row: int, rows: Ints) -> bool:
    if grid.widths is None or grid.separator == "," or header_row < 0:
        return False
    width, first = grid.widths[header_row], grid.cells[header_row, 0]
    if not width or not (grid.widths[rows] == width + 1).all():
        return False
    has_last = any(grid.cells[rows, width])
    return has_last and bool(first) and field_of(first) is not Field.DATE and len(first) < 30


def _undated_values(
    grid: Grid, top: int, rows: Ints, date_column: int, header_row: int | None, columns: Ints
) -> str:
    """A row of values whose date is garbled or absent is damage, not a footer."""
    start = max(top, rows[0] - 3) if header_row is None else header_row + 1
    near = np.setdiff1d(np.arange(start, min(rows[-1] + 4, len(grid.cells))), rows)
    for row in near[(grid.cells[near] != "").any(axis=1)]:
        label, line = grid.cells[row, date_column], grid.lines[row, date_column]
        if _is_unsplit(label):
            return f"Line {line}: “{shortened(label)}” is not separated like the other lines."
        if not any(map(is_number, grid.cells[row, columns])) or stamp_of(label):
            continue
        if TOTAL.search(fold(row_text(grid.cells[row]))):
            continue
        if rows[0] < row < rows[-1] or _BROKEN_DATE.search(label):
            if label:
                return f"Line {line}: “{shortened(label)}” is not a date."
            return f"Line {line} has values but no date: “{row_text(grid.cells[row])}”."
    return ""


def _is_unsplit(label: str) -> bool:
    """Whether a date and its value share a cell."""
    day, *rest = re.split(r"[\s;,|]+", label, maxsplit=1)
    return bool(rest) and stamp_of(day) is not None and is_number(rest[0])


def _overlong_row(grid: Grid, rows: Ints, header_row: int | None) -> str:
    """An unquoted thousands mark or decimal comma moves every later value one column on."""
    if grid.widths is None or grid.separator not in (",", " "):
        return ""
    if header_row is not None and _lacks_corner(grid, header_row, rows):
        return ""
    usual = np.median(grid.widths[rows]) if header_row is None else grid.widths[header_row]
    for row in rows[grid.widths[rows] > usual]:
        if any(map(is_number, grid.cells[row, int(usual) :])):
            return (
                f"Line {grid.lines[row, 0]} has more values than the table has columns: "
                f"“{row_text(grid.cells[row])}”. Put quotes around numbers that hold a comma."
            )
    return ""


def _continues(earlier: Table, later: Table) -> bool:
    """Whether a header is only repeated, as on each page of a report or above each year."""
    titles = " ".join(later.heading.titles)
    named = re.search(r"[^\W\d]", re.sub(r"(?i)\b(page|of|total)\b", "", titles))
    if named or earlier.heading.labels != later.heading.labels:
        return False
    one, other = (stamp_of(table.cells(table.date_column)[0]) for table in (earlier, later))
    return bool(one and other and one.precision is other.precision)


def _skipped(grid: Grid, row: int, date_column: int) -> SkippedRow:
    cells = grid.cells[row]
    label, text = cells[date_column], row_text(cells)
    reason = "A title, note or footer"
    if any(map(is_number, cells[:200])):
        is_total = TOTAL.search(fold(text)) or _is_coarse(stamp_of(label))
        reason = "A total or summary" if is_total else "No date"
    elif stamp_of(label):
        reason = "No value"
    return SkippedRow(int(grid.lines[row, date_column]), reason, text)
