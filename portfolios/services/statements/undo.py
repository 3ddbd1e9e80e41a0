"""Taking back the latest import into a ledger, with all else that the same file brought."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet

from portfolios.access import editable_series, owned_portfolios, visible_series
from portfolios.domain.ledger import OUTGOING
from portfolios.models import LastStatement, Portfolio, SecurityAlias, Series, Transaction, User
from portfolios.services.imports.undo import in_use
from portfolios.services.portfolios import delete_portfolio
from portfolios.services.series import delete_series
from portfolios.services.statements.plan import Plan
from portfolios.services.transactions import add_transactions, delete_transactions, lock_ledger

NOTHING_TO_UNDO = "There is no such import to undo. Only a ledger's latest can be, and once."
_KEPT = (
    "date",
    "type",
    "units",
    "price",
    "amount",
    "fee",
    "currency",
    "external_id",
    "note",
    "batch",
)


def record_statement(plan: Plan, funds: list[Series], batch: UUID) -> None:
    """A record for each ledger that changes. That of the plan's portfolio has the rest."""
    records = {
        one.ledger.pk: LastStatement(
            ledger=one.ledger,
            added=len(one.additions),
            created_ledger=one.creates,
            removed=list(map(_kept, [*one.removed, *one.replaced])),
        )
        for one in plan.ledgers
        if one.additions or one.removed
    }
    whole = LastStatement(
        ledger=plan.portfolio, added=len(plan.additions), created_ledger=plan.creates
    )
    whole = records.setdefault(plan.portfolio.pk, whole)
    whole.created_funds = [fund.pk for fund in funds]
    whole.removed += [
        {"fund": one.fund.pk, "mark": one.name, "before": one.before, "value": one.value}
        for one in plan.marks
    ]
    for record in records.values():
        record.batch, record.filename = batch, plan.told.filename.replace("\0", "")[-255:]
    # An import is undone whole or not at all, so one that is followed in any ledger goes whole.
    followed = LastStatement.objects.filter(ledger__in=records).values_list("batch", flat=True)
    LastStatement.objects.filter(batch__in=list(followed)).delete()
    LastStatement.objects.bulk_create(records.values())


def undoable_statements(user: User) -> QuerySet[LastStatement]:
    """The latest import into each of this user's portfolios, newest first."""
    records = LastStatement.objects.filter(ledger__in=owned_portfolios(user))
    return records.select_related("ledger")


def undoable_files(user: User) -> QuerySet[LastStatement]:
    """The same, with a group's record standing for those of its ledgers."""
    records = undoable_statements(user)
    grouped = Q(batch__in=records.filter(ledger__kind=Portfolio.Kind.GROUP).values("batch"))
    return records.exclude(grouped, ledger__kind=Portfolio.Kind.LEDGER)


@transaction.atomic
def undo_statement(user: User, record: LastStatement) -> tuple[int, bool]:
    """Returns how many transactions went, and whether the record's portfolio went with them."""
    same = undoable_statements(user).filter(batch=record.batch)
    # Ledgers first, since a group goes only once it has none.
    records = sorted(same, key=lambda one: (not one.ledger.is_ledger, one.ledger_id))
    for one in records:
        if one.ledger.is_ledger:
            lock_ledger(one.ledger)
    if not same.delete()[0]:
        raise ValidationError({"portfolio": NOTHING_TO_UNDO})
    count, deleted = 0, False
    for one in records:
        portfolio = one.ledger
        _unmark(user, one)
        count += _take_back(user, one) if portfolio.is_ledger else 0
        if one.created_ledger and not (
            portfolio.transactions.exists() or portfolio.members.exists()
        ):
            deleted |= one.ledger_id == record.ledger_id
            delete_portfolio(portfolio)
    SecurityAlias.objects.filter(user=user, batch=record.batch).delete()
    # A fund that has been given prices since is worth keeping.
    created = [pk for one in records for pk in one.created_funds]
    for fund in Series.objects.filter(pk__in=created, owner=user, count=0):
        if not in_use(fund):
            delete_series(fund)
    return count, deleted


def _kept(one: Transaction) -> dict[str, Any]:
    texts = {name: str(value) for name in _KEPT if (value := getattr(one, name)) is not None}
    return {"fund": one.fund_id, "short": one.short, **texts}


def _unmark(user: User, record: LastStatement) -> None:
    for one in record.removed:
        if name := one.get("mark"):
            # A field that was edited since keeps its edit.
            marked = editable_series(user).filter(pk=one["fund"], **{name: one["value"]})
            marked.update(**{name: one["before"]})


def _take_back(user: User, record: LastStatement) -> int:
    """Delete its transactions, and bring back those that it removed."""
    ledger = record.ledger
    funds = visible_series(user).in_bulk([one["fund"] for one in record.removed if one["fund"]])
    restored = [
        Transaction(**{**one, "fund": funds.get(one["fund"])})
        for one in record.removed
        if "mark" not in one and (one["fund"] is None or one["fund"] in funds)
    ]
    try:
        # In this order, no step sells more than is held.
        add_transactions(ledger, [one for one in restored if one.type not in OUTGOING])
        count = delete_transactions(ledger, ledger.transactions.filter(batch=record.batch))
        add_transactions(ledger, [one for one in restored if one.type in OUTGOING])
    except ValidationError as error:
        message = "Other transactions depend on this import, so nothing was undone."
        raise ValidationError({"portfolio": " ".join([message, *error.messages])}) from None
    return count
