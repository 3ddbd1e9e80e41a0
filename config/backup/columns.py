"""Each kind of column as JSON that is exact, and the same from every database."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any

from django.db import connection, models
from django.db.models.functions import Cast

from config.backup.archive import Batch
from portfolios.domain.display import plain

# None where a value needs no conversion.
Conversion = Callable[[Any], Any] | None

NATIVE = (
    *(models.IntegerField, models.FloatField, models.BooleanField),
    *(models.CharField, models.TextField, models.JSONField),
)


def stored_fields(model: type[models.Model]) -> dict[str, Any]:
    return {
        field.attname: field
        for field in model._meta.local_fields
        if field.concrete and not field.generated
    }


def selection(field: Any) -> Any:
    # As text, because decoding it would make JSON's null and the database's the same.
    is_json = isinstance(field, models.JSONField)
    return Cast(field.attname, models.TextField()) if is_json else field.attname


def encoder(field: Any) -> Conversion:
    if field.is_relation:
        return encoder(field.target_field)
    if isinstance(field, NATIVE):
        return None
    if isinstance(field, models.BinaryField):
        return lambda value: b64encode(value).decode()
    if isinstance(field, models.DateTimeField):
        return datetime.isoformat
    if isinstance(field, models.DateField):
        return date.isoformat
    return plain if isinstance(field, models.DecimalField) else str


def decoder(field: Any) -> Conversion:
    """Straight to what the database takes: no default, `auto_now` or `save` has a say."""
    if field.is_relation:
        return decoder(field.target_field)
    if isinstance(field, NATIVE) or field.get_internal_type() == "DateField":
        return None
    if isinstance(field, models.BinaryField):
        return b64decode
    return lambda text: field.get_db_prep_save(field.to_python(text), connection)


def converted(batch: Batch, conversions: Sequence[Conversion]) -> Batch:
    columns = (
        [None if cell is None else convert(cell) for cell in column] if convert else column
        for convert, column in zip(conversions, zip(*batch, strict=True), strict=True)
    )
    return list(zip(*columns, strict=True))
