from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import RestrictedError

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
