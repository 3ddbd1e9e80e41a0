from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import RestrictedError
from django.utils import timezone

from portfolios.domain.periods import Frequency, due_date
from portfolios.models import Series
from portfolios.services.quotas import check_series_room


@transaction.atomic
def save_series(series: Series) -> Series:
    series.full_clean()
    if not series.pk:
        check_series_room(series.owner_id)
    series.save()
    return series


def delete_series(series: Series) -> None:
    try:
        series.delete()
    except RestrictedError:
        # The portfolios go unnamed: they may be someone else's.
        raise ValidationError(
            f"{series.name} cannot be deleted while a portfolio uses it.", code="in_use"
        ) from None


def is_stale(series: Series) -> bool:
    last = series.last_date
    return last is not None and last < due_date(Frequency(series.frequency), timezone.localdate())
