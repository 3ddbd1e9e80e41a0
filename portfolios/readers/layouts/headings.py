"""The rows above a table: which are its header, and what the others say about it."""

from dataclasses import dataclass, field

import numpy as np

from portfolios.domain.periods import Ints
from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Cells
from portfolios.readers.cells.headers import Field, field_of, is_unit
from portfolios.readers.cells.numerals import is_word

_MOST_HEADER_ROWS = 15


@dataclass(frozen=True)
class Heading:
    # Each column's header cells, from the top down.
    labels: list[tuple[str, ...]]
    # The rows that they came from, and the one that names the columns.
    rows: list[int] = field(default_factory=list)
    main_row: int | None = None
    # Each column's cells in the rows next to the header, such as a unit or a description.
    remarks: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)


def heading_of(above: Cells, date_column: int, value_columns: Ints) -> Heading:
    """Understand the rows between the previous table, or the top, and a table's first date."""
    filled = np.flatnonzero((above != "").any(axis=1))[-60:].tolist()
    near = filled[-_MOST_HEADER_ROWS:]
    main = _main_row(above, near, date_column, value_columns)
    header = {} if main is None else _header(above, near, main, date_column, value_columns)
    rows = list(header)
    others = [[cell for cell in above[row] if cell] for row in filled if row not in rows]
    beside = [row for row in near if row not in rows and any(above[row, value_columns])]
    width = above.shape[1]
    return Heading(
        labels=[tuple(row[at] for row in header.values() if row[at]) for at in range(width)],
        rows=rows + [row for row in near if main is not None and row > main and row not in rows],
        main_row=main,
        remarks=[" ".join(above[beside, at]) for at in range(width)],
        titles=[" ".join(cells[:2]) for cells in others],
        facts=dict(filter(None, map(_fact, others))),
    )


def _main_row(above: Cells, near: list[int], date_column: int, value_columns: Ints) -> int | None:
    def names_columns(row: int) -> bool:
        cells = above[row, value_columns]
        words = [cell for cell in cells if is_word(cell) and not stamp_of(cell)]
        return len(words) >= len(cells) / 2 and not above[row, date_column].endswith(":")

    def headed(row: int, *fields: Field) -> bool:
        return field_of(above[row, date_column]) in fields

    named = [row for row in near if names_columns(row)]
    # The header of the dates may be alone on a lower row, or beside nothing but units.
    not_units = [row for row in named if not all(map(is_unit, above[row, value_columns]))]
    for rows in (
        [row for row in named if headed(row, Field.DATE) and row >= max(not_units, default=0)][:1],
        [row for row in not_units if headed(row, Field.DATE)],
        [row for row in near[-1:] if headed(row, Field.DATE) and any(above[row, value_columns])],
        [row for row in not_units if headed(row, Field.NAME, Field.SUBJECT)],
        [row for row in not_units if not above[row, date_column]],
        not_units,
        named,
    ):
        if rows:
            return rows[-1]
    return None


def _header(
    above: Cells, near: list[int], main: int, date_column: int, value_columns: Ints
) -> dict[int, Cells]:
    """The rows that go into the columns' names, by their place."""
    naming = (Field.DATE, Field.SYMBOL, Field.NAME, Field.SUBJECT)
    header = {main: above[main]}
    for row in near[near.index(main) + 1 :]:
        corner, cells = above[row, date_column], above[row, value_columns]
        belongs = not corner or field_of(corner) in naming or all(map(is_unit, cells))
        if belongs and any(map(is_word, cells)):
            header[row] = above[row]
    if not all(above[main, value_columns]) and any(all(r[value_columns]) for r in header.values()):
        header[main] = _spread(above[main], date_column)
    # Repeated names, as in Close, Volume, Close, Volume, are told apart by the row above.
    names = above[main, value_columns]
    for row in (main - 1, main - 2):
        if row not in near or not any(above[row, value_columns]):
            break
        distinct = {tuple(cells[at] for cells in header.values()) for at in value_columns}
        lone = row == main - 1 and len(names) == 1 and _names_a_field(above[row], names)
        if len(distinct) == len(names) and not lone:
            break
        header = {row: _spread(above[row], date_column), **header}
    return header


def _names_a_field(row: Cells, names: Cells) -> bool:
    """As "Close" does above the ticker of a single column."""
    fields = (Field.CLOSE, Field.ADJUSTED)
    return field_of(names[0]) is Field.OTHER and any(field_of(cell) in fields for cell in row[:9])


def _spread(groups: Cells, date_column: int) -> Cells:
    """A merged cell leaves blanks to its right."""
    spread = groups.copy()
    spread[date_column] = ""
    for column in range(1, len(spread)):
        if not spread[column] and column != date_column:
            spread[column] = spread[column - 1]
    return spread


def _fact(cells: list[str]) -> tuple[str, str] | None:
    """A title row such as "Currency:, USD"."""
    key, _, value = cells[0].partition(":")
    value = value.strip() or (cells[1] if len(cells) > 1 else "")
    return (key.strip("# "), value) if value else None
