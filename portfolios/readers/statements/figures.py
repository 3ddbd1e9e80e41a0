"""Columns of exact decimals, each read with the decimal mark that the file shows it to have."""

import re
from collections import Counter
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from portfolios.domain.ledger import ZERO
from portfolios.readers.cells.currencies import currency_of
from portfolios.readers.cells.grid import Typed
from portfolios.readers.cells.numerals import PLAIN_CHARACTERS, Numerals
from portfolios.readers.decisions import Decisions

ONE, PER_100, CONTRACT = Decimal(1), Decimal("0.01"), Decimal(100)
# Totals are rounded to cents, and so are their parts.
CENTS = Decimal("0.02")
MARKS = ("point", "comma")
_DIGITS = re.compile(r"((?:(?<![A-Za-z])[.,])?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d{1,2})?)", re.ASCII)
_TO_DECIMAL = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
_WITHOUT_SIGNS = str.maketrans("", "", "-+()' ")
_UNIT = re.compile(r"(?i) ?(stk|stück|st|shares?|units?|pcs|%)\.?$")
_SMALLEST, _LARGEST = Decimal("1e-20"), Decimal("1e18")


class Money(NamedTuple):
    """A figure, and the currency that is written with it."""

    value: Decimal
    currency: str = ""


def in_pounds(money: Money) -> Money:
    return Money(money.value / 100, "GBP") if money.currency == "GBX" else money


def same_currency(one: str, other: str) -> bool:
    return one == other or not one or not other


def summed(charges: list[Money], currency: str) -> Decimal:
    """The charges that are in this currency."""
    own = map(in_pounds, charges)
    return sum((abs(c.value) for c in own if same_currency(c.currency, currency)), ZERO)


class Figures:
    """One column. A cell that is no number reads as its own text, and a blank one as None."""

    def __init__(self, cells: list[str]) -> None:
        self._cells = cells
        self._distinct = list(dict.fromkeys(cells))
        self._numerals = Numerals(np.array(self._distinct, dtype=object))
        self.evidence = self._numerals.evidence
        unclear = np.flatnonzero(self._numerals.ambiguous)
        self.unclear = self._distinct[unclear[0]] if unclear.size else ""

    def read(self, mark: str) -> list[Money | str | None]:
        """A cell that is a number only with the other mark is read with that."""
        other = MARKS[mark == "point"]
        bad = self._numerals.read(mark).bad.tolist()
        fits = self._numerals.numeric.tolist()
        missing = self._numerals.missing.tolist()
        values: dict[str, Money | str | None] = {}
        for at, cell in enumerate(self._distinct):
            if missing[at]:
                values[cell] = None
            elif fits[at] and "%" not in cell:
                own = "point" if type(cell) is Typed else other if bad[at] else mark
                values[cell] = _money(cell, own) or cell
            else:
                values[cell] = cell
        return [values[cell] for cell in self._cells]


def without_unit(cell: str) -> str:
    """A count or a price without a word after it, as in "12 Stück" or "98.5%"."""
    return cell if cell[-1:].isdigit() or len(cell) > 40 else _UNIT.sub("", cell)


def decimal_of(digits: str, mark: str) -> Decimal | None:
    try:
        value = Decimal(digits.translate(_TO_DECIMAL[mark]))
    except ArithmeticError:
        return None
    return value if value.is_finite() and (not value or _SMALLEST < abs(value) < _LARGEST) else None


def _money(cell: str, mark: str) -> Money | None:
    parts = _DIGITS.split(cell if cell.isascii() else cell.translate(PLAIN_CHARACTERS))
    if len(parts) != 3 or (value := decimal_of(parts[1], mark)) is None:
        return None
    around = parts[0] + parts[2]
    sign = around.translate(_WITHOUT_SIGNS)
    negative = "-" in around or "(" in around
    return Money(value.copy_negate() if negative else value, (sign and currency_of(sign)) or "")


def shown_mark(evidence: Counter[str]) -> str | None:
    """The mark that nearly all of the telling cells have."""
    return next((mark for mark in MARKS if evidence[mark] > 0.8 * evidence.total()), None)


def marks_of(
    columns: dict[int, Figures], usual: str | None, decisions: Decisions
) -> dict[int, str]:
    """Each column's own cells decide, then the other columns, then the format, then the user."""
    evidence = sum((column.evidence for column in columns.values()), Counter[str]())
    shared = shown_mark(evidence) if evidence else usual
    marks = {}
    for at, column in columns.items():
        own = shown_mark(column.evidence)
        if column.unclear and not (own and shared != own):
            question = f"Is the mark in “{column.unclear}” a decimal mark or a thousands mark?"
            marks[at] = decisions.settle("decimal", own or shared, question)
        else:
            marks[at] = own or shared or "point"
    return marks
