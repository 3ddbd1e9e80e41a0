from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import RestrictedError
from django.utils import timezone

from portfolios.domain.periods import Frequency, due_date
from portfolios.models import Series
from portfolios.models.series import SeriesQuerySet
from portfolios.models.transactions import DEAREST_BOND
from portfolios.services.quotas import check_series_room


@transaction.atomic
def save_series(series: Series) -> Series:
    series.full_clean()
    if not series.pk:
        check_series_room(series.owner_id)
    series.save()
    if series.is_blend:
        series.refresh_from_db()
    return series


def check_marks(series: Series) -> None:
    """For marks that a person sets. One that is stored already never blocks another edit."""
    stored = Series.objects.filter(pk=series.pk or 0)
    both = {"total_return": True, "price_only": True}
    if series.total_return and series.price_only and not stored.filter(**both).exists():
        message = "Closes cannot both include dividends and be price only. Choose one."
        raise ValidationError({"total_return": message})
    if series.per_100 and stored.filter(per_100=False).exists():
        # Its closes would shrink a hundredfold while these kept their cost.
        prices = series.transactions.exclude(price=None).values_list("price", flat=True)
        if any(price and price > DEAREST_BOND for price in prices.iterator()):
            message = (
                f"A ledger has it at a price above {DEAREST_BOND}. First give those transactions "
                "the face value as units, and a price for 1 of it: 0.985 for a quote of 98.5."
            )
            raise ValidationError({"per_100": message})


@transaction.atomic
def delete_series(series: Series) -> None:
    if series.is_blend:
        hold_blends(Series.objects.get_queryset().filter(pk=series.pk))
    try:
        series.delete()
    except RestrictedError:
        raise ValidationError(deletion_refusal(series), code="in_use") from None


def hold_blends(doomed: SeriesQuerySet[Any]) -> None:
    """Before deleting them, or a write to a part that is remaking one could deadlock with that."""
    list(doomed.blends().select_for_update().order_by("pk").values_list("pk"))


def deletion_refusal(series: Series) -> str:
    """For one that is in use. What uses it goes unnamed: that may be someone else's."""
    reason = "it is a part of a blend" if series.part_of.exists() else "a portfolio uses it"
    return f"{series.name} cannot be deleted while {reason}."


def is_stale(series: Series) -> bool:
    last = series.last_date
    return last is not None and last < due_date(Frequency(series.frequency), timezone.localdate())
