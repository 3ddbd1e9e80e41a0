"""Telling a list of transactions from a series."""

import re

from portfolios.domain.ledger import CHARGES, INCOME, PAYMENTS, TRADES
from portfolios.readers.cells.grid import Grid
from portfolios.readers.decisions import Decisions, OpenQuestion
from portfolios.readers.files.decoding import decode
from portfolios.readers.files.formats import grids_of
from portfolios.readers.layouts.trades import head_trades
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.columns import columns_of
from portfolios.readers.statements.columns.roles import CASH
from portfolios.readers.statements.headers import meaning_of
from portfolios.readers.statements.sources import is_statement_format, lists_holdings
from portfolios.readers.statements.tables import Table, tables_of
from portfolios.readers.statements.two_sided import lists_closed_positions, one_sided
from portfolios.readers.statements.vocabulary import wording_of

_HEAD_BYTES = 2**15
_HEAD_ROWS = 400
_PACKED = (b"PK", b"\xd0\xcf\x11\xe0")


def is_statement(content: bytes, filename: str = "") -> bool:
    """Judged by the content alone, and of a text file only by its start."""
    try:
        if content.startswith(_PACKED):
            grids = grids_of(content, Decisions())
        else:
            text = _head(content)
            if is_statement_format(text):
                return True
            if re.match(r'\W*?(\{\s*"|\[\s*\{)', text):
                return _has_trade_keys(text) or b'"unitPrice"' in content[-_HEAD_BYTES:]
            grids = grids_of(text, Decisions())
        heads = [Grid(grid.cells[:_HEAD_ROWS], grid.lines[:_HEAD_ROWS]) for grid in grids]
        return lists_holdings(heads) or any(map(_lists_trades, tables_of(heads, {})[0]))
    except (Unreadable, OpenQuestion):
        return False


def _head(content: bytes) -> str:
    if len(content) <= _HEAD_BYTES:
        return decode(content, Decisions())
    head = content[:_HEAD_BYTES]
    if b"\0" not in head:
        # Cut between characters, and if possible between rows.
        head = head[: max(head.rfind(b"\n"), 0) or max(head.rfind(b","), head.rfind(b"<"))]
    return (
        decode(head, Decisions()).rsplit("\n", 1)[0] if b"\0" in head else decode(head, Decisions())
    )


def _has_trade_keys(text: str) -> bool:
    keys = list(dict.fromkeys(re.findall(r'"([A-Za-z][^"]{0,40})"\s*:', text)))[:200]
    return "activities" in keys or ({"type", "units"} <= _roles(keys) and head_trades(keys))


def _roles(headers: list[str]) -> set[str]:
    return {meaning_of(header).role for header in headers}


def _lists_trades(table: Table) -> bool:
    table = one_sided(table)
    if head_trades(table.headers) or lists_closed_positions(table):
        return True
    columns = columns_of(table, {})
    roles = set(columns.roles)
    meanings = {wording_of(cell).meaning for at in columns.all("type") for cell in table.column(at)}
    if meanings & (TRADES | PAYMENTS) and roles & {"units", "gross", *CASH}:
        return True
    if "date" in roles and len(meanings & {*TRADES, *PAYMENTS, *INCOME, *CHARGES}) > 1:
        return True
    # A market's turnover is units × price too, but it has no fee in it and no sign.
    if columns.adds_up_as_trades:
        return True
    # A fund's history may count its shares too, but it also has a close or a net asset value.
    is_history = any(re.search(r"(?i)\b(nav|close|open|high)\b", each) for each in table.headers)
    roles = _roles(table.headers)
    named = roles & {"symbol", "isin", "name"}
    return bool(named) and {"date", "units", "price"} <= roles and not is_history
