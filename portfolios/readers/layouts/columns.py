"""A table's columns: what each one is, and its numbers under the right decimal mark."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from portfolios.domain.periods import Floats, Ints
from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Cells, Typed
from portfolios.readers.cells.headers import CLOSES, DESCRIPTIONS, Field, field_of, is_unit
from portfolios.readers.cells.numerals import Numbers, Numerals, is_number
from portfolios.readers.cells.words import unguarded
from portfolios.readers.decisions import OMIT, Decisions
from portfolios.readers.layouts.tables import Table

_RATIO = re.compile(r"(\d{1,6}(?:\.\d+)?)\s*(?::|/|-?for-?)\s*(0*[1-9]\d{0,5}(?:\.\d+)?)")
_PRICE_FIELDS = (*CLOSES, Field.ADJUSTED)
_ALSO_TICKERS = (Field.QUOTE, Field.ACTIVITY, Field.CHANGE, Field.DATE)
_INITIALS = {
    **dict.fromkeys(("o", "h", "l", "vw"), Field.QUOTE),
    **dict.fromkeys(("v", "n"), Field.ACTIVITY),
    "c": Field.CLOSE,
}


@dataclass(frozen=True, eq=False)
class Column:
    # The header as written, made unique.
    header: str
    field: Field
    # Whose values they are, where the header says: "SPY" in "SPY Close" or in plain "SPY".
    subject: str
    # Every header cell of the column, and what stands above them.
    wording: str
    remarks: str
    cells: Cells
    lines: Ints
    # An empty column parts it from the one before.
    after_gap: bool = False
    # What the other columns have shown it to be: "price", "maybe close", or a return's unit.
    proven: str = ""
    # Why it is not read, where its values and not its header are the cause.
    reason: str = ""
    # In a long table, it is the same for every series.
    shared: bool = False

    def recast(self, **changes: Any) -> "Column":
        column = replace(self, **changes)
        # Parsing is the costly part, and does not depend on what the column is taken for.
        vars(column).update((k, v) for k, v in vars(self).items() if k in ("numerals", "glance"))
        return column

    def left_out(self, reason: str) -> "Column":
        return self.recast(field=Field.IDLE, reason=reason)

    @property
    def is_named(self) -> bool:
        """Whether its header, if it has one, is only a name."""
        return self.field in (Field.OTHER, Field.SUBJECT)

    @property
    def may_be_series(self) -> bool:
        return self.holds_values and self.field not in (Field.IDLE, Field.ACTIVITY)

    @cached_property
    def glance(self) -> Numbers:
        """Its numbers under the likelier decimal mark, which will do to judge it by."""
        return self.numerals.read(self.numerals.likely_mark)

    @property
    def values(self) -> Floats:
        return self.glance.values

    @cached_property
    def is_whole(self) -> bool:
        if self.numerals.numeric.sum() < max(1, 0.9 * (~self.numerals.missing).sum()):
            return False
        dressed = self.glance.percent.any() or self.numerals.currencies
        return not dressed and not np.nan_to_num(self.values % 1).any()

    @cached_property
    def numerals(self) -> Numerals:
        return Numerals(self.cells)

    @cached_property
    def is_empty(self) -> bool:
        return bool(self.numerals.missing.all())

    @cached_property
    def holds_values(self) -> bool:
        if self.field is Field.DATE or self.is_empty:
            return False
        if self.field in DESCRIPTIONS and self.field is not Field.SUBJECT:
            return False
        if self.field in (*_PRICE_FIELDS, Field.RETURN, Field.DISTRIBUTION, Field.SPLIT):
            return True
        return bool(self.numerals.numeric.sum() >= (~self.numerals.missing).sum() / 3)


def columns_of(table: Table) -> list[Column]:
    used = [bool(labels or any(table.cells(at))) for at, labels in enumerate(table.heading.labels)]
    columns = [
        _column(table, at, after_gap=at > 0 and not used[at - 1])
        for at in range(len(used))
        if used[at] and at != table.date_column
    ]
    return _with_compound_headers(_with_unique_headers(_with_tickers(columns)))


def read_numbers(
    wanted: list[Column], columns: list[Column], usual: str | None, decisions: Decisions
) -> dict[Column, Numbers]:
    """A column that does not show its decimal mark takes the one that its neighbours show.

    Those that the user leaves out get no numbers.
    """
    marked = [c for c in wanted if c.numerals.evidence or c.numerals.ambiguous.any()]
    inferred: list[str | None] = []
    question = ""
    shown: set[str] | None = None
    for column in marked:
        if column.numerals.evidence:
            inferred.append(column.numerals.likely_mark)
            continue
        if shown is None:
            shown = {mark for c in columns if c.holds_values for mark in c.numerals.evidence}
        at = np.argmax(column.numerals.ambiguous)
        cell = column.cells[at]
        if len(shown) == 1:
            inferred.append(min(shown))
        elif not shown and usual and "," not in "".join(column.cells):
            inferred.append(usual)
        else:
            inferred.append(None)
            question = question or (
                f"Line {column.lines[at]} has the number “{cell}”, which could be a thousand times "
                "larger or smaller. Does the file write decimals with a point or with a comma?"
            )
    settled = decisions.settle_each("decimal", inferred, question, [c.header for c in marked])
    marks = dict.fromkeys(wanted, "point") | dict(zip(marked, settled, strict=True))
    return {
        column: column.glance if mark == column.numerals.likely_mark else column.numerals.read(mark)
        for column, mark in marks.items()
        if mark != OMIT
    }


def _column(table: Table, at: int, *, after_gap: bool) -> Column:
    labels, cells = table.heading.labels[at], table.cells(at)
    names = [unguarded(" ".join(label.split())) for label in labels]
    names = [name for name in names if not is_unit(name)] or names[:1]
    known = [name for name in names if field_of(name) is not Field.OTHER]
    telling = [name for name in known if field_of(name) is not Field.SUBJECT] or known
    header = telling[-1] if telling else names[-1] if names else f"Column {at + 1}"
    field = field_of(header)
    if (field is Field.OTHER or at < table.date_column) and _counts_rows(cells):
        field = Field.ACTIVITY
    elif field is Field.SPLIT:
        cells = np.array([_as_ratio(cell) for cell in cells], dtype=object)
    elif field is Field.DATE and any(map(_is_measure, cells[:: len(cells) // 20 + 1])):
        # "Target Date 2030" is a fund.
        field = Field.OTHER
    naming = field in (Field.OTHER, Field.SUBJECT, Field.CUMULATIVE)
    # "Last Price" above "PX_LAST" says the same thing twice.
    others = [name for name in names if naming or (name != header and field_of(name) is not field)]
    subject = " ".join(dict.fromkeys(others))
    remarks = table.heading.remarks[at]
    wording = " ".join(labels)
    return Column(header, field, subject, wording, remarks, cells, table.lines(at), after_gap)


def _is_measure(cell: str) -> bool:
    return is_number(cell) and not cell.isdigit() and not stamp_of(cell)


def _with_tickers(columns: list[Column]) -> list[Column]:
    """Among tickers, LOW is a company. Among o, h and l, c is the close."""
    if {"o", "h", "l", "c"} <= {column.header.lower() for column in columns}:
        return [
            replace(c, field=_INITIALS[c.header.lower()], subject="")
            if c.header.lower() in _INITIALS
            else c
            for c in columns
        ]
    short = [c for c in columns if re.fullmatch(r"[A-Z]{1,4}", c.header)]
    priced = any(column.field in _PRICE_FIELDS for column in columns)
    if priced or sum(column.field is Field.OTHER for column in short) < 2:
        return columns
    tickers = {c for c in short if c.field in _ALSO_TICKERS}
    return [replace(c, field=Field.OTHER, subject=c.header) if c in tickers else c for c in columns]


def _with_unique_headers(columns: list[Column]) -> list[Column]:
    repeats = Counter(column.header for column in columns)
    seen: Counter[str] = Counter()
    unique = []
    for column in columns:
        header = column.header
        if repeats[header] > 1 and column.subject:
            header = column.subject if header in column.subject else f"{column.subject} {header}"
        seen[header] += 1
        unique.append(replace(column, header=header + f" ({seen[header]})" * (seen[header] > 1)))
    return unique


def _counts_rows(cells: Cells) -> bool:
    """Whether it is the 0, 1, 2, … that data frames write as their first column."""
    if len(cells) < 4 or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def _as_ratio(cell: str) -> str:
    """A split of 4:1 is four new units for each old one."""
    match = _RATIO.fullmatch(cell)
    return Typed(float(match[1]) / float(match[2])) if match else cell


def _with_compound_headers(columns: list[Column]) -> list[Column]:
    """Split "SPY.Open" and "SPY.Close", but only where one subject heads a price and more."""
    splits = {c: _splits(c.header) for c in columns if c.field is Field.OTHER}
    fields: dict[str, set[Field]] = {}
    for found in splits.values():
        for subject, field in found:
            fields.setdefault(subject, set()).add(field)
    subjects = {
        subject
        for subject, named in fields.items()
        if len(named) > 1 and (named & set(_PRICE_FIELDS) or named >= {Field.RETURN, Field.VALUE})
    }

    def split(column: Column) -> Column:
        for subject, field in splits.get(column, ()):
            if subject in subjects:
                return replace(column, subject=subject, field=field)
        return column

    return [split(column) for column in columns]


def _splits(header: str) -> list[tuple[str, Field]]:
    """Each way to read a header as a subject and a field, the shortest subject first."""
    found = []
    for gap in list(re.finditer(r"[\s._:|-]+", header))[:12]:
        left, right = header[: gap.start()], header[gap.end() :]
        for subject, name in ((left, right), (right, left)):
            if len(name) > 2 and field_of(name) not in (Field.OTHER, Field.DATE, *DESCRIPTIONS):
                found.append((subject.strip("(',)") if "'" in name else subject, field_of(name)))
    return sorted(found, key=lambda split: len(split[0]))
