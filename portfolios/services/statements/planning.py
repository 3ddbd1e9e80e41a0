"""Working out what a statement would do to its ledgers. Nothing here writes."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from django.utils import timezone

from portfolios.domain.ledger import Entry
from portfolios.domain.notes import Note
from portfolios.domain.stray_dates import stray_dates, stray_note
from portfolios.models import Portfolio, User
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.statement import Holding, JoinedRow, Line, Security, Statement
from portfolios.services.statements.accounts import Part, divided, splits_elsewhere, undivided
from portfolios.services.statements.allocations import weigh
from portfolios.services.statements.duplicates import Item, mark_known
from portfolios.services.statements.holdings import settle_pending
from portfolios.services.statements.instructions import ADJUST, Instructions
from portfolios.services.statements.lists import opening_lines
from portfolios.services.statements.marks import mark_funds
from portfolios.services.statements.plan import LedgerPlan, Match, Plan
from portfolios.services.statements.positions import (
    Reckoner,
    find_doubled,
    gather_positions,
    held_since,
    stated_in,
)
from portfolios.services.statements.rows import drop_skipped, take_lines
from portfolios.services.statements.securities import match_securities
from portfolios.services.statements.sequels import look_for_earlier
from portfolios.services.statements.shorts import mark_written, tells_opening_sales
from portfolios.services.statements.targets import ledger_of, target_of
from portfolios.services.transactions import date_doubts

Matches = Mapping[Security, Match]


def plan_statement(user: User | None, statement: Statement, told: Instructions) -> Plan:
    """Without a user it plans for empty ledgers, and needs no database."""
    target = target_of(user, statement, told)
    plan = Plan(statement, told, target, target.pk is None, _holdings_day(statement, told))
    plan.unread = list(statement.unread)
    for row in statement.skipped:
        (plan.joined if isinstance(row, JoinedRow) else plan.skipped).append(row)
    matches = match_securities(user, target, statement, told.funds)
    plan.matches = list({match.key: match for match in matches.values()}.values())
    mark_funds(user, plan, matches)

    if target.is_group:
        _plan_accounts(plan, matches)
    elif target.is_ledger:
        plan.ledgers = [_plan_ledger(plan, target, "", undivided(statement, matches), matches)]
    else:
        weigh(plan, matches)
    _gather(plan)
    if user and plan.creates and target.is_ledger:
        look_for_earlier(user, plan)
    rows: list[Line | Holding] = [*statement.lines, *statement.holdings]
    if rows and plan.creates and not (told.currency or any(row.currency for row in rows)):
        plan.notes.append(_assumed(target.currency, statement))
    return plan


def _assumed(currency: str, statement: Statement) -> Note:
    message = f"The file names no currency, so {currency} is assumed."
    chosen = {(choice.topic, choice.chosen) for choice in statement.choices}
    if currency == "USD" and chosen & {("date_order", "dmy"), ("decimal", "comma")}:
        message += " But it is not written as American files are. Check the currency."
        return Note("currency_unlikely", message)
    return Note("currency_assumed", message)


def _holdings_day(statement: Statement, told: Instructions) -> date:
    """The day of the holdings: as stated, or else the last row's, or else today."""
    today = timezone.localdate()
    if told.holdings_today:
        return today
    days = [one.day for one in statement.holdings if one.day and one.day <= today]
    return max(days or [line.date for line in statement.lines], default=today)


def _plan_accounts(plan: Plan, matches: Matches) -> None:
    parts = divided(plan, matches)
    for account, part in parts.items():
        ledger = ledger_of(plan.portfolio, account, [*part.lines, *part.holdings], plan.told)
        plan.ledgers.append(_plan_ledger(plan, ledger, account, part, matches))
    # Only now are the ratios known of splits that are stated in units.
    lacking = [splits_elsewhere(one, plan.ledgers) for one in plan.ledgers]
    for at, (one, splits) in enumerate(zip(plan.ledgers, lacking, strict=True)):
        if splits:
            part = parts[one.account]
            part.lines = sorted([*part.lines, *splits], key=lambda line: line.date)
            plan.ledgers[at] = _plan_ledger(plan, one.ledger, one.account, part, matches)


def _plan_ledger(
    whole: Plan, ledger: Portfolio, account: str, part: Part, matches: Matches
) -> LedgerPlan:
    plan, told = LedgerPlan(ledger, ledger.pk is None, account), whole.told
    matches = _own_matches(part, matches)
    plan.matches = list({match.key: match for match in matches.values()}.values())
    stored = []
    if ledger.pk:
        listed = ledger.transactions.order_by("id").values_list(*Entry._fields, "external_id")
        stored = [Item(Entry(*row[:-1]), row[-1]) for row in listed]
    entries = [item.entry for item in stored]

    plan.from_list = whole.is_list and not stored
    lines = opening_lines(plan, part.holdings, whole.day) if plan.from_list else part.lines
    take_lines(plan, lines, matches)
    plan.notes += mark_known(plan.rows, stored)
    if not tells_opening_sales(whole.statement):
        mark_written(plan, entries, told.openings)
    settle_pending(plan, entries)
    gather_positions(plan)
    find_doubled(plan, stored, remove=told.remove_openings)
    stated = {} if plan.from_list else stated_in(part.holdings, matches, whole.day)
    if plan.rows or stated:
        # Each account starts when the file does, however late its own first row is.
        first = min((line.date for line in whole.statement.lines or lines), default=None)
        reckoner = Reckoner(plan, stored, told)
        reckoner.reckon(stated, first, whole.day, complete=part.complete)
    if told.differences == ADJUST:
        plan.adjustments = [one.mend for one in plan.differences if one.mend]
    if account:
        plan.held_since = held_since(plan, entries)
    drop_skipped(plan)
    plan.notes += _date_doubts(plan)
    return plan


def _own_matches(part: Part, matches: Matches) -> Matches:
    """Copies that share their funds, since a security can be skipped for one account alone."""
    named = {one for line in part.lines for one in (line.security, line.to_security)}
    named |= {one.security for one in part.holdings}
    copies = {match.key: replace(match) for match in matches.values()}
    return {one: copies[match.key] for one, match in matches.items() if one in named}


def _gather(plan: Plan) -> None:
    """Bring together what the ledgers' plans have to say."""
    for one in plan.ledgers:
        plan.unread += one.unread
        plan.skipped += one.skipped
        prefix = f"{one.account}: " if one.account else ""
        plan.notes += [Note(note.code, prefix + note.message) for note in one.notes]
    if plan.ledgers:
        own = [match for one in plan.ledgers for match in one.matches]
        kept = {match.key: match for match in sorted(own, key=lambda match: not match.skip)}
        plan.matches = [kept[match.key] for match in plan.matches if match.key in kept]
    plan.unread.sort(key=lambda row: row.line)
    if plan.told.skip_unread:
        plan.skipped += [SkippedRow(row.line, row.reason, row.text) for row in plan.unread]
    plan.skipped.sort(key=lambda row: row.line)
    plan.notes += [_doubt(match) for match in plan.matches if match.doubtful and not match.skip]


def _date_doubts(plan: LedgerPlan) -> list[Note]:
    days = [row.line.date for row in plan.rows if not row.known]
    if plan.ledger.pk:
        return date_doubts(plan.ledger, days)
    return stray_note(stray_dates(days, timezone.localdate()))


def _doubt(match: Match) -> Note:
    return Note(
        "doubtful_match",
        f"{match.key} is traded in {match.currency}, but {match.fund.name}, which has that "
        f"symbol, is in {match.fund.currency}. Check that they are the same security.",
    )
