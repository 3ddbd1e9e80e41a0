"""A list of holdings as the first transactions of a ledger."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from portfolios.domain.display import listed
from portfolios.domain.ledger import ZERO, Type, rounded
from portfolios.domain.notes import Note
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.statement import Holding, Line
from portfolios.services.statements.plan import LedgerPlan


def opening_lines(plan: LedgerPlan, holdings: Sequence[Holding], day: date) -> list[Line]:
    """A line for each position, and one for the cash in each currency."""
    lines: list[Line] = []
    cash: dict[str, Line] = {}
    for holding in holdings:
        line = Line(holding.line, day, Type.TRANSFER_IN, holding.security)
        line = replace(line, currency=holding.currency, note="Opening position")
        if not holding.units:
            label = holding.security.label if holding.security else "Cash"
            plan.skipped.append(SkippedRow(holding.line, "None of it is held.", label))
        elif holding.security:
            lines.append(_position(line, holding))
        else:
            before = cash.get(holding.currency, line).amount or ZERO
            cash[holding.currency] = replace(line, amount=before + holding.units)
    plan.notes += _notes(holdings, tracks_cash=plan.ledger.track_cash)
    return [*lines, *filter(None, (_payment(line, lines) for line in cash.values()))]


def per_unit(total: Decimal | None, units: Decimal) -> Decimal | None:
    return rounded(abs(total / units)) if total and units else None


def _position(line: Line, holding: Holding) -> Line:
    cost, worth = (per_unit(total, holding.units) for total in (holding.cost, holding.value))
    # The totals have settled the price, so nothing is to take it for a quote per 100.
    line = replace(line, units=abs(holding.units), scale=Decimal(1))
    if holding.units > 0:
        return replace(line, price=cost or worth)
    # A sale's price counts as the market's that day, so an old one would show as a return.
    return replace(line, type=Type.SELL, short=True, price=worth or cost)


def _payment(cash: Line, positions: list[Line]) -> Line | None:
    """The list's cash has the proceeds of its short sales, which the ledger adds by itself."""
    shorts = (one for one in positions if one.short and one.currency == cash.currency)
    amount = (cash.amount or ZERO) - sum((one.units or 0) * (one.price or 0) for one in shorts)
    kind = Type.DEPOSIT if amount > 0 else Type.WITHDRAWAL
    return replace(cash, type=kind, amount=abs(amount), note="Opening cash") if amount else None


def _notes(holdings: Sequence[Holding], *, tracks_cash: bool) -> list[Note]:
    notes = []
    held = [(one.security.label, one) for one in holdings if one.security]
    if names := [label for label, one in held if one.units > 0 and not one.cost]:
        message = f"The list has no cost for {listed(names)}, so gains count from its date."
        notes.append(Note("no_cost", message))
    if names := [label for label, one in held if one.units < 0]:
        message = f"Held short, and entered as sold short at the list’s value: {listed(names)}."
        notes.append(Note("held_short", message))
    if not tracks_cash and any(one.units and not one.security for one in holdings):
        message = "The list’s cash is stored, but counts only while the ledger tracks cash."
        notes.append(Note("cash_not_tracked", message))
    return notes
