"""A script: a workbook on standard input, its sheets as JSON on standard output.

The parser is native code that can abort or ask for terabytes on a damaged file, so it runs apart
from the server, under a memory cap. This file imports nothing of the project, to start quickly.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import date, datetime, time

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY_CAP = 1536 * 2**20
TOO_LARGE = 3
PROTECTED = 4


def cap_resources() -> None:
    if sys.platform != "win32":
        import resource

        for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, MEMORY_CAP)):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (most, most))


def plain(cell: object) -> str | float:
    if isinstance(cell, float):
        return cell
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date) else str(cell).strip()


def main(max_values: int, max_bytes: int) -> int:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        return PROTECTED
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for details in [s for s in sheets if s.visible == SheetVisibleEnum.Visible] or sheets:
        sheet = workbook.get_sheet_by_name(details.name)
        max_values -= sheet.height * sheet.width
        if max_values < 0:
            return TOO_LARGE
        rows = [[plain(cell) for cell in row] for row in sheet.to_python()]
        line = json.dumps([details.name, (sheet.start or (0, 0))[0] + 1, rows])
        max_bytes -= len(line)
        if max_bytes < 0:
            return TOO_LARGE
        print(line)
    return 0


if __name__ == "__main__":
    cap_resources()
    sys.exit(main(*map(int, sys.argv[1:])))
