"""Cells among the numbers that are none: a code for a missing value, or damage."""

import re
from dataclasses import replace

import numpy as np

from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.numerals import Numbers
from portfolios.readers.decisions import Decisions
from portfolios.readers.layouts.columns import Column
from portfolios.readers.reading import Unreadable

# No digit, a spreadsheet's error, or a sentence. Anything else may be a number that was mistyped.
_CODE = re.compile(r"(?![-+]?inf)\D+|#.*|.*[^\W\d]{3}.* .*[^\W\d]{3}.*", re.I)
# Research databases give the reason for a missing return as one of these.
_REASONS = (-44, -55, -66, -77, -88, -99)


def without_stray_codes(column: Column, numbers: Numbers, decisions: Decisions) -> Numbers:
    """A few codes are missing values, with a note. Any other cell that is no number refuses."""
    values = numbers.values
    given = ~np.isnan(values)
    coded = np.isin(values, _REASONS) & ~numbers.percent
    rest = values[given & ~coded]
    if not (rest.size >= 5 and rest.min() >= -1 and np.median(np.abs(rest)) < 0.3):
        coded[:] = False
    few = rest.size >= 5 and numbers.bad.sum() <= rest.size
    for at in np.flatnonzero(numbers.bad):
        cell = column.cells[at]
        if not few or column.numerals.numeric[at] or not _CODE.fullmatch(cell[:100]):
            problem = "is not a number"
            if column.numerals.numeric[at]:
                problem = "has another decimal mark than the rest of its column, or is too large"
            raise Unreadable(
                f"Line {column.lines[at]}: “{shortened(cell)}” under {shortened(column.header)} "
                f"{problem}."
            )
    if not (stray := numbers.bad | coded).any():
        return numbers
    codes = ", ".join(f"“{shortened(c, 30)}”" for c in list(dict.fromkeys(column.cells[stray]))[:5])
    decisions.note(
        "stray_codes",
        f"Under {shortened(column.header)}, these were read as no value: {codes} "
        f"({stray.sum():,} in all, from line {column.lines[stray][0]}).",
    )
    return replace(numbers, values=np.where(stray, np.nan, values))
