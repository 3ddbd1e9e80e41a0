"""Adding a series by its symbol, and connecting one to a source.

Both fetch first and write afterwards, so a failure leaves nothing behind.
"""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from portfolios.access import require_edit, usable_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Feed, Series, User
from portfolios.providers import History, Provider, ProviderError, UnknownSymbol
from portfolios.services.feeds.delivery import deliver, lock_series
from portfolios.services.feeds.limits import check_room, count_fetches, lock_catalog
from portfolios.services.feeds.sources import Sources
from portfolios.services.series import save_series


class AlreadyStored(Unanswerable):
    def __init__(self, series: Series) -> None:
        where = "The shared catalog has" if series.shared else "You have"
        super().__init__("already_stored", f"{where} this already, as {series.name}.")
        self.series = series


def add_by_symbol(
    user: User, symbol: str, provider: str = "", *, shared: bool = False, duplicate: bool = False
) -> Feed:
    owner_id = None if shared else user.pk
    require_edit(user, Series(owner_id=owner_id))
    source, symbol = Sources().resolve(symbol, provider)
    if not duplicate:
        refuse_duplicate(owner_id, source, symbol)
    check_room(owner_id)
    count_fetches(user)
    try:
        return create_series(owner_id, source, symbol, duplicate=duplicate)
    except ProviderError as error:
        raise _refusal(error) from None


def refuse_duplicate(owner_id: int | None, source: Provider, symbol: str) -> None:
    # An imported series is often named by its ticker, with no symbol.
    same = Q(symbol__iexact=symbol) | Q(name__iexact=symbol) | Q(feed__symbol=symbol)
    found = usable_series(owner_id).filter(same, role__in=source.roles, simulated=False)
    if series := found.unblended().order_by(F("owner").asc(nulls_last=True), "-count").first():
        raise AlreadyStored(series)


def create_series(
    owner_id: int | None,
    source: Provider,
    symbol: str,
    *,
    duplicate: bool = False,
    name: str = "",
    role: str = "",
) -> Feed:
    """Raises ProviderError, or AlreadyStored if someone else was quicker."""
    asked_at = timezone.now()
    history = source.history(symbol)
    name = name or source.name_of(symbol, history)
    series = Series(
        owner_id=owner_id,
        role=role or history.role,
        name="".join(filter(str.isprintable, " ".join(name.split())))[:200] or symbol,
        symbol=symbol,
        isin=_valid_isin(history),
        currency=major_unit(history.currency),
        base=history.base,
    )
    with transaction.atomic():
        lock_catalog(owner_id)
        if not duplicate:
            refuse_duplicate(owner_id, source, symbol)
        check_room(owner_id)
        feed = Feed(series=save_series(series), provider=source.code, symbol=symbol)
        deliver(feed, history, asked_at)
    return feed


def connect(
    user: User, series: Series, symbol: str, provider: str = "", *, replace: bool = False
) -> Feed:
    """Give a series a source, or another. With `replace`, its rows go once new ones are here."""
    require_edit(user, series)
    series.check_own_rows()
    if series.simulated:
        raise ValidationError("A simulated series cannot be connected to real data.")
    source, symbol = Sources().resolve(symbol, provider, series.role)
    others = 0 if Feed.objects.filter(series=series).exists() else 1
    check_room(series.owner_id, others)
    count_fetches(user)
    try:
        asked_at, history = timezone.now(), source.history(symbol)
        with transaction.atomic():
            lock_catalog(series.owner_id)
            check_room(series.owner_id, others)
            lock_series(series)
            series.check_own_rows()
            feed = Feed(series=series, provider=source.code, symbol=symbol)
            same = Feed.objects.filter(series=series, provider=source.code, symbol=symbol).first()
            if same:
                feed.delivered = same.delivered  # which is what tells the hand corrections
            deliver(feed, history, asked_at, afresh=replace)
    except ProviderError as error:
        raise _refusal(error) from None
    return feed


def set_paused(feed: Feed, paused: bool) -> None:
    Feed.objects.filter(pk=feed.pk).update(paused=paused)
    feed.paused = paused


def disconnect(feed: Feed) -> None:
    """The rows stay."""
    Feed.objects.filter(pk=feed.pk).delete()


def _refusal(error: ProviderError) -> Exception:
    if isinstance(error, UnknownSymbol):
        return ValidationError({"symbol": str(error)})
    return Unanswerable("fetch_failed", str(error))


def _valid_isin(history: History) -> str:
    try:
        Series._meta.get_field("isin").run_validators(history.isin)
    except ValidationError:
        return ""
    return history.isin
