"""How much one user may ask of the providers, whose patience the whole site shares."""

from datetime import timedelta

from django.conf import settings
from django.core.cache import cache
from django.core.exceptions import ValidationError
from django.utils import timezone

from portfolios.access import keeps_catalog
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Feed, SiteDefaults, User

COOL_DOWN = timedelta(minutes=5)


class TooSoon(Unanswerable):
    def __init__(self, detail: str) -> None:
        super().__init__("too_soon", detail)


def count_fetches(user: User, count: int = 1) -> None:
    """Failed ones count too, or guessing at symbols would be free."""
    most = settings.MARKET_DATA["fetches_per_hour"]
    key = f"fetches:{user.pk}:{timezone.now():%d%H}"
    used = cache.get(key, 0)
    if used >= most and not keeps_catalog(user):
        raise TooSoon(f"You can ask for {most:,} fetches an hour. Try again in the next hour.")
    cache.set(key, used + count, 3600)


def cool_down(feed: Feed) -> None:
    """Raise TooSoon if it has just been fetched, or is about to be."""
    recent = feed.last_attempt and timezone.now() - feed.last_attempt < COOL_DOWN
    if recent or cache.get(key := f"refresh-asked:{feed.pk}"):
        minutes = COOL_DOWN.seconds // 60
        raise TooSoon(f"This was asked for less than {minutes} minutes ago. Try again after that.")
    cache.set(key, True, COOL_DOWN.seconds)


def check_room(owner_id: int | None, count: int = 1) -> None:
    most = settings.MARKET_DATA["feeds_per_user"]
    if owner_id and Feed.objects.filter(series__owner=owner_id).count() + count > most:
        raise ValidationError(
            f"You can keep {most:,} series connected to a source. Disconnect some first."
        )


def lock_catalog(owner_id: int | None) -> None:
    """Until the transaction ends, nobody else adds a feed for this owner, or for the site."""
    if owner_id:
        User.objects.select_for_update(no_key=True).filter(pk=owner_id).first()
    else:
        SiteDefaults.objects.select_for_update().get_or_create(pk=1)
