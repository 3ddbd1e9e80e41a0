"""Options that are sold with none held, in a file that does not say which sales open."""

import re
from collections.abc import Collection
from dataclasses import replace

from portfolios.domain import ledger
from portfolios.domain.display import listed
from portfolios.domain.ledger import ZERO, Entry, Split, Type
from portfolios.domain.notes import Note
from portfolios.readers.statements.securities import is_option
from portfolios.readers.statements.statement import Statement
from portfolios.services.statements.plan import LedgerPlan, Match
from portfolios.services.transactions import UNSTORED

_CLOSING = re.compile(r"(?i)to ?close|\bstc\b|closing")
# These have an option's words in their names, but are not written by those who sell them.
_NOT_WRITTEN = re.compile(r"(?i)\b(etf|fund|fd|trust|ucits|covered|warrants?|rights?)\b")


def tells_opening_sales(statement: Statement) -> bool:
    """Then the reader has marked the short sales, and the other sales close."""
    words = (word for word, kind in statement.types.items() if kind == Type.SELL)
    return "short" in statement.columns.values() or any(map(_CLOSING.search, words))


def mark_written(plan: LedgerPlan, stored: list[Entry], answered: Collection[str]) -> None:
    """`answered` are the keys of securities whose opening position the user has given."""
    options = [one for one in plan.matches if _can_be_written(one)]
    if not options:
        return
    fresh = (row.entry(UNSTORED + at) for at, row in enumerate(plan.rows) if not row.known)
    entries, written = ledger.by_fund([*stored, *fresh]), {}
    for match in options:
        held = ZERO
        own = [] if plan.key_of(match) in answered else entries[match.number]
        for entry in ledger.in_order(own, []):
            assert not isinstance(entry, Split)
            if entry.type == Type.SELL and held <= 0 and entry.id >= UNSTORED and not entry.short:
                row = plan.rows[entry.id - UNSTORED]
                if not row.line.pending:
                    row.line, row.transaction.short = replace(row.line, short=True), True
                    written[match.key] = True
            held += (entry.units or ZERO) * (1 if entry.type in ledger.INCOMING else -1)
    if written:
        message = f"Options sold with none held are entered as short sales: {listed([*written])}."
        plan.notes.append(Note("sold_short", message))


def _can_be_written(match: Match) -> bool:
    return is_option(match.security) and not _NOT_WRITTEN.search(match.security.name)
