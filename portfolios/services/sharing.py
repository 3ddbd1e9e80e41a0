"""Opening a portfolio to another user or to whoever has a link, and closing it again."""

import secrets
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from portfolios.access import Access
from portfolios.models import Portfolio, Share, ShareLink, User
from portfolios.services import quotas
from portfolios.services.tokens import digest_of


@transaction.atomic
def share_portfolio(portfolio: Portfolio, username: str, access: Access) -> tuple[Share, bool]:
    """Give or change a user's access. Also says whether the share is new."""
    # Never by email address, which would tell whose address it is.
    users = User.objects.filter(is_active=True)
    user = (
        users.filter(username=username).first() or users.filter(username__iexact=username).first()
    )
    if user is None:
        raise ValidationError({"username": "Nobody here has that username."})
    if user.pk == portfolio.owner_id:
        raise ValidationError({"username": "This portfolio is already yours."})
    _hold(portfolio)
    quotas.SHARES.check(portfolio.shares.exclude(user=user))
    return portfolio.shares.update_or_create(user=user, defaults={"can_edit": access.edits})


def change_share(share: Share, access: Access) -> None:
    share.can_edit = access.edits
    # Not save(), which would bring back a share that was ended in the meantime.
    Share.objects.filter(pk=share.pk).update(can_edit=share.can_edit)


def end_share(share: Share) -> None:
    share.delete()


@transaction.atomic
def create_link(
    portfolio: Portfolio, name: str, *, show_money: bool = False, expires_at: datetime | None = None
) -> tuple[ShareLink, str]:
    """The stored link, and its secret, which cannot be had again."""
    secret = secrets.token_urlsafe(32)
    link = ShareLink(
        portfolio=portfolio,
        name=name,
        digest=digest_of(secret),
        show_money=show_money,
        expires_at=expires_at,
    )
    _hold(portfolio)
    link.full_clean()
    if link.expired:
        raise ValidationError({"expires_at": "The expiry must lie in the future."})
    quotas.LINKS.check(ShareLink.objects.filter(portfolio=portfolio))
    link.save()
    return link, secret


def revoke_link(link: ShareLink) -> None:
    link.delete()


def use_link(secret: str) -> ShareLink | None:
    """The live link with this secret, if there is one."""
    links = ShareLink.objects.select_related("portfolio__owner")
    link = links.filter(digest=digest_of(secret), portfolio__owner__is_active=True).first()
    return None if link is None or link.expired else link


def _hold(portfolio: Portfolio) -> None:
    if not Portfolio.objects.select_for_update().filter(pk=portfolio.pk):
        raise ValidationError(f"{portfolio.name} has been deleted.")
