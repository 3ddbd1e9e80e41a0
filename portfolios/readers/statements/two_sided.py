"""Tables with a purchase and a sale side by side in each row."""

import re
from dataclasses import replace

from portfolios.readers.cells.numerals import is_number
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.statements.headers import meaning_of
from portfolios.readers.statements.tables import Row, Table

CLOSED_POSITIONS = (
    "It lists closed positions or realized gains, which are only part of what happened. "
    "Import the history of transactions instead."
)
_SIDED = re.compile(r"(?i)(?:(buy|bought|purchase)|sell|sold|sale)[ _](.+)")
_SIZES = ("units", "price", "amount")
_CLOSED = any_of(r"date (sold|closed|of sale), (closed?|sold|sale|disposal) date")


def one_sided(table: Table) -> Table:
    """Where "Buy Qty" stands beside "Sell Qty", a row for each side that has a figure."""
    sides: dict[str, dict[str, int]] = {"Buy": {}, "Sell": {}}
    for at, header in enumerate(table.headers):
        if match := _SIDED.fullmatch(header):
            sides["Buy" if match[1] else "Sell"][match[2]] = at
    bought, sold = sides.values()
    paired = [name for name in bought if name in sold]
    sizes = [name for name in paired if meaning_of(name).role in _SIZES]
    shared = [
        at for at in range(len(table.headers)) if at not in (*bought.values(), *sold.values())
    ]
    if not sizes or bought.keys() != sold.keys():
        return table
    rows = [
        Row(
            row.line,
            [*(row.cells[at] for at in shared), side, *(row.cells[own[n]] for n in paired)],
        )
        for row in table.rows
        for side, own in sides.items()
        if any(row.cells[own[name]].strip("0.,- ") for name in sizes)
    ]
    headers = [*(table.headers[at] for at in shared), "Buy or sell"]
    headers += [name if name not in headers else f"{name} (2)" for name in paired]
    lines = [row.line for row in rows]
    # What stands once beside both sides, such as a fee, cannot be given to either.
    money = any(meaning_of(table.headers[at]).role in ("fee", "tax", "amount") for at in shared)
    if set(lines) != {row.line for row in table.rows if any(map(is_number, row.cells))} or (
        money and len(set(lines)) < len(lines)
    ):
        return table
    return replace(table, headers=headers, width=len(headers), rows=rows)


def lists_closed_positions(table: Table) -> bool:
    roles = {meaning_of(header).role for header in table.headers}
    return "units" in roles and any(_CLOSED.fullmatch(fold(header)) for header in table.headers)
