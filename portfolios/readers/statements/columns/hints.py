"""The roles that the headers suggest."""

import re

from portfolios.readers.cells.currencies import currency_of, pair_in
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.cells.words import fold
from portfolios.readers.statements.columns.roles import CASH, MONEY, NUMERIC, Columns
from portfolios.readers.statements.days import day_text, starts_with_date
from portfolios.readers.statements.headers import is_idle, meaning_of
from portfolios.readers.statements.statement import REPEATABLE_ROLES
from portfolios.readers.statements.tables import Table
from portfolios.readers.statements.vocabulary import wording_of


def hinted(table: Table) -> Columns:
    meanings = [meaning_of(header) for header in table.headers]
    columns = Columns(table, [meaning.role for meaning in meanings])
    roles, ranks = columns.roles, [meaning.rank for meaning in meanings]
    for at in range(len(roles)):
        if columns.is_unnamed(at) and _is_under_its_currency(columns, at):
            roles[at - 1], roles[at], ranks[at] = "currency", roles[at - 1], ranks[at - 1]
    for at, role in enumerate(roles):
        if columns.samples[at] and not _may_hold(columns, at, role):
            roles[at] = ""
    words = [fold(header) for header in table.headers]
    if words[1:2] == ["header"]:
        # A report in sections, whose names are the types unless a column has them.
        roles[0] = "" if "type" in roles[1:] else "type"
        columns.told |= {0, 1}
        _rename(columns, "code", "short")
    if "proceeds" in words:
        # Beside the proceeds, a value is what the units were worth, and no cash.
        _rename(columns, "value", "market_value")
    _choose_cash(columns)
    _choose_type(columns, ranks)
    for role in set(roles) - {"", "type", *REPEATABLE_ROLES}:
        rivals = columns.all(role)
        if role == "amount" and _take_turns(columns, rivals):
            continue
        rivals.remove(min(rivals, key=lambda at: (-_fullness(columns, at), ranks[at])))
        for at in rivals:
            roles[at] = ""
    for role in ("fee", "tax"):
        # Beside "Total fees", its parts would count twice.
        if totals := [at for at in columns.all(role) if words[at].startswith("total")]:
            for at in set(columns.all(role)) - {totals[0]}:
                roles[at] = ""
    return columns


def _choose_cash(columns: Columns) -> None:
    """An amount comes before a debit and a credit, unless it is only headed "Change"."""
    unsure = [at for at in columns.all("amount") if is_idle(columns.headers[at])]
    for at in unsure if len(columns.all(*CASH)) > len(unsure) else ():
        columns.roles[at] = ""
    for at in columns.all("debit", "credit") if "amount" in columns.roles else ():
        columns.roles[at] = ""


def _take_turns(columns: Columns, amounts: list[int]) -> bool:
    """Whether each row fills only one, as where each currency has a column."""
    dated = (
        row
        for row in columns.table.rows
        if any(day_text(row.cells[at]) for at in columns.all("date"))
    )
    return len(amounts) > 1 and all(sum(bool(row.cells[at]) for at in amounts) < 2 for row in dated)


def _fullness(columns: Columns, at: int) -> int:
    """Beside the cash, which every row has, a "Value" may be that of the units alone."""
    if columns.roles[at] != "amount":
        return bool(columns.samples[at])
    return sum(bool(cell.strip("0.,- ")) for cell in columns.table.column(at))


def _rename(columns: Columns, header: str, role: str) -> None:
    for at, own in enumerate(columns.headers):
        if fold(own) == header:
            columns.roles[at] = role


def _is_under_its_currency(columns: Columns, at: int) -> bool:
    """One header may span a currency and the figure after it."""
    spanned = at > 0 and columns.roles[at - 1] in MONEY
    return (
        spanned and columns.share(at - 1, currency_of) > 0.5 and columns.share(at, is_number) > 0.5
    )


def _may_hold(columns: Columns, at: int, role: str) -> bool:
    if role == "currency":
        # In German, "Valuta" heads a date. A name that is not known is for its row to report.
        return bool(columns.share(at, lambda cell: not (re.search(r"\d", cell) or pair_in(cell))))
    if role == "date":
        return bool(columns.share(at, starts_with_date))
    if role == "name":
        return not (columns.all("symbol", "isin") and columns.share(at, currency_of) == 1)
    if role == "type":
        return columns.share(at, day_text) < 0.5
    if role == "external_id" and fold(columns.headers[at]) == "id":
        # Ids that start again at 1 in the next file would make its rows look like repeats.
        return columns.share(at, lambda cell: cell.isdigit() and len(cell) < 6) < 1
    return role not in NUMERIC or bool(columns.share(at, re.compile(r"\d").search))


def _choose_type(columns: Columns, ranks: list[int]) -> None:
    """Of "Action", "Type" and "Description", the type is in the one whose words are known."""
    roles = columns.roles
    known = {
        at: columns.share(at, lambda cell: wording_of(cell).meaning)
        for at in columns.all("type", "description")
    }
    typed = columns.all("type")
    if not any(known[at] for at in typed):
        described = [at for at in known if known[at] > 0.5]
        filled = any(columns.samples[at] for at in typed)
        typed = described or (typed if "units" not in roles or filled else [])
        if not typed and "units" not in roles:
            typed = list(known)
    best = min(typed, key=lambda at: (known[at] == 0, known[at] < 0.5, ranks[at]), default=None)
    for at in known:
        if at == best:
            roles[at] = "type"
        elif roles[at] == "type" and known[at] <= 0.5:
            roles[at] = ""
