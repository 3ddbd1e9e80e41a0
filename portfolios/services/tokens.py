import hashlib
import secrets
from contextlib import suppress
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import DatabaseError
from django.utils import timezone

from portfolios.models import ApiToken, User
from portfolios.runtime.database import without_waiting
from portfolios.services import quotas

# Recording every use would make each read a write.
USE_RECORDED_EVERY = timedelta(hours=1)


def digest_of(secret: str) -> str:
    # The secret has 256 random bits, so it needs no salt or slow hash. Leaving the site's
    # secret key out lets tokens survive a move to another machine.
    return hashlib.sha256(secret.encode()).hexdigest()


def create_token(
    user: User, name: str, *, read_only: bool = False, expires_at: datetime | None = None
) -> tuple[ApiToken, str]:
    """The stored token, and its secret, which cannot be had again."""
    secret = f"bl_{secrets.token_urlsafe(32)}"
    token = ApiToken(
        user=user,
        name=name,
        digest=digest_of(secret),
        prefix=secret[:8],
        read_only=read_only,
        expires_at=expires_at,
    )
    token.full_clean()
    if token.expired:
        raise ValidationError({"expires_at": "The expiry must lie in the future."})
    quotas.TOKENS.check(user.tokens.all())
    token.save()
    return token, secret


def revoke_token(token: ApiToken) -> None:
    token.delete()


def use_token(secret: str) -> ApiToken | None:
    """The live token with this secret, if there is one."""
    token = ApiToken.objects.select_related("user").filter(digest=digest_of(secret)).first()
    if token is None or token.expired or not token.user.is_active:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > USE_RECORDED_EVERY:
        with suppress(DatabaseError), without_waiting():
            ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
    return token
