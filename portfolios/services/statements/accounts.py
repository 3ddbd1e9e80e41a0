"""Dividing a file of several accounts among their ledgers."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from portfolios.domain.display import counted
from portfolios.domain.ledger import SAME_SPLIT_WITHIN, Type
from portfolios.domain.notes import Note
from portfolios.readers.statements.statement import Holding, Line, Security, Statement, Unread
from portfolios.services.statements.plan import LedgerPlan, Match, Plan
from portfolios.services.statements.rows import described

NO_ACCOUNT = "No account"
_WHOSE_SPLIT = "This split adds units to no account in particular, and several hold the fund."


@dataclass
class Part:
    """The rows that go into one ledger."""

    lines: list[Line] = field(default_factory=list)
    holdings: list[Holding] = field(default_factory=list)
    # Whether the holdings are all that these accounts hold.
    complete: bool = True


def storable(text: str, length: int) -> str:
    return " ".join(text.replace("\0", "").split())[:length]


def accounts_of(statement: Statement) -> list[str]:
    rows: list[Line | Holding] = [*statement.lines, *statement.holdings]
    return sorted({_account(row) for row in rows} - {""})


def undivided(statement: Statement, matches: Mapping[Security, Match]) -> Part:
    """The holdings of some accounts say nothing of what the others have traded."""
    listed = {_account(one) for one in statement.holdings}
    traded = {_account(line) for line in statement.lines if line.units} - {""}
    if "" in listed or len(traded) < 2 or traded <= listed:
        return Part(statement.lines, statement.holdings)
    unlisted = (one for one in statement.lines if _account(one) not in listed)
    unknown = {matches[one.security].number for one in unlisted if one.security}
    known = [
        one
        for one in statement.holdings
        if one.security and matches[one.security].number not in unknown
    ]
    return Part(statement.lines, known, complete=False)


def divided(plan: Plan, matches: Mapping[Security, Match]) -> dict[str, Part]:
    """A row without an account goes to the only one that has its security, if there is one."""
    statement = plan.statement
    parts = {account: Part() for account in accounts_of(statement)}
    rows: list[Line | Holding] = [*statement.lines, *statement.holdings]
    # In the order of their first rows.
    holders: dict[int, dict[str, None]] = defaultdict(dict)
    for row in rows:
        if row.security and (account := _account(row)):
            holders[matches[row.security].number][account] = None
    only = next(iter(parts)) if len(parts) == 1 else ""
    placed: dict[str, set[int]] = defaultdict(set)
    for row in rows:
        if not (account := _account(row) or only):
            accounts = list(holders[matches[row.security].number]) if row.security else []
            if accounts[1:] and isinstance(row, Holding):
                continue  # a sum over accounts, which checks none of them
            if accounts[1:] and isinstance(row, Line) and row.type is Type.SPLIT:
                if not row.ratio:
                    plan.unread.append(Unread(row.line, described(row), _WHOSE_SPLIT))
                    continue
                accounts = accounts[:1]  # the others get it as one that is listed once
            account = accounts[0] if len(accounts) == 1 else NO_ACCOUNT
            placed[account].add(row.line)
        part = parts.setdefault(account, Part())
        if isinstance(row, Line):
            part.lines.append(row)
        else:
            part.holdings.append(row)
    if not only and not all(map(_account, statement.holdings)):
        for part in parts.values():
            part.complete = False
    plan.notes += [_placed_note(account, sorted(lines)) for account, lines in placed.items()]
    return parts


def splits_elsewhere(plan: LedgerPlan, plans: Sequence[LedgerPlan]) -> list[Line]:
    """The splits that the file lists only for other accounts, though this one held the fund."""
    found: list[Line] = []
    splits = [
        (row.match.number, row.line.date)
        for row in plan.rows
        if row.match and row.line.type is Type.SPLIT
    ]
    for row in (row for other in plans if other is not plan for row in other.rows):
        day, ratio = row.line.date, row.transaction.ratio
        if not (row.match and ratio and ratio != 1):
            continue
        number = row.match.number
        near = (fund == number and abs(on - day).days <= SAME_SPLIT_WITHIN for fund, on in splits)
        if plan.held_since.get(number, day) < day and not any(near):
            splits.append((number, day))
            found.append(replace(row.line, ratio=ratio, units_added=None, external_id=""))
    return found


def _account(row: Line | Holding) -> str:
    return storable(row.account, 100)


def _placed_note(account: str, lines: list[int]) -> Note:
    where = f"to {account}, by the security"
    if account == NO_ACCOUNT:
        where = f"into a ledger of their own, “{NO_ACCOUNT}”"
    shown = ", ".join(map(str, lines[:10])) + (", …" if lines[10:] else "")
    count = counted(len(lines), "row")
    return Note("no_account", f"Some rows name no account, and go {where} ({count}: line {shown}).")
