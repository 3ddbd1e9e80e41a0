"""Columns of numbers in any usual spelling.

A column has many cells but few shapes ("-9,999.99"), so each shape is parsed once.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from portfolios.domain.periods import Floats, Mask
from portfolios.readers.cells.currencies import currency_of
from portfolios.readers.cells.grid import Cells, Typed

# Each replacement is one character long, so that a shape lines up with its cell.
PLAIN_CHARACTERS = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "−–—‐‑‒"), ord("-")),
    **dict.fromkeys(map(ord, "\u00a0\u202f\u2009\u2007\u3000"), ord(" ")),
    ord("’"): ord("'"),
}
_MISSING = re.compile(
    r"[-. ]*%?|#?n[./ ]?[acdv]\.?|#n/a .*|null|none|nil|missing|k\.a\.|no data|:|<na>|\(na\)"
    # In capitals, NAN is a ticker.
    r"|(?-i:NaN|nan)%?",
    re.I,
)
_SENTINELS = (-99.99, -999, -999.99, -9999)
_TO_SHAPE = str.maketrans("0123456789\x01", "99999999990")
_TO_FLOAT = {
    "point": str.maketrans("", "", ",' "),
    "comma": str.maketrans(",", ".", ".' "),
}
_NUMBER = re.compile(
    r"(\D*?)((?:(?<![A-Za-z])[.,])?\d(?:[\d.,' ]*\d)?)([eE][-+]?\d+)?(\D*)", re.ASCII
)
# Indian figures group by twos before the last three digits.
_DIGITS = r"(?:\d*|(?!0\D)\d{{1,3}}([{0}' ])(?:\d{{2,3}}\1)*\d{{3}})(?:[{1}]\d+)?"
_FITS = {
    "point": re.compile(_DIGITS.format(",", ".")),
    "comma": re.compile(_DIGITS.format(".", ",")),
}


class Shape(NamedTuple):
    # The decimal marks under which this is a number: none for a word, both for "12".
    marks: tuple[str, ...] = ()
    missing: bool = False
    # "1,234" is a different number under each mark.
    ambiguous: bool = False
    # Python reads it as it stands, if the mark is a point.
    plain: bool = False
    start: int = 0
    stop: int = 0
    negative: bool = False
    percent: bool = False
    currency: str = ""


@dataclass(frozen=True, eq=False)
class Numbers:
    """Values as written, so 1.5 for "1.5%". They are NaN where missing or `bad`."""

    values: Floats
    percent: Mask
    bad: Mask


class Numerals:
    """A column of cells, examined but not yet read: reading needs the decimal mark."""

    def __init__(self, cells: Cells) -> None:
        self._typed = np.fromiter((type(cell) is Typed for cell in cells), bool, len(cells))
        text = "\0".join(cells)
        if text.count("\0") >= len(cells):
            text = "\0".join(cell.replace("\0", "?") for cell in cells)
        self._cells = cells
        if not text.isascii():
            text = text.translate(PLAIN_CHARACTERS)
            self._cells = np.array(text.split("\0"), dtype=object)
        # A zero before a mark is kept, because "0,125" cannot be a thousands mark.
        text = text.replace("\x01", "?").replace("0.", "\x01.").replace("0,", "\x01,")
        shapes = np.array(text.translate(_TO_SHAPE).split("\0"), dtype=object)[: len(cells)]
        shapes[self._typed] = "9"
        self._codes, distinct = pd.factorize(shapes)
        self._shapes = [_shape(shape) for shape in distinct]

        self.numeric = self._each([bool(shape.marks) for shape in self._shapes])
        self.missing = self._each([shape.missing for shape in self._shapes])
        self.ambiguous = self._each([shape.ambiguous for shape in self._shapes])
        self.currencies = {shape.currency for shape in self._shapes} - {""}
        # How many cells can be read with only one of the marks.
        self.evidence: Counter[str] = Counter()
        for shape, count in zip(self._shapes, np.bincount(self._codes), strict=True):
            if len(shape.marks) == 1:
                self.evidence[shape.marks[0]] += int(count)

    @property
    def likely_mark(self) -> str:
        """Good enough for a look at the values, but not for keeping them."""
        return "comma" if self.evidence["comma"] > self.evidence["point"] else "point"

    def read(self, mark: str) -> Numbers:
        """Read with "point" or "comma" as the decimal mark."""
        fits = self._each([mark in shape.marks for shape in self._shapes])
        plain = self._typed | self._each([s.plain and mark == "point" for s in self._shapes])
        plain &= fits
        values = np.full(len(self._cells), np.nan)
        values[plain] = self._cells[plain].astype(np.float64)
        dressed = fits & ~plain
        spans = [slice(shape.start, shape.stop) for shape in self._shapes]
        values[dressed] = [
            float(cell[spans[code]].translate(_TO_FLOAT[mark]))
            for cell, code in zip(self._cells[dressed], self._codes[dressed].tolist(), strict=True)
        ]
        values[dressed & self._each([shape.negative for shape in self._shapes])] *= -1
        # Nothing real is this large, and later sums of squares must not overflow.
        bad = ~self.missing & ~(np.abs(values) < 1e30)
        values[bad | np.isin(values, _SENTINELS)] = np.nan
        return Numbers(values, self._each([shape.percent for shape in self._shapes]), bad)

    def _each(self, by_shape: list[bool]) -> Mask:
        return np.array(by_shape, dtype=bool)[self._codes]


def is_number(cell: str) -> bool:
    return bool(_shape(cell.translate(PLAIN_CHARACTERS)).marks)


def is_missing(cell: str) -> bool:
    return _shape(cell.translate(PLAIN_CHARACTERS)).missing


def is_word(cell: str) -> bool:
    """Whether a cell holds something other than a number or a mark for a missing one."""
    return bool(cell) and not is_number(cell) and not is_missing(cell)


def as_fractions(percents: Floats) -> Floats:
    """Divide by 100, so that 4.06 gives 0.0406 and not its neighbour 0.040599999999999997."""
    fractions = percents / 100
    tidy = np.round(fractions, 12)
    return np.where(np.abs(tidy - fractions) <= 2 * np.spacing(np.abs(fractions)), tidy, fractions)


def _shape(text: str) -> Shape:
    return _parse_shape(text) if len(text) <= 60 else Shape()


@lru_cache(maxsize=4096)
def _parse_shape(text: str) -> Shape:
    if _MISSING.fullmatch(text):
        return Shape(missing=True)
    if not (match := _NUMBER.fullmatch(text)):
        return Shape()
    before, digits, exponent, after = match.groups("")
    around = before + after
    bracketed = "(" in before and ")" in after
    # A factsheet marks an estimate with a star or a dagger.
    sign = re.sub(r"[-+%() ]", "", before + after.rstrip("*†")).lstrip("'")
    currency = currency_of(sign) if sign else ""
    signs = around.count("-") + around.count("+") + bracketed
    if currency is None or signs > 1 or around.count("(") + around.count(")") != 2 * bracketed:
        return Shape()
    marks = tuple(mark for mark, pattern in _FITS.items() if pattern.fullmatch(digits))
    ambiguous = len(marks) == 2 and ("." in digits or "," in digits)
    if ambiguous and (exponent or "%" in around):
        marks, ambiguous = ("point" if "." in digits else "comma",), False
    return Shape(
        marks=marks,
        ambiguous=ambiguous,
        plain=before in ("", "-", "+") and not after and not set(digits) & set(",' "),
        start=len(before),
        stop=len(text) - len(after),
        negative=bracketed or "-" in around,
        percent="%" in around,
        currency=currency if marks else "",
    )
