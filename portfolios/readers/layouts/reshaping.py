"""Turning other layouts into the usual one, where dates run down a column."""

import re
from dataclasses import replace

import numpy as np

from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Cells, Grid
from portfolios.readers.cells.headers import DAY, KEYS, MONTH, QUARTER, YEAR, Field, field_of
from portfolios.readers.cells.numerals import is_number, is_word
from portfolios.readers.cells.words import MONTHS, fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.layouts.date_columns import sample_of
from portfolios.readers.layouts.day_grid import unfolded_days
from portfolios.readers.layouts.digit_dates import with_digit_dates_spelled
from portfolios.readers.layouts.year_grid import unfolded
from portfolios.readers.reading import SkippedRow


def upright(grid: Grid, decisions: Decisions) -> tuple[Grid, list[SkippedRow]]:
    """The grid with a row for each date, and the rows that were left out on the way."""
    if result := unfolded_days(grid):
        return result
    if result := unfolded(grid, decisions) or unfolded(grid.transposed(), decisions):
        return result
    if (top := _row_of_dates(grid)) is not None:
        return _with_few_facts(grid, top).transposed(), []
    if _is_one_period(grid):
        return grid.transposed(), []
    return with_digit_dates_spelled(_with_joined_dates(grid)), []


def _row_of_dates(grid: Grid) -> int | None:
    """The row of dates that heads columns of numbers, if the table runs sideways."""
    sample = grid.cells[:60, sample_of(grid.cells.shape[1])]
    for at, row in enumerate(sample[:-1]):
        stamps = {column: stamp for column, cell in enumerate(row) if (stamp := stamp_of(cell))}
        numbers = sum(is_number(cell) for column, cell in enumerate(row) if column not in stamps)
        if len(set(stamps.values())) < 2 or numbers:
            continue
        below = [cell for cell in sample[at + 1 :, list(stamps)].ravel() if cell]
        bare = any(stamp.bare for stamp in stamps.values())
        if bare and not _numbers_head_columns(sample[at:, list(stamps)]):
            continue
        if sum(map(is_number, below)) > len(below) / 2:
            across = len(set(stamps.values()))
            return None if _dates_down(sample[at + 1 :, 0]) > max(across, 3) else at
    return None


def _dates_down(cells: Cells) -> int:
    """How many dates run down a column in order. Those in a header, as of publication, are few."""
    stamps = [stamp for stamp in map(stamp_of, cells) if stamp and not stamp.bare]
    days = [stamp[:3] for stamp in stamps]
    in_order = any(stamp.open_order for stamp in stamps) or days in (
        sorted(days),
        sorted(days)[::-1],
    )
    return len(set(days)) if in_order else 0


def _with_few_facts(grid: Grid, top: int) -> Grid:
    """Of many facts before the first date, keep the name, and what may qualify the values."""
    header, body = grid.cells[top], grid.cells[top + 1 :]
    first = next(at for at, cell in enumerate(header) if stamp_of(cell))
    facts = body[(body[:, first:] != "").any(axis=1), :first]
    distinct = [
        at
        for at, cells in enumerate(facts.T)
        if len({c for c in cells if is_word(c) and not stamp_of(c)}) >= 0.9 * len(cells)
    ]
    if first <= 3 or not distinct:
        return grid
    fields = [field_of(cell) for cell in header[:first]]
    name = min(distinct, key=lambda at: (fields[at] is not Field.NAME, fields[at] is Field.ISIN))
    kept = [
        at
        for at, cells in enumerate(facts.T)
        if at != name and (fields[at] is Field.ISIN or (len(set(cells)) == 1 and is_word(cells[0])))
    ]
    order = [*kept[-8:], name, *range(first, len(header))]
    cells = grid.cells[:, order]
    cells[top, : len(kept[-8:]) + 1] = [*["Fact:"] * len(kept[-8:]), "Name"]
    return replace(grid, cells=cells, lines=grid.lines[:, order], widths=None)


def _is_one_period(grid: Grid) -> bool:
    """Whether the only date heads a column of numbers, each beside its fund's name."""
    sample = grid.cells[:60, :20]
    dated = [at for at, cell in np.ndenumerate(sample) if (s := stamp_of(cell)) and not s.bare]
    if len(dated) != 1 or not dated[0][1]:
        return False
    row, column = dated[0]
    corner = sample[row, 0]
    naming = not corner or field_of(corner) in (*KEYS, Field.RETURN)
    if not naming and (row or field_of(corner) is Field.DATE):
        return False
    below = [cells for cells in sample[row + 1 :] if cells[column]]
    named = sum(is_number(cells[column]) and any(map(is_word, cells[:column])) for cells in below)
    return named >= len(below) / 2 > 0


def _numbers_head_columns(block: Cells) -> bool:
    """Prices can pass for years or serials, but are not all alike, in order, and above unlikes."""
    shapes = [{re.sub(r"\d", "9", cell) for cell in row} for row in block[:2]]
    days = [stamp[:3] for stamp in map(stamp_of, block[0]) if stamp]
    ordered = days in (sorted(days), sorted(days, reverse=True))
    more_dates = shapes[0] == shapes[1] and all(map(stamp_of, block[1]))
    return len(shapes[0]) == 1 and ordered and not more_dates


def _with_joined_dates(grid: Grid) -> Grid:
    """Make one date of separate columns for the year, the month or quarter, and the day."""
    for at, row in enumerate(grid.cells[:40, :100]):
        headers = [fold(cell) for cell in row]
        year, quarter, month, day = (
            next((column for column, text in enumerate(headers) if part.fullmatch(text)), None)
            for part in (YEAR, QUARTER, MONTH, DAY)
        )
        period = quarter if month is None else month
        if year is None or period is None:
            continue
        below = grid.cells[at + 1 : at + 4, :100]
        if any(stamp and not stamp.bare for stamp in map(stamp_of, below.ravel())):
            return grid
        cells = grid.cells.copy()
        current = ""
        for target in cells[at + 1 :]:
            current = target[year].removesuffix(".0") or current
            if target[period] and re.fullmatch(r"\d{4}", current):
                part = target[period].removesuffix(".0")
                part = f"Q{part[-1]}" if month is None else str(MONTHS.get(fold(part), part))
                target[year] = "-".join([current, part] + ([] if day is None else [target[day]]))
        cells[at:, np.array([c for c in (quarter, month, day) if c is not None])] = ""
        return replace(grid, cells=cells)
    return grid
