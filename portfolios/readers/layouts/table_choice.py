"""From all the grids of a file to the one table that is to be read."""

from dataclasses import dataclass

from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Grid, row_text, shortened
from portfolios.readers.cells.headers import Field
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.decisions import Decisions
from portfolios.readers.layouts.column_choice import holds_any, holds_series
from portfolios.readers.layouts.columns import columns_of
from portfolios.readers.layouts.date_columns import date_columns, main_date_column, panels
from portfolios.readers.layouts.reshaping import upright
from portfolios.readers.layouts.tables import Table, tables_in
from portfolios.readers.layouts.trades import lists_trades
from portfolios.readers.limits import MAX_TABLES, check_count
from portfolios.readers.reading import SkippedRow, Unreadable

TRADES = (
    "This is a list of transactions, not a history of prices, returns or yields, and cannot be "
    "imported as a series."
)


@dataclass(frozen=True, eq=False)
class Section:
    """One table, or several side by side, with the stray rows of its sheet."""

    sheet: Grid
    tables: list[Table]
    skipped: list[SkippedRow]

    @property
    def size(self) -> int:
        return max(len(table.rows) for table in self.tables)

    @property
    def first_line(self) -> int:
        return int(self.tables[0].lines(self.tables[0].date_column)[0])


def chosen_tables(grids: list[Grid], decisions: Decisions) -> list[Table]:
    sections = []
    for grid in grids:
        sections += _sections(grid, decisions) if grid.cells.size else []
        check_count(len(sections), MAX_TABLES, "tables")
    if not sections:
        raise Unreadable(_why_none(grids))
    trades = [section for section in sections if any(map(lists_trades, section.tables))]
    readable = [section for section in sections if section not in trades]
    if len(readable) > 1:
        readable = [s for s in readable if _holds_series(s.tables[0])] or readable
    # Beside a list of trades, a few dated figures are balances and not a history.
    if trades and sum(s.size for s in readable) < max(6, sum(s.size for s in trades) / 10):
        raise Unreadable(TRADES)

    chosen = _choose(readable, decisions)
    for section in sections:
        if section is not chosen and section.sheet is chosen.sheet:
            reason = f"Starts another table, of {section.size} rows"
            table = section.tables[0]
            decisions.skip(section.first_line, reason, row_text(table.grid.cells[table.rows[0]]))
    for row in chosen.skipped:
        decisions.skip(row.line, row.reason, row.text)
    if others := [_label(section) for section in sections if section is not chosen]:
        message = f"Read: {_label(chosen)}. Not read: {'; '.join(others[:10])}."
        decisions.note("other_tables", message)
    tables = chosen.tables
    if len(tables) > 1:
        tables = [table for table in tables if _holds_series(table)] or tables
    if len(tables) < len(chosen.tables):
        decisions.note("other_tables", "A table with dates of its own and no prices was not read.")
    _note_unread_distributions(sections, tables, decisions)
    return tables


def _note_unread_distributions(
    sections: list[Section], read: list[Table], decisions: Decisions
) -> None:
    unread = [(s, table) for s in sections for table in s.tables if table not in read][:20]
    paying = [s for s, table in unread if holds_any(columns_of(table), Field.DISTRIBUTION)]
    whole = (Field.DISTRIBUTION, Field.ADJUSTED, Field.RETURN, Field.TOTAL_RETURN)
    if paying and not any(holds_any(columns_of(table), *whole) for table in read):
        decisions.note(
            "distributions_unread",
            f"The file lists distributions apart from the prices ({_label(paying[0])}), and they "
            "were not read. Without them, returns are too low. To count them, put each one in a "
            "Distribution column beside the price of its ex-date.",
        )


def _sections(sheet: Grid, decisions: Decisions) -> list[Section]:
    grid, stray = upright(sheet, decisions)
    if not (columns := date_columns(grid)):
        return []
    if len(columns) > 1 and any(map(lists_trades, tables_in(grid, columns[0])[0])):
        # Trades have many dates, and asking which to use would only delay the refusal.
        columns = columns[:1]
    if beside := panels(grid, columns):
        found = [tables_in(panel, column) for panel, column in beside]
        if all(len(tables) == 1 for tables, _ in found):
            stray += [row for _, skipped in found for row in skipped]
            return [Section(sheet, [tables[0] for tables, _ in found], stray)]
    else:
        found = [tables_in(grid, main_date_column(grid, columns, decisions))]
    return [
        Section(sheet, [table], stray + skipped) for tables, skipped in found for table in tables
    ]


def _holds_series(table: Table) -> bool:
    return holds_series(columns_of(table))


def _choose(sections: list[Section], decisions: Decisions) -> Section:
    """Within a sheet the main table comes first. The order of sheets says nothing."""
    if len(sections) == 1 and not decisions.answer("table"):
        return sections[0]
    largest = max(section.size for section in sections)
    main = [section for section in sections if section.size >= min(6, largest / 2)]
    one_sheet = len({section.sheet for section in main}) == 1
    options = {str(number): _label(section) for number, section in enumerate(sections, 1)}
    inferred = str(sections.index(main[0]) + 1) if one_sheet else None
    listed = ", ".join(f"“{label}” ({number})" for number, label in list(options.items())[:10])
    question = f"The file holds several tables: {listed}. Which one should be read?"
    return sections[int(decisions.settle("table", inferred, question, options)) - 1]


def _label(section: Section) -> str:
    title = section.sheet.name or section.tables[0].title
    if section.sheet.name and section.tables[0].rows[0] > 40:
        title = f"{title}: {section.tables[0].title or f'line {section.first_line}'}"
    return shortened(title, 100) or f"The table at line {section.first_line}"


def _why_none(grids: list[Grid]) -> str:
    rows = [
        (int(lines[0]), cells)
        for grid in grids
        for lines, cells in zip(grid.lines[:50], grid.cells[:50], strict=True)
        if any(cells)
    ]
    if not rows:
        return "The file is empty."
    # A date in a title says nothing about a table of numbers that has none of its own.
    if not any(is_number(c) and not stamp_of(c) for _, cells in rows for c in cells[:50]):
        for line, cells in rows:
            if any(map(stamp_of, cells[:50])):
                return f"Line {line}: “{row_text(cells)}” has a date but no number."
    if len(rows) == 1:
        return f"The file has one line, and no date and value on it: “{row_text(rows[0][1])}”."
    line, cells = next((row for row in rows[1:] if any(map(is_number, row[1][:50]))), rows[1])
    return f"No column of dates was found. Line {line} is “{row_text(cells)}”."
