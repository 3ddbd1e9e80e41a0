"""Taking back the latest import into a ledger."""

from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from portfolios.access import editable_series, owned_portfolios, visible_series
from portfolios.models import LastStatement, SecurityAlias, Series, Transaction, User
from portfolios.services.imports.undo import in_use
from portfolios.services.portfolios import delete_portfolio
from portfolios.services.series import delete_series
from portfolios.services.statements.plan import Plan
from portfolios.services.transactions import add_transactions, delete_transactions, lock_ledger

NOTHING_TO_UNDO = "There is no such import to undo. Only a ledger's latest can be, and once."
_KEPT = ("date", "type", "units", "price", "fee", "currency", "external_id", "note", "batch")


def record_statement(plan: Plan, funds: list[Series], batch: UUID, filename: str) -> None:
    removed = [
        {
            "fund": one.fund_id,
            **{name: str(value) for name in _KEPT if (value := getattr(one, name)) is not None},
        }
        for one in plan.removed
    ]
    marks = [
        {"fund": one.fund.pk, "mark": one.name, "before": one.before, "value": one.value}
        for one in plan.marks
    ]
    LastStatement.objects.filter(ledger=plan.ledger).delete()
    LastStatement.objects.create(
        ledger=plan.ledger,
        batch=batch,
        filename=filename.replace("\0", "")[-255:],
        added=len(plan.additions),
        created_ledger=plan.creates_ledger,
        created_funds=[fund.pk for fund in funds],
        removed=removed + marks,
    )


def undoable_statements(user: User) -> QuerySet[LastStatement]:
    """The latest import into each of this user's ledgers, newest first."""
    records = LastStatement.objects.filter(ledger__in=owned_portfolios(user))
    return records.select_related("ledger")


@transaction.atomic
def undo_statement(user: User, record: LastStatement) -> tuple[int, bool]:
    """Returns how many transactions went, and whether the ledger went with them."""
    ledger = record.ledger
    lock_ledger(ledger)
    if not undoable_statements(user).filter(batch=record.batch).delete()[0]:
        raise ValidationError({"portfolio": NOTHING_TO_UNDO})
    funds = visible_series(user).in_bulk([one["fund"] for one in record.removed])
    restored = [
        Transaction(**{**one, "fund": funds[one["fund"]]})
        for one in record.removed
        if one["fund"] in funds and "mark" not in one
    ]
    for one in record.removed:
        if name := one.get("mark"):
            # A field that was edited since keeps its edit.
            marked = editable_series(user).filter(pk=one["fund"], **{name: one["value"]})
            marked.update(**{name: one["before"]})
    if restored:
        add_transactions(ledger, restored)
    try:
        count = delete_transactions(ledger, ledger.transactions.filter(batch=record.batch))
    except ValidationError as error:
        message = "Other transactions depend on this import, so nothing was undone."
        raise ValidationError({"portfolio": " ".join([message, *error.messages])}) from None

    SecurityAlias.objects.filter(user=user, batch=record.batch).delete()
    emptied = record.created_ledger and not ledger.transactions.exists()
    if emptied:
        delete_portfolio(ledger)
    # A fund that has been given prices since is worth keeping.
    for fund in Series.objects.filter(pk__in=record.created_funds, owner=user, count=0):
        if not in_use(fund):
            delete_series(fund)
    return count, emptied
