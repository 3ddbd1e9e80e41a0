"""Who may see and change what. Nothing else decides.

Everyone sees the shared catalog and their own things. Staff also change the catalog. Only a
superuser, and only in the admin, reaches what belongs to others. A guest, with whom a portfolio
is shared, sees that portfolio and, within it alone, the private series that it uses. A
shared group opens its own reports, and none of its ledgers.
"""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from portfolios.models import ApiToken, Portfolio, Series, Share, Transaction, User
from portfolios.models.series import SeriesQuerySet


class Access(StrEnum):
    """What a user is to a portfolio. Each may do all that those before it may."""

    VIEWER = "viewer"
    EDITOR = "editor"
    OWNER = "owner"

    @classmethod
    def given_by(cls, share: Share) -> "Access":
        return cls.EDITOR if share.can_edit else cls.VIEWER

    @property
    def edits(self) -> bool:
        return self is not Access.VIEWER


def signed_in(request: HttpRequest | Request) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def user_if_any(request: HttpRequest | Request) -> User | None:
    return request.user if isinstance(request.user, User) else None


def keeps_catalog(user: User) -> bool:
    return user.is_active and user.is_staff


def visible_series(user: User, model: type[Series] = Series) -> SeriesQuerySet[Any]:
    return model.objects.get_queryset().filter(Q(owner=None) | Q(owner=user))


def editable_series(user: User, model: type[Series] = Series) -> SeriesQuerySet[Any]:
    visible = visible_series(user, model)
    return visible if keeps_catalog(user) else visible.filter(owner=user)


def can_edit(user: User, series: Series) -> bool:
    return keeps_catalog(user) if series.shared else series.owner_id == user.pk


def require_edit(user: User, series: Series) -> None:
    if not can_edit(user, series):
        raise PermissionDenied("Only staff can change the shared catalog.")


def owned_portfolios(user: User) -> QuerySet[Portfolio]:
    return Portfolio.objects.filter(owner=user)


def _shares_with(user: User) -> QuerySet[Share]:
    return Share.objects.filter(user=user, portfolio__owner__is_active=True)


def visible_portfolios(user: User) -> QuerySet[Portfolio]:
    shared = Q(pk__in=_shares_with(user).values("portfolio"))
    return Portfolio.objects.filter(Q(owner=user) | shared).select_related("owner")


def is_guest(user: User, portfolio: Portfolio) -> bool:
    return portfolio.owner_id != user.pk


class Grants:
    """A user's access to portfolios that they may see, in at most one query for all."""

    def __init__(self, user: User) -> None:
        self.user = user
        self._editable = (
            _shares_with(user).filter(can_edit=True).values_list("portfolio", flat=True)
        )

    def to(self, portfolio: Portfolio) -> Access:
        if not is_guest(self.user, portfolio):
            return Access.OWNER
        return Access.EDITOR if portfolio.pk in self._editable else Access.VIEWER


def find_portfolio(user: User, pk: int, need: Access = Access.VIEWER, **traits: str) -> Portfolio:
    """A 404 for one that this user may not see, and a 403 where they may only do less."""
    portfolio = get_object_or_404(visible_portfolios(user), pk=pk, **traits)
    if need is Access.OWNER and is_guest(user, portfolio):
        raise PermissionDenied("Only the owner of this portfolio can do that.")
    if need is Access.EDITOR and not Grants(user).to(portfolio).edits:
        raise PermissionDenied("This portfolio is shared with you to view, not to change.")
    return portfolio


def usable_members(owner_id: int) -> QuerySet[Portfolio]:
    """What a group of this owner's may hold. Never to be offered to a guest."""
    return Portfolio.objects.filter(owner=owner_id, kind=Portfolio.Kind.LEDGER)


def require_same_members(portfolio: Portfolio, members: Iterable[int] | None) -> None:
    """For what a guest sends. Otherwise an editor could open the owner's other ledgers."""
    if members is not None and set(members) != set(portfolio.members.values_list("pk", flat=True)):
        raise PermissionDenied("Only the owner of this portfolio can change its members.")


def series_used_by(portfolio: Portfolio) -> SeriesQuerySet[Any]:
    """What it holds or has traded, and what it is measured against, if only by default."""
    yardsticks = [
        getattr(portfolio, field) or getattr(portfolio.owner, field)
        for field in ("benchmark_id", "risk_free_id")
    ]
    return Series.objects.get_queryset().filter(
        Q(pk__in=portfolio.holdings.values("fund"))
        | Transaction.objects.behind(portfolio).funds_named()
        | Q(pk__in=list(filter(None, yardsticks)))
    )


def nameable_series(user: User, within: Portfolio | None) -> SeriesQuerySet[Any]:
    """What a user may name on the pages and routes of a portfolio that they may see."""
    if within and is_guest(user, within):
        return visible_series(user) | series_used_by(within)
    return visible_series(user)


def can_open(user: User, series: Series) -> bool:
    """Whether it has pages of its own for this user."""
    return series.owner_id in (None, user.pk)


def check_storable(portfolio: Portfolio, series: Series) -> None:
    """For a series that the user may name. An editor's own would show to the owner."""
    if series.owner_id not in (None, portfolio.owner_id):
        raise ValidationError(
            f"{series.name} is private to you, so it cannot go into {portfolio.owner}'s portfolio. "
            "Use the shared catalog, or what the portfolio already uses."
        )


def check_clearable(user: User, portfolio: Portfolio, field: str) -> None:
    """An empty `benchmark` or `risk_free` means the owner's default, which may be private."""
    default = getattr(portfolio.owner, field) if is_guest(user, portfolio) else None
    if default and not nameable_series(user, portfolio).filter(pk=default.pk).exists():
        raise ValidationError("Choose one. Only the owner can leave this to their own default.")


def administered_series(user: User, model: type[Series] = Series) -> SeriesQuerySet[Any]:
    return model.objects.get_queryset() if user.is_superuser else editable_series(user, model)


def administered_portfolios(user: User) -> QuerySet[Portfolio]:
    return Portfolio.objects.all() if user.is_superuser else owned_portfolios(user)


def administers_users(user: User) -> bool:
    return keeps_catalog(user) and user.is_superuser


def administered_users(user: User) -> QuerySet[User]:
    """Those whose things this user reaches in the admin."""
    return User.objects.all() if user.is_superuser else User.objects.filter(pk=user.pk)


def administered_tokens(user: User) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(user__in=administered_users(user))


def usable_series(owner_id: int | None) -> SeriesQuerySet[Any]:
    """What something of this owner's (None: the site's) may point at."""
    return Series.objects.get_queryset().filter(Q(owner=None) | Q(owner_id=owner_id))
