"""Which currency each column of money is in."""

import re

from portfolios.readers.cells.currencies import currency_in
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.cells.words import fold
from portfolios.readers.statements.columns.roles import CASH, MONEY, Columns
from portfolios.readers.statements.headers import CURRENCY_WORD, meaning_of

_OF_THE_SECURITY = re.compile("instrument|security|quote|asset|local|listing|stock|trad(e|ing)$")
_OF_THE_ACCOUNT = re.compile("account|settle|base|cash|compte|konto|buchung|abrechnung")


def attach_currencies(columns: Columns) -> None:
    headers, listed = columns.headers, columns.all("currency")
    named = {currency_in(headers[at]).replace("GBX", "GBP") for at in columns.all(*MONEY)} - {""}
    columns.usual_currency = min(named) if len(named) == 1 else columns.table.currency
    # Those whose headers do not say what they are the currency of.
    unknown = [at for at in listed if not meaning_of(headers[at]).role]
    bare = [at for at in listed if at in unknown or not _subject(headers[at])]
    placed = [at for at in bare if bare[1:] or columns.is_unnamed(at) or (listed[1:] and unknown)]
    side, price, general = _side(columns, placed), columns.one("price"), []
    for at in listed:
        subject = _subject(headers[at])
        if meaning_of(headers[at]).role in MONEY and at + 1 < len(headers):
            columns.currencies[at + 1] = at
        elif at in placed and _is_money(columns, at + side):
            columns.currencies[at + side] = at
        elif at in bare:
            general.append(at)
        elif _OF_THE_SECURITY.match(subject):
            if price is not None and "account" not in _key(headers[price]):
                columns.currencies.setdefault(price, at)
            general += [at] * (len(listed) == 1 and not columns.usual_currency)
        elif owners := _named(columns, subject):
            columns.currencies |= dict.fromkeys(owners, at)
        elif subject not in map(_key, headers):
            general.append(at)
    columns.general = sorted(general, key=lambda at: (at not in columns.told, at not in bare))
    columns.currency_of = _owner(columns)
    for at in columns.general[1:]:
        if (
            at in bare
            and _differ(columns, at, first := columns.general[0])
            and first not in columns.told
        ):
            why = "Another column has other currencies, and neither says of what."
            columns.doubts.append(columns.question(at, why, ["currency"]))
    columns.general += [
        columns.currencies[at] for at in columns.all(*CASH) if at in columns.currencies
    ]


def _named(columns: Columns, subject: str) -> list[int]:
    """The columns that "Currency (Total)", "Dividend currency" or "Price currency" is that of."""
    keys = {at: _key(columns.headers[at]) for at in columns.all(*MONEY)}
    return (
        [at for at, key in keys.items() if key == subject]
        or [at for at, key in keys.items() if key.startswith(subject)]
        or [at for at in keys if columns.roles[at] == meaning_of(subject).role]
    )


def _is_money(columns: Columns, at: int) -> bool:
    if not 0 <= at < len(columns.roles):
        return False
    return columns.roles[at] in MONEY or (
        not columns.roles[at] and columns.share(at, is_number) > 0.5
    )


def _side(columns: Columns, placed: list[int]) -> int:
    """-1 if each currency follows its figure, as is usual, and 1 if it stands before it."""
    return max((-1, 1), key=lambda side: sum(_is_money(columns, at + side) for at in placed))


def _differ(columns: Columns, one: int, other: int) -> bool:
    cells = ((row.cells[one], row.cells[other]) for row in columns.table.rows)
    return any(a and b and a != b for a, b in cells)


def _owner(columns: Columns) -> str | None:
    price, total = (
        any(at in columns.currencies or currency_in(columns.headers[at]) for at in columns.all(*r))
        for r in (["price"], CASH)
    )
    if price != total:
        return "price" if price else "total"
    of_account = [_OF_THE_ACCOUNT.search(_key(columns.headers[at])) for at in columns.general]
    if not of_account or of_account[0]:
        return "total"
    return "price" if any(of_account) else None


def _key(header: str) -> str:
    return fold(re.sub(r" \(\d+\)$", "", header)).replace(" ", "")


def _subject(header: str) -> str:
    """What a currency is said to be of: "total" in "Currency (Total)"."""
    return re.sub(f"{CURRENCY_WORD}(du|de(?=l))?", "", _key(header), count=1)
