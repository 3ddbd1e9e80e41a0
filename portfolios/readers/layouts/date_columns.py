"""Which columns of a grid hold dates."""

from itertools import pairwise

import numpy as np

from portfolios.domain.periods import Ints
from portfolios.readers.cells.date_spellings import Stamp, stamp_of
from portfolios.readers.cells.dates import is_ordered
from portfolios.readers.cells.grid import Cells, Grid
from portfolios.readers.cells.headers import Field, field_of
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.decisions import Decisions

_PLAIN_DATE = any_of("date, datum, data, fecha, dato")
_CLOSING_DATE = any_of(r"end\w*, to, bis, fin, ex, nav, as of, valuation")


def sample_of(count: int) -> Ints:
    """The first positions, where headers are, and some spread over the rest."""
    return np.union1d(np.arange(min(count, 40)), np.linspace(0, count - 1, 60).astype(np.int64))


def date_columns(grid: Grid) -> list[int]:
    sample = grid.cells[sample_of(len(grid.cells))]
    filled = np.flatnonzero((sample != "").any(axis=0))
    certain: dict[int, int] = {}
    possible: dict[int, int] = {}
    for column in filled.tolist():
        cells = sample[:, column]
        stamps = [stamp for stamp in map(stamp_of, cells) if stamp]
        if not stamps:
            continue
        spelled = sum(not stamp.bare for stamp in stamps)
        numbers = [cell for cell in cells if is_number(cell)]
        if len(stamps) >= 0.8 * (len(numbers) + spelled) and _date_header(cells):
            certain[column] = len(stamps)
        elif spelled > len(numbers):
            certain[column] = spelled
        elif _numbers_are_dates(numbers, stamps, leading=column == filled[0]):
            possible[column] = len(stamps)
    if possible and max(possible.values()) > 2 * max(certain.values(), default=0):
        return [max(possible, key=possible.__getitem__)]
    # A date or two among the title rows does not make a column of them.
    most = max(certain.values(), default=0)
    return [
        column
        for column, count in certain.items()
        if count > min(3, most / 2) or (count > 1 and _date_header(sample[:, column]))
    ]


def panels(grid: Grid, columns: list[int]) -> list[tuple[Grid, int]] | None:
    """Tables that stand side by side, each with its own date column; None if there is one."""
    sample = grid.cells[sample_of(len(grid.cells))]
    edges = [-1, *columns, sample.shape[1]]
    before, *between, after = (
        any(map(is_number, sample[:, left + 1 : right].ravel())) for left, right in pairwise(edges)
    )
    if not between or not all(between):
        return None
    if after:
        starts = [0, *columns[1:]]
    elif before:
        starts = [0, *(column + 1 for column in columns[:-1])]
    else:
        return None
    stops = [*starts[1:], sample.shape[1]]
    return [
        (grid.columns(start, stop), column - start)
        for start, stop, column in zip(starts, stops, columns, strict=True)
    ]


def main_date_column(grid: Grid, columns: list[int], decisions: Decisions) -> int:
    """Of several dates on one row, the one that the values belong to."""
    if len(columns) == 1 and not decisions.answer("date_column"):
        return columns[0]
    sample = grid.cells[sample_of(len(grid.cells))]
    headers: dict[str, int] = {}
    for column in columns:
        header = _date_header(sample[:, column])
        headers[header if header and header not in headers else f"Column {column + 1}"] = column
    stamps = {name: [s for s in map(stamp_of, sample[:, at]) if s] for name, at in headers.items()}
    variety = {name: len({stamp[:3] for stamp in found}) for name, found in stamps.items()}
    varied = [name for name in headers if variety[name] > max(variety.values()) / 2]
    best = (
        [name for name in varied if _PLAIN_DATE.fullmatch(fold(name))]
        or [name for name in varied if _CLOSING_DATE.search(fold(name))]
        or varied
    )
    agree = len({tuple(stamp[:3] for stamp in stamps[name]) for name in best}) == 1
    question = f"Which date do the values belong to: {' or '.join(best)}?"
    options = {name: name for name in headers}
    return headers[decisions.settle("date_column", best[0] if agree else None, question, options)]


def _date_header(cells: Cells) -> str:
    words = (cell for cell in cells[:40] if cell and not cell[0].isdigit() and not stamp_of(cell))
    return next((cell for cell in words if field_of(cell) is Field.DATE), "")


def _numbers_are_dates(numbers: list[str], stamps: list[Stamp], *, leading: bool) -> bool:
    """Without a header to say so, numbers are dates only if they are whole, and first or sorted."""
    whole = sum(number.removesuffix(".0").isdigit() for number in numbers)
    if min(whole, len(stamps)) < 0.8 * len(numbers):
        return False
    days = np.array([stamp.first * 372 + stamp.second * 31 + stamp.third for stamp in stamps])
    return leading or (len(stamps) >= 6 and is_ordered(days[: len(days) // 2]))
