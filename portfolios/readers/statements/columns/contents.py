"""The roles that a column's own words show, whatever its header."""

import re
from collections.abc import Callable

from portfolios.readers.cells.currencies import currency_of
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.statements.columns.roles import Columns
from portfolios.readers.statements.days import day_text, precedes
from portfolios.readers.statements.headers import is_settlement, meaning_of
from portfolios.readers.statements.securities import is_isin, is_ticker
from portfolios.readers.statements.vocabulary import (
    Event,
    direction_of,
    is_status,
    level_of,
    wording_of,
)

_TELLING: dict[str, Callable[[str], object]] = {
    "isin": is_isin,
    "direction": direction_of,
    "status": is_status,
}
_NO_WORD = re.compile(r"[\d\W]*(?:[AP]M|UTC|Z)?", re.I)


def recognize_words(columns: Columns) -> None:
    for at in columns.all(""):
        # An unnamed one may be the last of a row.
        is_open = at in columns.free() or (columns.is_unnamed(at) and at not in columns.told)
        if is_open and columns.share(at, currency_of) > 0.9 and not columns.share(at, is_number):
            columns.roles[at] = "currency"
    for role, test in _TELLING.items():
        found = [at for at in columns.free(idle=True) if columns.share(at, test) > 0.9]
        if role != "isin":
            # One that always says the same could be anything.
            found = [at for at in found if len(set(columns.samples[at])) > 1]
        if found and role not in columns.roles:
            columns.roles[found[0]] = role
    _find_date(columns)
    _find_types(columns)
    if not columns.all("symbol", "isin", "cusip", "name", "description"):
        _find_security(columns)


def _is_day(cell: str) -> bool:
    """An id of ten digits could be read as a time in seconds."""
    return bool(day_text(cell)) and not (cell.isdigit() and len(cell) > 8)


def _find_date(columns: Columns) -> None:
    """The day of a trade comes a few days before any other of its row."""
    hinted = columns.one("date")
    if hinted is not None and (
        hinted in columns.told or not is_settlement(columns.headers[hinted])
    ):
        return
    found = [at for at in columns.free(idle=True) if columns.share(at, _is_day) > 0.9]
    # That of the report is the same in every row.
    found = [at for at in found if len(set(columns.samples[at])) > 1] or found
    rows, others = columns.table.rows[:100], found if hinted is None else [hinted]
    first = [
        at
        for at in found
        if all(precedes({(row.cells[at], row.cells[other]) for row in rows}) for other in others)
    ]
    if hinted is None and found and not first:
        columns.doubts.append(columns.question(found[0], "Another has dates too.", ["date"]))
        first = found
    if first:
        columns.roles = ["" if role == "date" else role for role in columns.roles]
        columns.roles[first[0]] = "date"


def _find_types(columns: Columns) -> None:
    def known(at: int) -> float:
        return columns.share(at, lambda cell: wording_of(cell).meaning not in (None, Event.TRADE))

    if columns.told & set(typed := columns.all("type")):
        return
    best = max(map(known, typed), default=0)
    # A reference may start with the side, as in "B000000001".
    ids = [at for at in columns.all("external_id") if at not in columns.told and best < 0.5]
    others = columns.free(idle=True) + ids
    for at in sorted(others, key=known, reverse=True):
        # A fund's name may have such words too, but it is longer, and tells of no trade.
        is_terse = columns.share(at, lambda cell: cell.count(" ") < 3) > 0.6
        trades = columns.share(at, lambda cell: wording_of(cell).direction) > 0.3
        if (is_terse and known(at) > 0.7) or ((is_terse or trades) and known(at) > max(best, 0.5)):
            best, columns.roles[at] = max(best, known(at)), "type"
    for at in typed if best > 0.5 else ():
        if known(at) < best / 2 and meaning_of(columns.headers[at]).role == "description":
            columns.roles[at] = "description"


def _find_security(columns: Columns) -> None:
    found = [
        at
        for at in columns.free()
        if columns.share(at, lambda cell: _NO_WORD.fullmatch(cell) or level_of(cell)) < 0.5
    ]
    if not found:
        return
    at = max(found, key=lambda at: (columns.share(at, is_ticker), len(set(columns.samples[at]))))
    columns.roles[at] = "symbol" if columns.share(at, is_ticker) > 0.9 else "name"
    if found[1:]:
        why = "It may name the security, but so may another."
        columns.doubts.append(columns.question(at, why, ["symbol", "name", "type"]))
