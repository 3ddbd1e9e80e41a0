"""Tables as files for spreadsheets, in which text stays text. No Django."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import xlsxwriter

FORMATS = {"csv": "CSV", "xlsx": "Excel"}

# A spreadsheet that opens a CSV runs a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
FIRST_SPREADSHEET_DAY = date(1900, 3, 1)


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, dates, booleans or None."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def as_csv(self) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows(map(_guarded, row) for row in [self.headers, *self.rows])
        content = text.getvalue()
        # Excel reads UTF-8 only after a byte-order mark, and plain ASCII needs none.
        return content.encode("ascii" if content.isascii() else "utf-8-sig")

    def as_xlsx(self) -> bytes:
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
            sheet = book.add_worksheet("Betaline")
            bold, day = (
                book.add_format({"bold": True}),
                book.add_format({"num_format": "yyyy-mm-dd"}),
            )
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(self.headers):
                sheet.set_column(column, column, max(len(header) + 2, 12))
                sheet.write_string(0, column, header, bold)
            for line, row in enumerate(self.rows, 1):
                for column, cell in enumerate(row):
                    # By type: left to itself, the library makes formulas and links of text.
                    if isinstance(cell, date) and cell >= FIRST_SPREADSHEET_DAY:
                        sheet.write_datetime(line, column, cell, day)
                    elif isinstance(cell, bool):
                        sheet.write_boolean(line, column, cell)
                    elif isinstance(cell, int | float | Decimal):
                        sheet.write_number(line, column, float(cell))
                    elif cell not in (None, ""):
                        sheet.write_string(line, column, str(cell))
        return content.getvalue()


def _guarded(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).lower()
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
