"""An exchange's table of days by months, with the year above it, unfolded into one row a day."""

import re
from dataclasses import replace

from portfolios.readers.cells.grid import Grid, row_text
from portfolios.readers.cells.headers import DAY
from portfolios.readers.cells.numerals import is_missing, is_number
from portfolios.readers.cells.words import fold
from portfolios.readers.layouts.year_grid import periods_in
from portfolios.readers.reading import SkippedRow, Unreadable

_YEAR = re.compile(r"(?<![\d.,])(?:19|20)\d\d(?![\d.,]\d|\d)")


def unfolded_days(grid: Grid) -> tuple[Grid, list[SkippedRow]] | None:
    """None unless a row of months has the days of a month beneath. Each year may have a block."""
    if not 4 <= grid.cells.shape[1] <= 60 or not _has_days(grid):
        return None
    rows, lines, stray = [], [], []
    months: dict[int, str] = {}
    name, year = "", "".join(_YEAR.findall(grid.name)[:1])
    for cells, line in zip(grid.cells, grid.lines[:, 0].tolist(), strict=True):
        text = row_text(cells)
        if months and (day := _day(cells[0])):
            if not year:
                raise Unreadable(
                    f"Line {line} has days by months, but no year. Write the year above the table."
                )
            for at, month in months.items():
                if not is_missing(cells[at]):
                    rows.append([f"{year}-{month}-{day:02}", cells[at]])
                    lines.append(line)
        elif heading := periods_in(cells):
            months, year = heading, "".join(_YEAR.findall(cells[0])[:1]) or year
        elif sum(map(is_number, cells)) > 1:
            stray.append(SkippedRow(line, "A total or summary", text))
        elif text:
            if len(years := set(_YEAR.findall(text))) == 1:
                year = min(years)
                name = name or _YEAR.sub("", text).strip(" -–,:()")
            stray.append(SkippedRow(line, "A title, note or footer", text))
    order = sorted(range(len(rows)), key=lambda at: rows[at][0])
    result = Grid.of(
        [["Date", name or "Value"], *(rows[at] for at in order)], [1, *(lines[at] for at in order)]
    )
    return replace(grid, cells=result.cells, lines=result.lines.copy(), widths=None), stray


def _has_days(grid: Grid) -> bool:
    for top, header in enumerate(grid.cells[:60]):
        if (months := periods_in(header)) and 0 not in months and "Q1" not in months.values():
            days = [day for cell in grid.cells[top + 1 : top + 33, 0] if (day := _day(cell))]
            # Two-digit years could pass for a few days, but not for a whole month of them.
            return bool(days and DAY.fullmatch(fold(header[0]))) or days[:31] == [*range(1, 32)]
    return False


def _day(cell: str) -> int:
    return int(cell) if re.fullmatch(r"0?[1-9]|[12]\d|3[01]", cell, re.ASCII) else 0
