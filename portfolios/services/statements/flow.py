"""Importing a statement: read it, plan it, and store it. Page, API and command all do."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError
from django.db import transaction

from portfolios.domain.ledger import OUTGOING
from portfolios.domain.payouts import ESTIMATED
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Holding, Series, StatementMapping, Transaction, Upload, User
from portfolios.readers import statements
from portfolios.readers.reading import Answers
from portfolios.readers.statements.statement import REPEATABLE_ROLES, Mappings, Statement
from portfolios.services.portfolios import save_portfolio
from portfolios.services.quotas import check_series_room
from portfolios.services.statements.instructions import Instructions
from portfolios.services.statements.plan import OPENING_ID, STATED_ID, LedgerPlan, Plan
from portfolios.services.statements.planning import plan_statement
from portfolios.services.statements.questions import questions_of
from portfolios.services.statements.securities import remember_matches
from portfolios.services.statements.targets import target_of
from portfolios.services.statements.undo import record_statement
from portfolios.services.transactions import add_transactions, delete_transactions, lock_ledger

CHANGED = "Nothing is imported yet: the preview has changed. Check it, then import."


class OpenQuestions(Unanswerable):
    def __init__(self, questions: list[dict]) -> None:
        asked = (f"{one['message']} Answer in `{one['topic']}`." for one in questions[:10])
        super().__init__("question", " ".join(asked))
        self.questions = questions


def holds_transactions(
    content: bytes, filename: str, said: str | None, *, into_ledger: bool, into_series: bool
) -> bool:
    """Decides what kind of file this is: by the user's word, its aim, or else its looks."""
    if said:
        return said == Upload.ReadAs.TRANSACTIONS
    return into_ledger or (not into_series and statements.is_statement(content, filename))


def read_statement_for(
    user: User | None, content: bytes, filename: str, answers: Answers, mappings: Mappings
) -> Statement:
    """Read it with these mappings, on top of those remembered for its layout."""

    def read(mappings: Mappings) -> Statement:
        return statements.read_statement(
            content, filename=filename, answers=answers, mappings=mappings
        )

    statement = read(mappings)
    kept = user and StatementMapping.objects.filter(user=user, layout=_layout(statement)).first()
    return read(_on_top(mappings, kept)) if kept else statement


def with_roles(columns: Mapping[str, str], newer: Mapping[str, str]) -> dict[str, str]:
    """Giving a role to one column takes it from the one that had it, unless several may."""
    taken = set(newer.values()) - {"", *REPEATABLE_ROLES}
    return {**{header: role for header, role in columns.items() if role not in taken}, **newer}


def check_plan(plan: Plan) -> None:
    """Refuse what cannot be done, and an answer about a security that the file lacks."""
    if plan.fault and not plan.statement.questions:
        raise ValidationError({"allocation": plan.fault})
    opened = [one.key_of(match) for one in plan.ledgers for match in one.matches]
    for option, answered, keys in (
        ("funds", plan.told.funds, [match.key for match in plan.matches]),
        ("openings", plan.told.openings, opened),
    ):
        if (unknown := [key for key in answered if key not in keys]) and keys:
            message = f"The file has no “{unknown[0]}”. It has {', '.join(keys[:20])}."
            raise ValidationError({option: message})


@transaction.atomic
def import_statement(
    user: User,
    statement: Statement,
    told: Instructions,
    *,
    previewed: str | None = None,
    batch: UUID | None = None,
) -> Plan:
    """Store all of it or nothing. With `previewed`, only if the plan has that fingerprint."""
    # Two imports must not both create one ledger or one fund.
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if (target := target_of(user, statement, told)).pk and target.has_money:
        for ledger in target.members.order_by("pk") if target.is_group else [target]:
            lock_ledger(ledger)
    plan = plan_statement(user, statement, told)
    if previewed is None:
        check_plan(plan)
    elif previewed != plan.fingerprint or plan.fault:
        raise ValidationError(CHANGED)
    if questions := questions_of(plan):
        raise OpenQuestions(questions)
    if plan.is_empty:
        raise ValidationError({"file": "No transaction in this file is left to import."})

    batch = batch or uuid4()
    funds = _create_funds(plan)
    for mark in plan.marks:
        mark.fund.save(update_fields=[mark.name])
    for one in plan.ledgers:
        _store(one, plan, batch)
    if plan.portfolio.is_group:
        _join_group(plan)
    elif plan.weights and plan.creates:
        plan.portfolio.holdings_as_of = plan.day
        weights = [Holding(fund=one.match.fund, weight=one.weight) for one in plan.weights]
        save_portfolio(plan.portfolio, weights)
    if plan.creates or plan.additions or plan.removed or plan.marks:
        record_statement(plan, funds, batch)
    remember_matches(user, plan.matches, batch)
    _remember_mappings(user, statement, told.mappings)
    return plan


