"""Observations as JSON, to and from `Rows`."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from rest_framework import serializers

from portfolios.api.errors import by_position
from portfolios.api.fields import DecimalStringField, FiniteFloatField, decimal_string
from portfolios.domain.periods import Frequency
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.services.row_checks import MAX_ROWS


class RowListSerializer(serializers.ListSerializer):
    """Works a column at a time, which is several times faster than a serializer run a row."""

    child: serializers.Serializer

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, list):
            raise serializers.ValidationError("Give a list of observations.")
        if len(data) > MAX_ROWS:
            raise serializers.ValidationError(f"A series can have {MAX_ROWS:,} rows.")
        faults = self._shape_faults(data)
        columns = {
            str(field.source): self._column(data, name, faults)
            for name, field in self.child.fields.items()
        }
        if faults:
            raise serializers.ValidationError(by_position(faults))
        return Rows.of(**columns)

    def to_representation(self, rows: Any) -> list[dict[str, Any]]:
        columns = [
            [
                None if type(cell) is float and math.isnan(cell) else field.to_representation(cell)
                for cell in getattr(rows, str(field.source)).tolist()
            ]
            for field in self.child.fields.values()
        ]
        names = list(self.child.fields)
        return [dict(zip(names, cells, strict=True)) for cells in zip(*columns, strict=True)]

    def _shape_faults(self, data: list[Any]) -> list[tuple[int, str, str]]:
        known = set(self.child.fields)
        # A misspelt `distribution` that was passed over would understate every return.
        unknown = f"There is no such field. Use {', '.join(self.child.fields)}."
        faults = []
        for position, row in enumerate(data):
            if isinstance(row, dict):
                faults += [(position, name, unknown) for name in row.keys() - known]
            else:
                faults.append((position, "non_field_errors", "An observation is an object."))
        return faults

    def _column(self, data: list[Any], name: str, faults: list[tuple[int, str, str]]) -> list[Any]:
        field = self.child.fields[name]
        column: list[Any] = [None] * len(data)
        for position, row in enumerate(data):
            if not isinstance(row, dict):
                continue
            if (cell := row.get(name)) is not None:
                try:
                    column[position] = field.to_internal_value(cell)
                except serializers.ValidationError as error:
                    faults += [(position, name, str(message)) for message in error.detail]
            elif field.required:
                faults.append((position, name, "This field is required."))
        return column


class RowSerializer(serializers.Serializer):
    date = serializers.DateField(
        help_text="Any day of the period. A whole month, quarter or year comes back as its last."
    )

    class Meta:
        list_serializer_class = RowListSerializer

    def get_fields(self) -> dict[str, serializers.Field]:
        # Not declared, since `partial` is also an attribute of every serializer.
        unfinished = serializers.BooleanField(
            required=False, help_text="The period was unfinished, so analysis leaves it out."
        )
        return {**super().get_fields(), "partial": unfinished}


class ValueRowSerializer(RowSerializer):
    value = FiniteFloatField(help_text="A fraction: 0.05 is 5%.")


class PriceRowSerializer(RowSerializer):
    close = DecimalStringField(source="value")
    adjusted_close = DecimalStringField(required=False, allow_null=True)
    distribution = DecimalStringField(required=False, allow_null=True, help_text="Paid per unit.")
    split = DecimalStringField(required=False, allow_null=True, help_text="New units per old unit.")


def unrounded(given: Rows, stored: Rows, frequency: Frequency) -> Rows:
    """Prices go out rounded to ten places. One that comes back as it went is no correction."""
    _, new, old = np.intersect1d(given.date, stored.labels(frequency), return_indices=True)
    columns = {}
    for name in ("value", *PRICE_EXTRAS):
        column, held = getattr(given, name).copy(), getattr(stored, name)[old]
        near = np.flatnonzero((column[new] != held) & (np.abs(column[new] - held) < 1e-9))
        echoed = [i for i in near if column[new[i]] == float(decimal_string(held[i]))]
        column[new[echoed]] = held[echoed]
        columns[name] = column
    return replace(given, **columns)
