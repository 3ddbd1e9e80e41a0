"""Who may see and change what. Nothing else decides.

Everyone sees the shared catalog and their own things. Staff also change the catalog. Only a
superuser, and only in the admin, reaches what belongs to others.
"""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from rest_framework.request import Request

from portfolios.models import ApiToken, Portfolio, Series, User
from portfolios.models.series import SeriesQuerySet


def signed_in(request: HttpRequest | Request) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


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


def visible_portfolios(user: User) -> QuerySet[Portfolio]:
    return Portfolio.objects.filter(owner=user)


def editable_portfolios(user: User) -> QuerySet[Portfolio]:
    return Portfolio.objects.filter(owner=user)


def administered_series(user: User, model: type[Series] = Series) -> SeriesQuerySet[Any]:
    return model.objects.get_queryset() if user.is_superuser else editable_series(user, model)


def administered_portfolios(user: User) -> QuerySet[Portfolio]:
    return Portfolio.objects.all() if user.is_superuser else editable_portfolios(user)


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
