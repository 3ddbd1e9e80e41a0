"""Dates in five or six digits, such as 20241 and 240131, which only their column gives away."""

import re
from dataclasses import replace

import numpy as np

from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Grid
from portfolios.readers.cells.headers import Field, field_of

_QUARTER = re.compile(r"(1[89]\d\d|20\d\d)([1-4])", re.ASCII)
_SIX_DIGITS = re.compile(r"(\d\d)([0-3]\d)(\d\d)", re.ASCII)


def with_digit_dates_spelled(grid: Grid) -> Grid:
    for at, column in enumerate(grid.cells.T[:5]):
        start = column[:60].tolist()
        numbers = [cell for cell in start if cell.isdigit()]
        if len(numbers) < 5:
            continue
        headed = any(field_of(cell) is Field.DATE for cell in start[: start.index(numbers[0])])
        # As a spreadsheet's serials, these would be four days in every ten, in the 1950s.
        if (headed or not at) and all(map(_QUARTER.fullmatch, numbers)) and len(set(numbers)) > 4:
            pattern, spelling = _QUARTER, r"\1-Q\2"
        elif headed and all(map(_SIX_DIGITS.fullmatch, numbers)) and not _are_months(numbers):
            pattern, spelling = _SIX_DIGITS, r"\1/\2/\3"
        else:
            continue
        cells = grid.cells.copy()
        spelled = [m.expand(spelling) if (m := pattern.fullmatch(c)) else c for c in column]
        cells[:, at] = np.array(spelled, dtype=object)
        return replace(grid, cells=cells)
    return grid


def _are_months(numbers: list[str]) -> bool:
    """One mistyped month does not turn the others into days."""
    months = [stamp for stamp in map(stamp_of, numbers) if stamp and 1 <= stamp.second <= 12]
    return len(months) >= 0.8 * len(numbers)
