"""Serializer fields that refuse what DRF's own let through: NaN, booleans, absurd ids."""

import math
import re
from contextlib import suppress
from decimal import Context, Decimal
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.relations import RelatedField

from portfolios.access import check_storable, nameable_series, signed_in
from portfolios.domain.currencies import currency_code
from portfolios.models import Role, Series
from portfolios.models.fields import NOT_FOUND, as_id

NUMERAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
TEN_PLACES = Decimal("1e-10")
# Room for the largest float with ten places after it.
WIDE = Context(prec=320)


def decimal_string(number: Decimal | float) -> str:
    """Up to ten places, with no trailing zeros and no exponent."""
    rounded = Decimal(str(number)).quantize(TEN_PLACES, context=WIDE)
    return f"{rounded:f}".rstrip("0").rstrip(".") if rounded else "0"


def _finite(data: Any) -> float:
    if type(data) in (int, float) or (isinstance(data, str) and NUMERAL.fullmatch(data.strip())):
        with suppress(OverflowError, ValueError):
            if math.isfinite(number := float(data)):
                return number
    raise serializers.ValidationError("A finite number is required.", code="invalid")


class FiniteFloatField(serializers.FloatField):
    """A statistic, a return or a weight: a JSON number."""

    def to_internal_value(self, data: Any) -> float:
        return _finite(data)


class DecimalStringField(serializers.Field):
    """Money or units: a string or a number in, a Decimal inside, a string out."""

    def to_internal_value(self, data: Any) -> Decimal:
        _finite(data)
        return Decimal(str(data))

    def to_representation(self, value: Decimal | float) -> str:
        return decimal_string(value)


class DecimalStringSchema(OpenApiSerializerFieldExtension):
    target_class = DecimalStringField
    match_subclasses = True

    def map_serializer_field(self, auto_schema: Any, direction: str) -> dict[str, Any]:
        text = {"type": "string", "format": "decimal", "example": "101.25"}
        if direction == "request":
            return {"oneOf": [text, {"type": "number"}]}
        return {**text, "pattern": r"^-?[0-9]+(\.[0-9]{1,10})?$"}


class CurrencyCodeField(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        code = currency_code(super().to_internal_value(data))
        if not re.fullmatch("[A-Z]{3}", code):
            raise serializers.ValidationError("Use a three-letter currency code, such as USD.")
        return code


@extend_schema_field({"type": "integer", "format": "int64"})
class VisibleSeriesField(RelatedField):
    """The id of a series that the user may see, in one of these roles. Gives the Series.

    Needs the request in the serializer's context. Someone else's id reads like an unknown one.
    The context may name a portfolio that it is `within`, and say that it `stores` the series there.
    """

    def __init__(self, *, roles: tuple[str, ...], **options: Any) -> None:
        self.roles = roles
        self._preloaded: dict[int, Series] | None = None
        super().__init__(**options)

    def get_queryset(self) -> Any:
        return nameable_series(signed_in(self.context["request"]), self.context.get("within"))

    def preload(self, given: list[Any]) -> None:
        """Fetch in one query every series that the rows of a list will ask for."""
        found = self.get_queryset().filter(pk__in={as_id(data) for data in given} - {None})
        self._preloaded = {series.pk: series for series in found}

    def to_internal_value(self, data: Any) -> Series:
        pk = as_id(data)
        if pk is None:
            raise serializers.ValidationError("Give the id of a series.", code="invalid")
        if self._preloaded is None:
            series = self.get_queryset().filter(pk=pk).first()
        else:
            series = self._preloaded.get(pk)
        if series is None:
            raise serializers.ValidationError(NOT_FOUND, code="does_not_exist")
        if series.role not in self.roles:
            wanted = " or ".join(f"a {Role(role).label.lower()}" for role in self.roles)
            raise serializers.ValidationError(f"{series.name} is not {wanted}.", code="role")
        if self.context.get("stores") and (portfolio := self.context.get("within")):
            check_storable(portfolio, series)
        return series

    def use_pk_only_optimization(self) -> bool:
        return True

    def to_representation(self, value: Any) -> int:
        return value.pk