@transaction.atomic
def confirm_statement(
    upload: Upload, statement: Statement, told: Instructions, previewed: str
) -> None:
    """Import it, and keep the outcome in place of the file. A second click does nothing."""
    stored = Upload.objects.select_for_update().filter(pk=upload.pk)
    upload.outcome = stored.values_list("outcome", flat=True).first()
    if upload.outcome is None:
        plan = import_statement(upload.user, statement, told, previewed=previewed, batch=upload.pk)
        upload.outcome = {
            "added": len(plan.additions),
            "known": plan.known,
            "weights": len(plan.weights),
            "skipped": len(plan.skipped),
            "doubled": len(plan.doubled) - len(plan.removed),
            "funds": [match.fund.pk for match in plan.matches if match.fund.pk and not match.skip],
        }
        stored.update(outcome=upload.outcome, ledger=plan.portfolio, content=b"", controls={})


def _store(own: LedgerPlan, plan: Plan, batch: UUID) -> None:
    if own.creates and plan.portfolio.is_group and not own.additions:
        return
    if own.from_list:
        own.ledger.holdings_as_of = plan.day
    if own.creates or own.from_list:
        save_portfolio(own.ledger)
    for one in own.additions if own.from_list else own.adjustments:
        one.external_id = STATED_ID
    for one in own.additions:
        if one.external_id in (OPENING_ID, STATED_ID):
            one.external_id += uuid4().hex[:12]
        # Assigning the fund again takes over the id that it has just got.
        one.fund, one.to_fund, one.batch = one.fund, one.to_fund, batch
    # In this order, no step sells more than is held.
    doomed = Transaction.objects.filter(pk__in=[one.pk for one in own.removed])
    if own.removed:
        delete_transactions(own.ledger, doomed.filter(type__in=OUTGOING))
    if own.additions:
        estimates = own.ledger.transactions.filter(note=ESTIMATED)
        before = list(estimates.all())
        add_transactions(own.ledger, own.additions)
        left = set(estimates.values_list("pk", flat=True)) if before else set()
        own.replaced = [one for one in before if one.pk not in left]
    if own.removed:
        delete_transactions(own.ledger, doomed)


def _join_group(plan: Plan) -> None:
    if new := [one.ledger for one in plan.ledgers if one.creates and one.ledger.pk]:
        members = [] if plan.creates else list(plan.portfolio.members.all())
        save_portfolio(plan.portfolio, members=[*members, *new])


def _create_funds(plan: Plan) -> list[Series]:
    used = {id(fund) for one in plan.additions for fund in (one.fund, one.to_fund)}
    used |= {id(one.match.fund) for one in plan.weights}
    funds = [match.fund for match in plan.matches if match.creates and id(match.fund) in used]
    for fund in funds:
        fund.clean_fields(exclude=["owner"])
    check_series_room(plan.portfolio.owner_id, len(funds))
    return Series.objects.bulk_create(funds)


def _layout(statement: Statement) -> str:
    return hashlib.sha256(repr(statement.layout).encode()).hexdigest()


def _on_top(mappings: Mappings, kept: StatementMapping) -> Mappings:
    columns = with_roles(kept.columns, mappings.columns)
    return replace(mappings, columns=columns, types={**kept.types, **mappings.types})


def _remember_mappings(user: User, statement: Statement, mappings: Mappings) -> None:
    if statement.layout and (mappings.columns or mappings.types):
        kept, _ = StatementMapping.objects.get_or_create(user=user, layout=_layout(statement))
        merged = _on_top(mappings, kept)
        kept.columns, kept.types = merged.columns, merged.types
        kept.save()
