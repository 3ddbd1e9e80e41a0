"""Settling what only the holdings can tell: an option's side, a spin-off's parent, a new name."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from portfolios.domain import ledger
from portfolios.domain.ledger import ZERO, Entry, Split, Type
from portfolios.domain.notes import Note
from portfolios.models import Series
from portfolios.readers.statements.statement import Pending, Security
from portfolios.services.statements.parents import Holding, parent_of
from portfolios.services.statements.plan import LedgerPlan, Match, Row
from portfolios.services.statements.rows import rebook, skip
from portfolios.services.transactions import UNSTORED, stored_prices


def settle_pending(plan: LedgerPlan, stored: list[Entry]) -> None:
    if not any(row.line.pending for row in plan.rows):
        return
    holdings = _Holdings(plan, stored)
    dropped = set()
    for at, row in enumerate(plan.rows):
        if row.line.pending is Pending.PARENT:
            holdings.find_parent(row)
        elif row.line.pending is Pending.RENAME:
            if not row.known and holdings.has_new_name(row, UNSTORED + at):
                dropped.add(at)
        elif row.line.pending and not row.known and not holdings.close(row, UNSTORED + at):
            dropped.add(at)
    plan.rows = [row for at, row in enumerate(plan.rows) if at not in dropped]


class _Holdings:
    def __init__(self, plan: LedgerPlan, stored: list[Entry]) -> None:
        self._plan = plan
        fresh = [
            row.entry(UNSTORED + at)
            for at, row in enumerate(plan.rows)
            if not row.known and row.line.pending is not Pending.SIDE
        ]
        self._entries = ledger.by_fund([*stored, *fresh])
        self._entries.pop(None, None)
        # Splits that are stated in units have no ratio yet.
        self._added = {
            (row.match.number, row.line.date): row.line.units_added
            for row in plan.rows
            if row.match and row.line.units_added and not row.known
        }
        self._matches = {match.number: match for match in plan.matches}
        ids = {pk for pk in (*self._entries, *self._matches) if pk and pk > 0}
        self._prices = stored_prices(ids) if ids else {}
        for fund in (
            Series.objects.filter(pk__in=others) if (others := ids - {*self._matches}) else ()
        ):
            security = Security(fund.symbol, fund.isin, name=fund.name)
            self._matches[fund.pk] = Match(security.label, security, fund.currency, fund, "held")

    def close(self, row: Row, position: int) -> bool:
        """Whether the row is kept."""
        assert row.match
        line, number = row.line, row.match.number
        if line.pending is Pending.COVER:
            if not any(one.short and one.date <= line.date for one in self._entries[number]):
                self._nothing_to_close(row, "It is entered as a purchase")
            return True
        if held := self._held(number, line.date)[0]:
            rebook(
                self._plan, row, replace(line, type=Type.BUY if held < 0 else Type.SELL), row.match
            )
        elif line.type is Type.BUY:
            self._nothing_to_close(row, "It is left out")
            skip(self._plan, line, "It ends a position that the ledger does not have.")
            return False
        self._entries[number].append(row.entry(position))
        return True

    def has_new_name(self, row: Row, position: int) -> bool:
        """Brokers list earlier purchases under today's ticker. Then the row is left out."""
        if not (row.match and row.to_match):
            return False
        old, new, line = row.match, row.to_match, row.line
        held = self._held(new.number, line.date, before=True)[0]
        if held <= 0 or any(one.type in ledger.INCOMING for one in self._entries[old.number]):
            return False
        said = f"Line {line.line} renames {old.key} to {new.key}, but earlier units are listed as"
        if held < (line.units or ZERO):
            message = f"{said} {new.key} too. Leave those out of any opening position of {old.key}."
            self._plan.notes.append(Note("renamed_in_part", message))
            return False
        self._plan.notes.append(Note("already_renamed", f"{said} {new.key}, so nothing changes."))
        skip(self._plan, line, f"The units are held as {new.key} already.")
        for number in (old.number, new.number):
            self._entries[number] = [one for one in self._entries[number] if one.id != position]
        if old.creates and not self._entries[old.number]:
            self._plan.matches.remove(old)
        return True

    def find_parent(self, row: Row) -> None:
        assert row.match
        child, line = row.match, row.line
        held = [
            Holding(match, units, self._prices.get(number), self._entries[number])
            for number, match in self._matches.items()
            if number != child.number and not match.fund.fixed_price
            if (units := sum(self._held(number, line.date, before=True), ZERO)) > 0
        ]
        parent, note = parent_of(line, child, self._prices.get(child.number), held)
        if parent:
            spin_off = replace(
                line, type=Type.SPIN_OFF, units=None, price=None, to_units=line.units
            )
            rebook(self._plan, row, spin_off, parent, child)
        if not row.known and not child.skip:
            self._plan.notes.append(note)

    def _held(self, number: int, day: date, *, before: bool = False) -> tuple[Decimal, Decimal]:
        """The units on a day, and how many more the sales show that there were from the start."""
        entries = self._entries[number]
        held = then = lacking = ZERO
        for event in ledger.in_order(entries, ledger.splits_of(entries, self._prices.get(number))):
            if isinstance(event, Split):
                added = self._added.get((number, event.date))
                held = (
                    held + added
                    if added
                    else held * event.ratio.numerator / event.ratio.denominator
                )
            elif event.type in ledger.INCOMING:
                held += event.units or ZERO
            else:
                held -= event.units or ZERO
                lacking = lacking if event.short else max(lacking, -held)
            if event.date < day or (event.date == day and not before):
                then = held
        return then, lacking

    def _nothing_to_close(self, row: Row, outcome: str) -> None:
        assert row.match
        message = (
            f"Line {row.line.line} ends a position in {row.match.key} that neither the file nor "
            f"the ledger opens. {outcome}: import the statement that opens it first."
        )
        self._plan.notes.append(Note("nothing_to_close", message))
