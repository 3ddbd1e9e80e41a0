"""xlsx, xls and ods workbooks to grids."""

import json
import subprocess
import sys

from portfolios.readers.cells.grid import Grid, Typed
from portfolios.readers.files import workbook_process
from portfolios.readers.limits import MAX_VALUES, MAX_WORKBOOK_BYTES
from portfolios.readers.reading import Unreadable

_SECONDS = 60
_FAILURES = {
    workbook_process.TOO_LARGE: f"The workbook holds more than the limit of {MAX_VALUES:,} values.",
    workbook_process.PROTECTED: "The workbook has a password. Save a copy without one.",
}
_DAMAGED = f"The workbook is damaged, or spans more than the limit of {MAX_VALUES:,} cells."


def workbook_grids(content: bytes) -> list[Grid]:
    limits = (str(MAX_VALUES), str(MAX_WORKBOOK_BYTES // 2))
    command = [sys.executable, "-P", workbook_process.__file__, *limits]
    try:
        result = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise Unreadable(f"The workbook could not be read within {_SECONDS} seconds.") from None
    if result.returncode:
        raise Unreadable(_FAILURES.get(result.returncode, _DAMAGED))
    grids = []
    for sheet in result.stdout.splitlines():
        name, first, rows = json.loads(sheet, parse_float=_number, parse_constant=str)
        grids.append(Grid.of(rows, range(first, first + len(rows)), name=name))
    return grids


def _number(text: str) -> Typed:
    return Typed(text.removesuffix(".0"))
