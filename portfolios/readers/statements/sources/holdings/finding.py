"""Finding the tables that list holdings, among those that list something else."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from portfolios.domain.ledger import INCOME, PAYMENTS, TRADES
from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Grid
from portfolios.readers.cells.numerals import is_missing, is_number
from portfolios.readers.cells.words import fold
from portfolios.readers.limits import MAX_TABLES, check_count
from portfolios.readers.statements.headers import meaning_of
from portfolios.readers.statements.sources.dating import dates_in
from portfolios.readers.statements.sources.holdings import words
from portfolios.readers.statements.sources.holdings.words import hint_of
from portfolios.readers.statements.tables import Row
from portfolios.readers.statements.vocabulary import wording_of

NAMING = ("symbol", "isin", "cusip", "name")
_OWNED = {"cost", "some_cost", "unit_cost", "gain"}
_MAX_ROWS, _MAX_HEADERS, _SAMPLE = 200_000, 300, 200


@dataclass(eq=False)
class Listing:
    """One table. A file of several accounts may repeat its headers for each."""

    headers: list[str]
    # The first cell of each row, in a report that is in sections.
    section: str = ""
    rows: list[Row] = field(default_factory=list)
    # The account that a title gives the rows beneath it, by their lines.
    accounts: dict[int, str] = field(default_factory=dict)
    header_lines: list[int] = field(default_factory=list)

    def column(self, at: int) -> list[str]:
        return [row.cells[at] for row in self.rows]

    def sample(self, at: int) -> list[str]:
        cells = (row.cells[at] for row in self.rows[:_SAMPLE])
        return [cell for cell in cells if cell and not is_missing(cell)]

    def hinted(self, *roles: str) -> list[int]:
        """The columns whose headers suggest these roles, the likeliest first."""
        hints = [hint_of(header) for header in self.headers]
        found = [at for at, hint in enumerate(hints) if hint.role in roles]
        return sorted(found, key=lambda at: (roles.index(hints[at].role), hints[at].rank))


def rows_of(grid: Grid) -> Iterator[Row]:
    if grid.cells.size:
        yield from map(Row, grid.lines[:, 0].tolist(), grid.cells.tolist())


def title_of(row: Row) -> list[str]:
    """The cells of a title, a footer or a fact such as "Account, 123". None of a longer row."""
    cells = list(filter(None, row.cells[2:] if row.cells[1:2] == ["Data"] else row.cells))
    return cells if len(cells) <= 3 else []


def listings_in(grid: Grid) -> list[Listing]:
    """The tables whose headers and cells fit a list of holdings. Their figures are not tried."""
    if len(grid.cells) > _MAX_ROWS or grid.cells.shape[1] > _MAX_HEADERS:
        return []
    found: dict[tuple[str, ...], Listing] = {}
    listing, account, titles, after_gap = None, "", "", False
    for row in rows_of(grid):
        if not any(row.cells):
            after_gap = True
            continue
        if _is_header(row.cells, after_gap or listing is None):
            listing = None
            if _heads_holdings(row.cells):
                section = row.cells[0] if row.cells[1] == "Header" else ""
                listing = found.setdefault(tuple(row.cells), Listing(row.cells, section))
                listing.header_lines.append(row.line)
                check_count(len(found), MAX_TABLES, "tables")
        elif listing and listing.section in ("", row.cells[0]):
            listing.rows.append(row)
            listing.accounts[row.line] = account
            if not any(map(is_number, row.cells)):
                account = _account_in(title_of(row)) or account
        elif not found and len(titles) < 2000:
            account = _account_in(title_of(row)) or account
            titles += " " + fold(" ".join(title_of(row)))
        elif not is_number(row.cells[-1]) or row.cells[1:2] == ["Data"]:
            account = _account_in(title_of(row)) or account
        after_gap = False
    return [one for one in found.values() if _lists_holdings(one, titles)]


def heads_transactions(cells: list[str]) -> bool:
    roles = {meaning_of(cell).role for cell in cells if cell}
    return "date" in roles and bool(roles & {"units", "amount", "gross"})


def _is_header(cells: list[str], may_start: bool) -> bool:
    if cells[1:2] == ["Header"]:
        return True
    # In Italian and Portuguese, "Data" heads a date.
    if cells[1:2] == ["Data"] and not heads_transactions(cells):
        return False
    filled = list(filter(None, cells))
    if len(filled) < 2 or any(cell[0].isdigit() and cell[-1].isdigit() for cell in filled):
        return False
    if any(is_number(cell) or is_missing(cell) for cell in filled):
        return False
    known = len({hint_of(cell).role for cell in filled} - {"", "aside"})
    return known >= (2 if may_start else 3) or (may_start and len(filled) > 3)


def _heads_holdings(cells: list[str]) -> bool:
    if cells[1] == "Header" and not words.POSITIONS.search(fold(cells[0])):
        return False
    roles = {hint_of(cell).role for cell in cells}
    counted = (
        "units" in roles
        or "amount" in roles
        or ("price" in roles and bool(roles & {"value", "worth"}))
    )
    return counted and bool(roles & set(NAMING))


def _account_in(title: list[str]) -> str:
    if len(title) == 2 and words.ACCOUNT_KEY.fullmatch(title[0]):
        return title[1][:100]
    match = words.ACCOUNT_TITLE.fullmatch(", ".join(title)[:200])
    return match[1] or match[2] if match else ""


def _lists_holdings(listing: Listing, titles: str) -> bool:
    if listing.section:
        return True
    roles = {hint_of(header).role for header in listing.headers}
    valued = "value" in roles or "gain" in roles or {"price", "unit_cost"} <= roles
    if not listing.rows or any(
        _tells_of_trades(listing, at, valued) for at in range(len(listing.headers))
    ):
        return False
    headers = " ".join(map(fold, listing.headers))
    weighted = words.WEIGHT.search(headers) and words.LISTED.search(headers)
    if not roles & {*_OWNED, "account"} and (
        weighted or words.PUBLISHED.search(f"{titles} {headers}")
    ):
        return False
    keys = listing.hinted(*NAMING, "account")
    days = listing.hinted("as_of", "date")[:1]
    named = [
        row.cells
        for row in listing.rows
        if sum(map(is_number, row.cells)) and any(row.cells[at] for at in keys)
    ]
    securities = {tuple(cells[at] for at in keys) for cells in named}
    dated = {tuple(cells[at] for at in keys + days) for cells in named}
    # The same security on two days is a history. Twice with no value or cost, it may be trades.
    repeats = len(securities) < len(named) and not (valued or roles & {*_OWNED, "worth"})
    return bool(named) and len(dated) == len(securities) and not repeats


def _tells_of_trades(listing: Listing, at: int, valued: bool) -> bool:
    """A column of trade dates, of types, of commissions or of proceeds."""
    header, cells = listing.headers[at], listing.sample(at)
    role = hint_of(header).role
    if role == "date":
        # A bare "Date" is that of the list, if it has market values and only the one day.
        bare = fold(header) in ("date", "datum", "fecha", "data", "dato")
        return not (
            bare and listing.hinted("value") and len(set(cells)) == 1 and _is_snapshot(listing)
        )
    if role == "as_of" or (role == "other_date" and valued):
        return False
    if (role in ("fee", "external_id") and not valued) or words.SOLD.search(fold(header)):
        return True
    if role not in NAMING and 2 * sum(map(is_day, cells)) > len(cells):
        return True
    if words.OPINION.search(fold(header)) or role in ("symbol", "isin", "cusip", "account"):
        return False
    typed = role in ("type", "side")
    kinds = (*TRADES, *PAYMENTS, *INCOME) if typed and not valued else TRADES
    said = [wording_of(cell).meaning in kinds for cell in cells if cell.lower() != "short"]
    # A lone letter elsewhere may be a share class or a grade.
    lettered = (
        not typed and {cell.upper() for cell in cells} - {"B", "S"} and max(map(len, cells)) < 2
    )
    return not lettered and sum(said) > (0 if typed else len(said) / 2)


def _is_snapshot(listing: Listing) -> bool:
    return not any(
        meaning_of(header).role in ("amount", "gross", "fee") for header in listing.headers
    )


def is_day(cell: str) -> bool:
    packed = (
        len(cell) >= 8 and cell[:8].isdigit() and stamp_of(cell[:8]) and not cell[8:9].isdigit()
    )
    return bool(packed) or any(cell.startswith(text) for text in dates_in(cell))
