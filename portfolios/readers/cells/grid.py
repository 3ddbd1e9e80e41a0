"""A rectangle of cells: what every file format is reduced to before anything is understood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from portfolios.domain.periods import Ints
from portfolios.readers.limits import MAX_COLUMNS, check_count

Cells = NDArray[np.object_]


class Typed(str):
    """A cell that the file stored as a number. Its point is a decimal point in any locale."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Grid:
    # Trimmed strings, blank where the file has nothing.
    cells: Cells
    # The line of the file that each cell came from, which survives any reshaping.
    lines: Ints
    name: str = ""
    # What the file says of the whole grid, in its own words: {"currency": "GBp"}.
    facts: Mapping[str, str] = field(default_factory=dict)
    # For delimited text: the separator, and how many fields each row had before padding.
    separator: str = ""
    widths: Ints | None = None
    # The decimal mark that the format implies, for when the numbers do not show it.
    usual_decimal: str | None = None

    @classmethod
    def of(
        cls, rows: Sequence[Sequence[str]], lines: Sequence[int] | None = None, **details: Any
    ) -> Self:
        width = max(map(len, rows), default=0)
        check_count(width, MAX_COLUMNS, "columns")
        check_count(len(rows) * width)
        cells = np.full((len(rows), width), "", dtype=object)
        for target, row in zip(cells, rows, strict=True):
            target[: len(row)] = row
        numbers = np.arange(1, len(rows) + 1) if lines is None else np.array(lines, dtype=np.int64)
        return cls(cells, np.broadcast_to(numbers[:, None], cells.shape), **details)

    def transposed(self) -> Self:
        return replace(self, cells=self.cells.T, lines=self.lines.T, widths=None)

    def columns(self, start: int, stop: int) -> Self:
        part = np.s_[:, start:stop]
        return replace(self, cells=self.cells[part], lines=self.lines[part], widths=None)


def row_text(cells: Sequence[str] | Cells) -> str:
    """A row as a message shows it."""
    return shortened(", ".join(filter(None, cells[:40])), 120)


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
