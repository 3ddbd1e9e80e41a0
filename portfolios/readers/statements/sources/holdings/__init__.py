"""Lists of holdings in any grid: securities and their units, with no types and no trade dates.

`finding` picks the tables, `columns` tries which of their columns add up, and `rows` reads each
row. Here the rows are held against each other: lots against their summary, all against the total.
"""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np

from portfolios.readers.cells.grid import Grid
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import Decisions, OpenQuestion
from portfolios.readers.statements.sources.dating import dates_in, days_of
from portfolios.readers.statements.sources.holdings import words
from portfolios.readers.statements.sources.holdings.columns import Columns, columns_of
from portfolios.readers.statements.sources.holdings.finding import (
    NAMING,
    Listing,
    heads_transactions,
    is_day,
    listings_in,
    rows_of,
    title_of,
)
from portfolios.readers.statements.sources.holdings.groups import (
    ask_about_repeats,
    check_totals,
    without_lots,
)
from portfolios.readers.statements.sources.holdings.rows import Entry
from portfolios.readers.statements.sources.source import Sheet, Source, Unfit
from portfolios.readers.statements.tables import Row


def lists_holdings(grids: list[Grid]) -> bool:
    try:
        return any(_listings(grid, Decisions()) for grid in grids)
    except OpenQuestion:
        return True


def read_holdings(grids: list[Grid], decisions: Decisions) -> Source:
    """The holdings, and the grids without their rows."""
    found = [_listings(grid, decisions) for grid in grids]
    if not any(found):
        return Source(grids)
    sheet, left = Sheet(), []
    seen: set[tuple[str, str, Decimal]] = set()
    for grid, listings in zip(grids, found, strict=True):
        taken = {row.line for one, _ in listings for row in one.rows}
        taken.update(line for one, _ in listings for line in one.header_lines)
        others = [row for row in rows_of(grid) if any(row.cells) and row.line not in taken]
        if listings:
            day = _stated_day(grid, decisions)
            for listing, columns in listings:
                earlier = len(sheet.holdings)
                _read(listing, columns, day, sheet, decisions)
                ask_about_repeats(sheet, earlier, seen)
        if _may_hold_transactions(others):
            kept = ~np.isin(grid.lines[:, 0], list(taken))
            widths = None if grid.widths is None else grid.widths[kept]
            left.append(
                replace(grid, cells=grid.cells[kept], lines=grid.lines[kept], widths=widths)
            )
        else:
            for row in others:
                sheet.skip(row, "It is not in a table of holdings or of transactions.")
    titled = {one.accounts[row.line] for some in found for one, _ in some for row in one.rows}
    if left and len(titled) == 1:
        # A title names the whole file's account, and the transactions are read without it.
        sheet.holdings = [
            replace(one, account="") if one.account in titled else one for one in sheet.holdings
        ]
    return sheet.source(left)


def _listings(grid: Grid, decisions: Decisions) -> list[tuple[Listing, Columns]]:
    tried = ((one, columns_of(one, grid.usual_decimal, decisions)) for one in listings_in(grid))
    return [(listing, columns) for listing, columns in tried if columns]


def _may_hold_transactions(rows: list[Row]) -> bool:
    """Under headers that nobody knows, dated figures are left for the user to map."""
    if any(row.cells[1:2] == ["Header"] for row in rows):
        return any(row.cells[1] == "Header" and heads_transactions(row.cells) for row in rows)
    figured = [row.cells for row in rows if any(map(is_number, row.cells))]
    if figured and any(heads_transactions(row.cells) for row in rows):
        return True
    return any(sum(map(bool, cells)) > 2 and any(map(is_day, cells)) for cells in figured)


def _stated_day(grid: Grid, decisions: Decisions) -> date | None:
    """The last date in the title that says most plainly that it is the list's."""
    best, rank = "", 3
    for number, row in enumerate(rows_of(grid)):
        text = ", ".join(title_of(row))
        if len(text) < 200 and dates_in(text):
            said = fold(text)
            own = 0 if words.AS_OF.search(said) else 1 if words.WRITTEN.search(said) else 2
            if own < rank and (own < 2 or number < 3):
                best, rank = text, own
    if not best:
        return None
    text = dates_in(best)[-1]
    return days_of([text], decisions, "mdy" if words.AMERICAN.search(best) else "").get(text)


def _read(
    listing: Listing, columns: Columns, day: date | None, sheet: Sheet, decisions: Decisions
) -> None:
    roles = {role: (role,) for role in (*NAMING, "account", "level", "side")}
    texts = {
        role: filled[0]
        for role, hints in (roles | {"as_of": ("as_of", "date")}).items()
        if (filled := [at for at in listing.hinted(*hints) if listing.sample(at)])
    }
    entries = []
    for place in range(len(listing.rows)):
        entry = Entry(listing, columns, texts, place)
        if entry.figures or any(map(is_number, entry.row.cells)):
            entries.append(entry)
        elif len(entry.labels) > 1 and not entry.is_cash and not entry.is_total:
            sheet.ask(entry.row, "It has no units.")
        else:
            sheet.skip(entry.row, "It has no figures: a title or a footer.")
    dated = (entry.texts.get("as_of", "") for entry in entries)
    stated = days_of(((dates_in(text) or [text])[0] for text in dated), decisions)
    day = day or max(stated.values(), default=None)
    entries = without_lots(entries, sheet)
    for entry in entries:
        try:
            _hold(entry, day, sheet)
        except Unfit as reason:
            sheet.ask(entry.row, reason)
    check_totals(entries, sheet)
    used = {*columns.roles.values(), *texts.values()}
    sheet.unused += [
        header or f"Column {at + 1}"
        for at, header in enumerate(listing.headers)
        if at not in used
        and any(is_number(cell) and "%" not in cell for cell in listing.sample(at))
    ]


def _hold(entry: Entry, day: date | None, sheet: Sheet) -> None:
    if entry.is_total:
        return
    entry.check_cells()
    empty = entry.figures and not any(figure.value for figure in entry.figures)
    if empty or (entry.units == 0 and not entry.value):
        sheet.skip(entry.row, "Nothing of it is held.")
    elif entry.is_cash:
        sheet.hold(replace(entry.cash(), day=day))
    else:
        holding, confirmed = entry.holding()
        sheet.hold(replace(holding, day=day), confirmed=confirmed)
