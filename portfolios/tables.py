"""Tables as files for spreadsheets, in which text stays text. No Django."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

# A spreadsheet that opens a CSV runs a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, dates, booleans or None."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def of_records(cls, records: Iterable[Mapping[str, Any]], headers: Sequence[str]) -> Self:
        return cls(headers, [[record.get(header) for header in headers] for record in records])

    def as_csv(self) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows(map(_guarded, row) for row in [self.headers, *self.rows])
        content = text.getvalue()
        # Excel reads UTF-8 only after a byte-order mark, and plain ASCII needs none.
        return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _guarded(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).lower()
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
