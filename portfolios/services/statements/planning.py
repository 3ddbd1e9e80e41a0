"""Working out what a statement would do to a ledger. Nothing here writes."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from pathlib import PurePosixPath

from django.core.exceptions import ValidationError

from portfolios.access import owned_portfolios
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import plain
from portfolios.domain.ledger import ACQUISITIONS, Entry, Type
from portfolios.domain.notes import Note
from portfolios.models import Portfolio, Transaction, User
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.statement import Line, Security, Statement, Unread
from portfolios.services.statements.duplicates import Item, mark_known
from portfolios.services.statements.openings import OPENING_ID, Reckoning
from portfolios.services.statements.plan import (
    Instructions,
    Match,
    OpeningAnswer,
    Plan,
    Position,
    Row,
)
from portfolios.services.statements.securities import match_securities
from portfolios.services.transactions import UNSTORED, stored_prices


def plan_statement(user: User | None, statement: Statement, told: Instructions) -> Plan:
    """Without a user it plans for an empty ledger, and needs no database."""
    ledger = ledger_for(user, statement, told)
    plan = Plan(statement, ledger, ledger.pk is None, skips_unread=told.skip_unread)
    matches = match_securities(user, ledger, statement, told.funds)
    plan.matches = list({match.key: match for match in matches.values()}.values())
    _take_lines(plan, matches, told)

    stored = []
    if ledger.pk:
        listed = ledger.transactions.order_by("id").values_list(*Entry._fields, "external_id")
        stored = [Item(Entry(*row[:-1]), row[-1]) for row in listed]
    plan.notes += mark_known(plan.rows, stored)
    _gather_positions(plan)
    _find_doubled(plan, stored, remove=told.remove_openings)
    stated = {matches[one].key: units for one, units in statement.stated_positions.items()}
    if plan.rows:
        _reckon(plan, stored, stated, told)
    _drop_skipped(plan)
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


def _take_lines(plan: Plan, matches: dict[Security, Match], told: Instructions) -> None:
    """Make a row of each line. One that a ledger would refuse joins those not understood."""
    plan.unread, plan.skipped = list(plan.statement.unread), list(plan.statement.skipped)
    for line in plan.statement.lines:
        match = matches[line.security] if line.security else None
        one = Transaction(
            portfolio=plan.ledger,
            fund=match.fund if match else None,
            # A split that is stated in units gets its ratio once the units held are known.
            ratio=line.ratio or Decimal(1) if line.type == Type.SPLIT else None,
            external_id=line.external_id.replace("\0", "")[:200],
            note=line.note.replace("\0", "")[:500],
            **{name: getattr(line, name) for name in _COPIED},
        )
        if faults := one.settle():
            reason = " ".join(f"{name.capitalize()}: {fault}" for name, fault in faults.items())
            plan.unread.append(Unread(line.line, _described(line), reason))
        else:
            plan.rows.append(Row(line, one, match))
    plan.unread.sort(key=lambda row: row.line)
    if told.skip_unread:
        plan.skipped += [SkippedRow(row.line, row.reason, row.text) for row in plan.unread]


_COPIED = ("date", "type", "units", "price", "amount", "fee", "currency")


def _described(line: Line) -> str:
    figures = (line.units, line.price, line.amount, line.ratio, line.units_added)
    words = [str(line.date), line.type, line.security.label if line.security else ""]
    return " ".join(filter(None, [*words, *(plain(one) for one in figures if one is not None)]))


def _gather_positions(plan: Plan) -> None:
    by_fund: dict[int | str, Position] = {}
    by_key = {}
    for match in plan.matches:
        if not match.skip:
            position = by_fund.setdefault(match.fund.pk or match.key, Position(plan.ledger, []))
            position.matches.append(match)
            by_key[match.key] = position
    for row in plan.rows:
        if row.match and not row.match.skip:
            by_key[row.match.key].rows.append(row)
    plan.positions = list(by_fund.values())


def _find_doubled(plan: Plan, stored: list[Item], *, remove: bool) -> None:
    """An opening position stands for purchases before it. Have some of those arrived since?"""
    openings = [item.entry for item in stored if item.external_id.startswith(OPENING_ID)]
    if not openings:
        return
    bought = defaultdict(list)
    fresh = [row for position in plan.positions for row in position.rows if not row.known]
    for entry in [
        *(item.entry for item in stored),
        *(r.transaction.entry(UNSTORED) for r in fresh),
    ]:
        if entry.type in ACQUISITIONS:
            bought[entry.fund].append(entry)
    funds = {position.match.fund.pk for position in plan.positions}
    doubled = [
        opening.id
        for opening in openings
        if opening.fund in funds
        and any(one.id > opening.id and one.date <= opening.date for one in bought[opening.fund])
    ]
    plan.doubled = list(plan.ledger.transactions.filter(pk__in=doubled).select_related("fund"))
    plan.removed = plan.doubled if remove else []


def _reckon(plan: Plan, stored: list[Item], stated: dict[str, Decimal], told: Instructions) -> None:
    removed = {one.pk for one in plan.removed}
    entries: dict[int | None, list[Entry]] = defaultdict(list)
    opened = set()
    for entry, external_id in stored:
        if entry.fund:
            entries[entry.fund].append(entry)
        if external_id.startswith(OPENING_ID) and entry.id not in removed:
            opened.add(entry.fund)
    ids = [position.match.fund.pk for position in plan.positions if position.match.fund.pk]
    prices = stored_prices(ids) if ids else {}
    span: list[date] = plan.span

    for position in plan.positions:
        pk = position.match.fund.pk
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


def _drop_skipped(plan: Plan) -> None:
    kept = []
    for row in plan.rows:
        if row.match and row.match.skip and not row.known:
            reason = f"You chose to skip {row.match.key}."
            plan.skipped.append(SkippedRow(row.line.line, reason, _described(row.line)))
        else:
            kept.append(row)
    plan.rows = kept
    plan.skipped.sort(key=lambda row: row.line)


def _doubt(match: Match) -> Note:
    return Note(
        "doubtful_match",
        f"{match.key} is traded in {match.currency}, but {match.fund.name}, which has that "
        f"symbol, is in {match.fund.currency}. Check that they are the same security.",
    )
