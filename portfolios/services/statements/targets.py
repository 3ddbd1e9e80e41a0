"""Where a statement goes: a ledger, a group with a ledger for each account, or an allocation."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath

from django.core.exceptions import ValidationError
from django.db.models import Count, QuerySet

from portfolios.access import owned_portfolios
from portfolios.domain.currencies import major_unit
from portfolios.models import Portfolio, User
from portfolios.readers.statements.statement import Holding, Line, Statement
from portfolios.services.statements.accounts import accounts_of, storable
from portfolios.services.statements.instructions import Instructions

Kind = Portfolio.Kind
# A column with more is hardly one of accounts.
MOST_ACCOUNTS = 100


def target_of(user: User | None, statement: Statement, told: Instructions) -> Portfolio:
    """The portfolio that the import is into, unsaved if it is new."""
    accounts = accounts_of(statement) if told.split_accounts else []
    if len(accounts) > MOST_ACCOUNTS:
        message = f"The file names {len(accounts):,} accounts. Up to {MOST_ACCOUNTS} can be split."
        raise ValidationError({"split_accounts": message})
    if told.ledger:
        if told.ledger.is_group and not accounts:
            raise ValidationError({"portfolio": "The file names no account, so give a ledger."})
        return told.ledger
    kind = Kind.ALLOCATION if told.allocation else Kind.GROUP if accounts[1:] else Kind.LEDGER
    found = None
    if user and not told.new_ledger:
        found = named(user, kind, told)
        if accounts and not found:
            found = named(user, Kind.GROUP, told) or _group_with(user, accounts, told)
    return found or Portfolio(
        owner_id=user.pk if user else None,
        kind=kind,
        name=_name(told),
        currency=told.currency
        or _usual_currency([*statement.lines, *statement.holdings])
        or (user.currency if user else "USD"),
        benchmark=told.benchmark,
        track_cash=told.track_cash and kind == Kind.LEDGER,
    )


def named(user: User, kind: str, told: Instructions) -> Portfolio | None:
    name = _name(told)
    if len(found := list(owned_portfolios(user).filter(kind=kind, name=name)[:2])) > 1:
        raise ValidationError({"portfolio": f"Several {kind}s are called {name}. Give an id."})
    return found[0] if found else None


def ledger_of(
    group: Portfolio, account: str, rows: Sequence[Line | Holding], told: Instructions
) -> Portfolio:
    """The group's ledger for an account: the one made for it, or called so, or a new one."""
    ledgers: QuerySet[Portfolio] = group.members.all() if group.pk else Portfolio.objects.none()
    found = ledgers.filter(account=account).first() or ledgers.filter(name=account).first()
    return found or Portfolio(
        owner_id=group.owner_id,
        kind=Kind.LEDGER,
        name=f"{group.name[:95]}: {account}",
        account=account,
        currency=told.currency or _usual_currency(rows) or group.currency,
        benchmark=told.benchmark or group.benchmark,
        track_cash=told.track_cash,
    )


def _name(told: Instructions) -> str:
    stem = PurePosixPath(told.filename.replace("\\", "/")).stem
    return storable(told.name or stem, 200) or "Imported transactions"


def _group_with(user: User, accounts: list[str], told: Instructions) -> Portfolio | None:
    """Downloads change their names, and accounts do not. A name that is given decides, though."""
    if told.name:
        return None
    groups = owned_portfolios(user).filter(kind=Kind.GROUP, members__account__in=accounts)
    return groups.annotate(shared=Count("members")).order_by("-shared", "pk").first()


def _usual_currency(rows: Sequence[Line | Holding]) -> str:
    used = Counter(major_unit(row.currency) for row in rows if row.currency)
    return max(used, key=used.__getitem__, default="")
