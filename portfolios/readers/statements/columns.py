"""The role of each column, from its header, its cells and the user's word."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from portfolios.readers.cells.currencies import currency_of, pair_in
from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.numerals import is_missing, is_number
from portfolios.readers.cells.words import fold
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.headers import CURRENCY_WORD, meaning_of
from portfolios.readers.statements.statement import COLUMN_ROLES
from portfolios.readers.statements.tables import Table
from portfolios.readers.statements.vocabulary import wording_of

MONEY = (
    *("price", "amount", "gross", "fee", "tax", "accrued_interest"),
    *("cost_basis", "market_value", "from_amount", "to_amount"),
)
_REPEATABLE = ("fee", "tax", "currency", "note")


@dataclass(frozen=True)
class Columns:
    roles: list[str]
    # For a column of money, the column that holds its currency.
    currencies: dict[int, int]
    # The currency of the rest.
    currency: int | None

    def all(self, role: str) -> list[int]:
        return [at for at, own in enumerate(self.roles) if own == role]

    def one(self, role: str) -> int | None:
        return self.roles.index(role) if role in self.roles else None


def columns_of(table: Table, mapped: Mapping[str, str]) -> Columns:
    samples = [_sample(table.column(at)) for at in range(len(table.headers))]
    roles = _inferred(table, samples)
    for at, header in enumerate(table.headers):
        role = mapped.get(header, roles[at])
        if role and role not in COLUMN_ROLES:
            raise Unreadable(f"“{role}” is not something that the column “{header}” can hold.")
        if role != roles[at] and role not in _REPEATABLE:
            roles = ["" if own == role else own for own in roles]
        roles[at] = role
    return _with_currencies(table.headers, roles)


def _sample(cells: list[str]) -> list[str]:
    filled = [cell for cell in cells if cell]
    return [cell for cell in filled[:: len(filled) // 100 + 1] if not is_missing(cell)]


def _share(sample: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(cell)) for cell in sample) / len(sample) if sample else 0


def _inferred(table: Table, samples: list[list[str]]) -> list[str]:
    meanings = [meaning_of(header) for header in table.headers]
    roles = [meaning.role for meaning in meanings]
    ranks = [meaning.rank for meaning in meanings]
    for at, sample in enumerate(samples):
        codes = _share(sample, currency_of) > 0.5
        unnamed = table.headers[at] == f"Column {at + 1}"
        test = {"currency": _may_be_currency, "date": _starts_with_date}.get(roles[at])
        if test and sample and not _share(sample, test):
            roles[at] = ""
        elif unnamed and at and roles[at - 1] in MONEY:
            # One header spans a figure and its currency, in either order.
            if codes:
                roles[at] = "currency"
            elif _share(samples[at - 1], currency_of) > 0.5 and _share(sample, is_number) > 0.5:
                roles[at - 1], roles[at], ranks[at] = "currency", roles[at - 1], ranks[at - 1]
    if table.headers[1:2] == ["Header"] and "type" not in roles:
        roles[0] = "type"
        roles = ["short" if table.headers[at] == "Code" else role for at, role in enumerate(roles)]
    if "proceeds" in (words := [fold(header) for header in table.headers]):
        # Beside the proceeds, a value is what the units were worth, and no cash.
        roles = ["market_value" if words[at] == "value" else role for at, role in enumerate(roles)]
    _choose_type(roles, ranks, samples)
    for role in set(roles) - {"", "type", *_REPEATABLE}:
        rivals = [at for at, own in enumerate(roles) if own == role]
        best = min(rivals, key=lambda at: (not samples[at], ranks[at]))
        roles = ["" if at in rivals and at != best else own for at, own in enumerate(roles)]
    _drop_summed_charges(table.headers, roles)
    for at, role in enumerate(roles):
        if role == "external_id" and _counts_rows(table, at, samples[at]):
            roles[at] = ""
    return roles


def _may_be_currency(cell: str) -> bool:
    """In German, "Valuta" heads a date. A name that is not known is for its row to report."""
    return not re.search(r"\d", cell) and pair_in(cell) is None


def _starts_with_date(cell: str) -> bool:
    return bool(stamp_of(cell) or stamp_of(re.split(r"[ ,;T]", cell)[0]))


def _choose_type(roles: list[str], ranks: list[int], samples: list[list[str]]) -> None:
    """Of "Action", "Type" and "Description", the type is in the one whose words are known."""
    known = {
        at: _share(samples[at], lambda cell: wording_of(cell).meaning)
        for at, role in enumerate(roles)
        if role in ("type", "description")
    }
    typed = [at for at in known if roles[at] == "type"]
    if not any(known[at] for at in typed):
        described = [at for at in known if known[at] > 0.5]
        typed = described or (
            typed if "units" not in roles or any(samples[t] for t in typed) else []
        )
        if not typed and "units" not in roles:
            typed = list(known)
    best = min(typed, key=lambda at: (known[at] == 0, known[at] < 0.5, ranks[at]), default=None)
    for at in known:
        if at == best:
            roles[at] = "type"
        elif roles[at] == "type" and known[at] <= 0.5:
            roles[at] = ""


def _drop_summed_charges(headers: list[str], roles: list[str]) -> None:
    """Beside "Total fees", its parts would count twice."""
    for role in ("fee", "tax"):
        charges = [at for at, own in enumerate(roles) if own == role]
        if totals := [at for at in charges if fold(headers[at]).startswith("total")]:
            for at in set(charges) - {totals[0]}:
                roles[at] = ""


def _counts_rows(table: Table, at: int, sample: list[str]) -> bool:
    """Ids that start again at 1 in the next file would make its rows look like repeats."""
    small = all(cell.isdigit() and len(cell) < 6 for cell in sample)
    return small and fold(table.headers[at]) == "id"


def _with_currencies(headers: list[str], roles: list[str]) -> Columns:
    money = {_key(headers[at]): at for at, role in enumerate(roles) if role in MONEY}
    others = {_key(header) for header in headers}
    listed = [at for at, role in enumerate(roles) if role == "currency"]
    bare = [at for at in listed if not _subject(headers[at])]
    owners: dict[int, int] = {}
    general: list[int] = []
    for at in listed:
        subject = _subject(headers[at])
        named = [column for key, column in money.items() if subject and key.startswith(subject)]
        beside = at > 0 and roles[at - 1] in MONEY
        if meaning_of(headers[at]).role in MONEY and at + 1 < len(roles):
            owners[at + 1] = at
        elif named:
            owners[money.get(subject, named[0])] = at
        elif beside and (headers[at] == f"Column {at + 1}" or (at in bare and len(bare) > 1)):
            owners[at - 1] = at
        elif re.match("instrument|security|quote|asset", subject):
            if "price" in roles and "account" not in _key(headers[roles.index("price")]):
                owners[roles.index("price")] = at
            if len(listed) == 1:
                general.append(at)
        elif not subject or subject not in others:
            general.append(at)
    return Columns(roles, owners, min(general, key=lambda at: at not in bare, default=None))


def _key(header: str) -> str:
    return fold(re.sub(r" \(\d+\)$", "", header)).replace(" ", "")


def _subject(header: str) -> str:
    """What a currency is said to be of: "total" in "Currency (Total)"."""
    return re.sub(f"{CURRENCY_WORD}(du|de(?=l))?", "", _key(header), count=1)
