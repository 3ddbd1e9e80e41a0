"""A table cut into one draft for each series: its rows, before kind and unit are known."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from portfolios.domain.periods import Days, Floats, Ints, Mask
from portfolios.readers.cells.dates import Dates, is_ordered, read_dates
from portfolios.readers.cells.grid import row_text, shortened
from portfolios.readers.cells.headers import DESCRIPTIONS, Field
from portfolios.readers.cells.numerals import Numbers
from portfolios.readers.cells.words import unguarded
from portfolios.readers.decisions import Decisions
from portfolios.readers.histories.stray_codes import without_stray_codes
from portfolios.readers.layouts.behaviour import examined
from portfolios.readers.layouts.column_choice import Source, select
from portfolios.readers.layouts.columns import Column, columns_of, read_numbers
from portfolios.readers.layouts.long_tables import key_of, refuse_damaged_names
from portfolios.readers.layouts.tables import Table
from portfolios.readers.limits import MAX_SERIES, check_count
from portfolios.readers.reading import Unreadable

TRUE = ("true", "yes", "1", "x", "wahr", "vrai")
ALL_LEFT_OUT = "Every series of the file was left out, so there is nothing to import."


@dataclass(frozen=True, eq=False)
class Draft:
    table: Table
    source: Source
    dates: Dates
    numbers: dict[Column, Numbers]
    # Its rows of the table, in the order of the file, with or without a value.
    rows: Ints
    # What tells it from the other series of a long table.
    key: str
    descriptions: dict[Field, Column]
    # The table's returns whose unit its prices have proved, read or not.
    proven_returns: tuple[Column, ...] = ()

    def read(self, column: Column) -> Floats:
        return self.numbers[column].values[self.rows]

    @cached_property
    def days(self) -> Days:
        return self.dates.days[self.rows]

    @cached_property
    def lines(self) -> Ints:
        return self.source.value.lines[self.rows]

    @cached_property
    def given(self) -> Mask:
        return ~np.isnan(self.read(self.source.value))

    @cached_property
    def values(self) -> Floats:
        """The values that are given, in date order."""
        order = np.argsort(self.days[self.given], kind="stable")
        return self.read(self.source.value)[self.given][order]

    @cached_property
    def percent(self) -> Mask:
        return self.numbers[self.source.value].percent[self.rows]

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return shortened(self.key or self.source.value.subject or self.source.preferred.header)

    def described(self, field: Field) -> list[str]:
        """The different things that its rows say in a describing column."""
        column = self.descriptions.get(field)
        if column is None:
            return []
        stated = column.cells[self.rows][
            ~column.numerals.missing[self.rows] | (field is Field.NAME)
        ]
        return [unguarded(cell) for cell in dict.fromkeys(stated) if cell]

    def stated(self, field: Field) -> str:
        """What its rows say in a describing column, if they all say the same."""
        said = self.described(field)
        return said[0] if len(said) == 1 else ""

    @property
    def pair(self) -> tuple[str, str] | None:
        """The base and the quote of an exchange rate, where columns give both as codes."""
        pair = self.stated(Field.BASE), self.stated(Field.CURRENCY)
        return pair if all(re.fullmatch("[A-Z]{3}", code) for code in pair) else None

    def flag(self, field: Field) -> bool | None:
        """What a column of true and false says, or None if there is no such column."""
        if field not in self.descriptions:
            return None
        return any(text.lower() in TRUE for text in self.described(field))

    def skip(self, at: int, reason: str, decisions: Decisions) -> None:
        cells = self.table.grid.cells[self.table.rows[self.rows[at]]]
        decisions.skip(int(self.lines[at]), reason, row_text(cells))


def drafts_of(table: Table, decisions: Decisions) -> list[Draft]:
    if table.fault:
        raise Unreadable(table.fault)
    dates = read_dates(table.cells(table.date_column), table.lines(table.date_column), decisions)
    columns = columns_of(table)
    if all(column.is_empty for column in columns if column.field not in DESCRIPTIONS):
        for column in columns:
            _refuse_nan(column)
    columns, groups, keys = examined(columns, dates.days, decisions)
    sources = select(columns, decisions)
    wanted = list(dict.fromkeys(column for source in sources for column in source.columns))
    numbers = read_numbers(wanted, columns, table.grid.usual_decimal, decisions)
    sources = [source for source in sources if all(c in numbers for c in source.columns)]
    if not (wanted := list(numbers)):
        raise Unreadable(ALL_LEFT_OUT)
    numbers = {column: without_stray_codes(column, numbers[column], decisions) for column in wanted}
    if len(wanted) == 1 and not wanted[0].wording:
        _refuse_nan(wanted[0])

    texts = [c for c in columns if not c.holds_values and not c.is_empty]
    descriptions = {c.field: c for c in reversed(columns) if _describes(c)}
    if decisions.has_noted("encoding_guessed") or decisions.has_noted("stray_bytes"):
        refuse_damaged_names(groups, keys, dates.days)
    check_count(len(groups) * len(sources), MAX_SERIES, "series")
    if words := [c.header for c in texts if c.field is Field.OTHER and c not in keys]:
        decisions.note("columns_text", f"These columns hold no numbers: {', '.join(words[:20])}.")
    if len(groups) == 1 and not is_ordered(dates.days[~np.isnan(numbers[wanted[0]].values)]):
        decisions.note("out_of_order", "The dates are not in order. Check that none is mistyped.")

    _note_short_rows(table, decisions)

    empty = np.logical_and.reduce([np.isnan(numbers[column].values) for column in wanted])
    for row in np.flatnonzero(empty):
        line = int(wanted[0].lines[row])
        # In a table that was turned or unfolded, other values came from the same line.
        if table.grid.lines.strides[1] == 0:
            decisions.skip(line, "No value", row_text(table.grid.cells[table.rows[row]]))
    proven = tuple(c for c in columns if c.field is Field.RETURN and c.proven)
    drafts = [
        Draft(table, source, dates, numbers, rows, key_of(keys, rows[0]), descriptions, proven)
        for rows in groups
        for source in sources
        if not source.value.shared
    ]
    for source in (source for source in sources if source.value.shared):
        given = np.flatnonzero(~np.isnan(numbers[source.value].values))
        rows = given[np.unique(dates.days[given], return_index=True)[1]]
        drafts.append(Draft(table, source, dates, numbers, rows, "", {}, proven))
    return [draft for draft in drafts if draft.given.any()]


def _note_short_rows(table: Table, decisions: Decisions) -> None:
    """A field left out moves the others, and a download cut short ends in half a number."""
    if table.grid.widths is not None:
        widths = table.grid.widths[table.rows]
        short = (widths > 1) & (widths < np.median(widths))
        if 0 < short.sum() <= max(1, len(widths) / 20):
            line = table.lines(table.date_column)[short][0]
            decisions.note("short_rows", f"Line {line} has fewer values than the others.")


def _describes(column: Column) -> bool:
    return column.field in DESCRIPTIONS and not column.holds_values


def _refuse_nan(column: Column) -> None:
    """Software writes NaN for a gap in a table. With no header or no other value, it is a fault."""
    for at in np.flatnonzero(np.isin(column.cells, ("NaN", "nan")))[:1]:
        raise Unreadable(f"Line {column.lines[at]}: “{column.cells[at]}” is not a number.")
