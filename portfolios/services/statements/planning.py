"""Working out what a statement would do to a ledger. Nothing here writes."""

from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import PurePosixPath

from django.core.exceptions import ValidationError
from django.utils import timezone

from portfolios.access import owned_portfolios
from portfolios.domain.currencies import major_unit
from portfolios.domain.ledger import INCOMING, Entry, by_fund
from portfolios.domain.notes import Note
from portfolios.domain.stray_dates import stray_dates, stray_note
from portfolios.models import Portfolio, User
from portfolios.readers.statements.statement import Statement
from portfolios.services.statements.duplicates import Item, mark_known
from portfolios.services.statements.holdings import settle_pending
from portfolios.services.statements.marks import mark_funds
from portfolios.services.statements.openings import OPENING_ID, Reckoning
from portfolios.services.statements.plan import (
    Instructions,
    Match,
    OpeningAnswer,
    Plan,
    Position,
)
from portfolios.services.statements.rows import drop_skipped, take_lines
from portfolios.services.statements.securities import match_securities
from portfolios.services.transactions import UNSTORED, date_doubts, stored_prices


def plan_statement(user: User | None, statement: Statement, told: Instructions) -> Plan:
    """Without a user it plans for an empty ledger, and needs no database."""
    ledger = ledger_for(user, statement, told)
    plan = Plan(statement, ledger, ledger.pk is None, skips_unread=told.skip_unread)
    matches = match_securities(user, ledger, statement, told.funds)
    plan.matches = list({match.key: match for match in matches.values()}.values())
    mark_funds(user, plan, matches)
    take_lines(plan, matches)

    stored = []
    if ledger.pk:
        listed = ledger.transactions.order_by("id").values_list(*Entry._fields, "external_id")
        stored = [Item(Entry(*row[:-1]), row[-1]) for row in listed]
    plan.notes += mark_known(plan.rows, stored)
    settle_pending(plan, [item.entry for item in stored])
    _gather_positions(plan)
    _find_doubled(plan, stored, remove=told.remove_openings)
    stated = {matches[one].key: units for one, units in statement.stated_positions.items()}
    if plan.rows:
        _reckon(plan, stored, stated, told)
    drop_skipped(plan)
    plan.notes += _date_doubts(plan)
    plan.notes += [_doubt(match) for match in plan.matches if match.doubtful and not match.skip]
    return plan


def ledger_for(user: User | None, statement: Statement, told: Instructions) -> Portfolio:
    if told.ledger:
        return told.ledger
    stem = PurePosixPath(told.filename.replace("\\", "/")).stem
    name = " ".join((told.name or stem).replace("\0", "").split())[:200] or "Imported transactions"
    if user and not told.new_ledger:
        named = owned_portfolios(user).filter(kind=Portfolio.Kind.LEDGER, name=name)
        if len(found := list(named[:2])) > 1:
            raise ValidationError({"portfolio": f"Several ledgers are called {name}. Give an id."})
        if found:
            return found[0]
    used = Counter(major_unit(line.currency) for line in statement.lines if line.currency)
    usual = max(used, key=used.__getitem__, default=user.currency if user else "USD")
    return Portfolio(
        owner_id=user.pk if user else None,
        kind=Portfolio.Kind.LEDGER,
        name=name,
        currency=told.currency or usual,
        benchmark=told.benchmark,
        track_cash=told.track_cash,
    )


def _date_doubts(plan: Plan) -> list[Note]:
    days = [row.line.date for row in plan.rows if not row.known]
    if plan.ledger.pk:
        return date_doubts(plan.ledger, days)
    return stray_note(stray_dates(days, timezone.localdate()))


def _gather_positions(plan: Plan) -> None:
    positions: dict[int, Position] = {}
    for match in plan.matches:
        if not match.skip:
            positions.setdefault(match.number, Position(plan.ledger, [])).matches.append(match)
    for row in plan.rows:
        for match in row.matches:
            if not match.skip and match.number in positions:
                positions[match.number].rows.append(row)
    plan.positions = list(positions.values())


def _find_doubled(plan: Plan, stored: list[Item], *, remove: bool) -> None:
    """An opening position stands for purchases before it. Have some of those arrived since?"""
    openings = [item.entry for item in stored if item.external_id.startswith(OPENING_ID)]
    if not openings:
        return
    fresh = [row for position in plan.positions for row in position.rows if not row.known]
    entries = by_fund([*(item.entry for item in stored), *(row.entry(UNSTORED) for row in fresh)])
    funds = {position.match.fund.pk for position in plan.positions}
    doubled = [
        opening.id
        for opening in openings
        if opening.fund in funds
        and any(
            one.type in INCOMING and one.id > opening.id and one.date <= opening.date
            for one in entries[opening.fund]
        )
    ]
    plan.doubled = list(plan.ledger.transactions.filter(pk__in=doubled).select_related("fund"))
    plan.removed = plan.doubled if remove else []


def _reckon(plan: Plan, stored: list[Item], stated: dict[str, Decimal], told: Instructions) -> None:
    removed = {one.pk for one in plan.removed}
    entries = by_fund(item.entry for item in stored)
    opened = {
        entry.fund
        for entry, external_id in stored
        if external_id.startswith(OPENING_ID) and entry.id not in removed
    }
    ids = [position.match.fund.pk for position in plan.positions if position.match.fund.pk]
    prices = stored_prices(ids) if ids else {}
    span: list[date] = plan.span

    for position in plan.positions:
        pk = position.match.number
        kept = [entry for entry in entries[pk] if entry.id not in removed]
        reckoning = Reckoning(position, kept, prices.get(pk), span)
        position.before = reckoning.held_before(entries[pk])
        said = [stated[match.key] for match in position.matches if match.key in stated]
        position.opening = reckoning.question(
            sum(said, Decimal(0)) if said else None, opened_before=pk in opened
        )
        answer = told.openings.get(position.match.key)
        if opening := position.opening:
            if not answer and told.suggested_openings and opening.suggested:
                answer = OpeningAnswer()
            if answer and answer.skip:
                opening.settled, position.after = True, position.before
                for match in position.matches:
                    match.skip = True
                continue
        reckoning.settle(answer)
        plan.notes += position.notes


def _doubt(match: Match) -> Note:
    return Note(
        "doubtful_match",
        f"{match.key} is traded in {match.currency}, but {match.fund.name}, which has that "
        f"symbol, is in {match.fund.currency}. Check that they are the same security.",
    )
