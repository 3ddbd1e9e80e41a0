from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import RestrictedError

from portfolios.models import Series, User
from portfolios.services.series import hold_blends

LAST_SUPERUSER = (
    "You are this site's only administrator. "
    "Make another user staff and a superuser in the admin first."
)


def is_last_superuser(user: User) -> bool:
    others = User.objects.filter(is_superuser=True, is_staff=True, is_active=True)
    return user.is_superuser and not others.exclude(pk=user.pk).exists()


def check_confirmation(user: User, typed: str) -> None:
    if typed.casefold() != user.username.casefold():
        raise ValidationError(f"To confirm, give your username: {user.username}")


@transaction.atomic
def delete_account(user: User) -> None:
    """Everything that is theirs goes. What they added to the shared catalog stays."""
    if user.is_superuser:
        # Locked, or the last two could each leave in the belief that the other stays.
        list(User.objects.select_for_update().filter(is_superuser=True).order_by("pk"))
        if is_last_superuser(user):
            raise ValidationError(LAST_SUPERUSER, code="last_superuser")
    hold_blends(Series.objects.get_queryset().filter(owner=user))
    try:
        # Their own portfolios go in the same cascade, and so do not hold their series back.
        User.objects.filter(pk=user.pk).delete()
    except RestrictedError:
        raise ValidationError(
            "Someone else's portfolio uses one of your series. "
            "Ask an administrator to take it out of that portfolio first.",
            code="in_use",
        ) from None
