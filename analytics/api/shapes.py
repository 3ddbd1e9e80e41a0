"""A report's dataclass is the one statement of its shape. JSON, table and schema follow from it.

- Fields named `basis` and `figures` are spread into their parent.
- A dataclass of arrays becomes a list with one object for each entry.
- NaN becomes null.
- A field whose name ends in `ci` is an interval: `[low, high]`, or two columns of a table.
"""

import math
from dataclasses import fields, is_dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from inspect import getdoc
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np
from drf_spectacular.utils import extend_schema_field, extend_schema_serializer
from rest_framework import serializers

from analytics.inputs.causes import mend_link
from analytics.inputs.severity import severity_of
from analytics.inputs.study import Subject
from portfolios.api.fields import DecimalStringField, decimal_string
from portfolios.domain.notes import Note
from portfolios.domain.periods import Days, Floats, Ints, Mask
from portfolios.exports.tables import Table

SPREAD = ("basis", "figures")
_ENTRY_TYPES: dict[Any, Any] = {Days: date, Floats: float | None, Ints: int, Mask: bool}


def _is_interval(name: str) -> bool:
    return name in ("ci", "beta_range") or name.endswith("_ci")


@cache
def _hints(shape: type) -> dict[str, Any]:
    """The type of each key of its JSON object, or of each entry's for a dataclass of arrays."""
    hints: dict[str, Any] = {}
    if shape is Note:
        return {"code": str, "message": str, "severity": str, "link": str | None}
    for name, hint in get_type_hints(shape).items():
        if name in SPREAD:
            hints |= _hints(hint)
        else:
            hints[name] = _ENTRY_TYPES.get(hint, hint) if _is_columns(shape) else hint
    return hints


@cache
def _is_columns(shape: type) -> bool:
    return all(hint in _ENTRY_TYPES for hint in get_type_hints(shape).values())


def as_json(value: Any, subject: Subject | None = None) -> Any:
    """`subject` is what the report is about, which the links of its notes lead to."""
    if isinstance(value, Note):
        rated = {"severity": severity_of(value), "link": mend_link(value, subject)}
        return {"code": value.code, "message": value.message, **rated}
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [as_json(item, subject) for item in value]
    if isinstance(value, Decimal):
        return decimal_string(value)
    if isinstance(value, np.generic):
        return as_json(value.item())
    if not is_dataclass(value):
        return value.isoformat() if isinstance(value, date) else value
    names = [field.name for field in fields(value)]
    if _is_columns(type(value)):  # type: ignore[arg-type]
        columns = [_listed(getattr(value, name)) for name in names]
        return [dict(zip(names, entry, strict=True)) for entry in zip(*columns, strict=True)]
    result: dict[str, Any] = {}
    for name in names:
        part = as_json(getattr(value, name), subject)
        result |= part if name in SPREAD else {name: part}
    return result


def _listed(column: np.ndarray) -> list[Any]:
    if column.dtype.kind == "M":
        return column.astype(str).tolist()
    entries = column.tolist()
    if column.dtype.kind == "f":
        for place in np.unique(np.nonzero(~np.isfinite(column))[0]):
            entries[place] = None
    return entries


def _without_none(hint: Any) -> Any:
    options = [one for one in get_args(hint) if one is not NoneType]
    return options[0] if isinstance(hint, UnionType) and len(options) == 1 else hint


def as_table(report: Any, part: str | None = None) -> Table:
    """The list in the field `part`, or else the report itself as one row."""
    shape: type = type(report)
    value = report
    if part:
        hint = _without_none(_hints(shape)[part])
        shape, value = (get_args(hint) or [hint])[0], getattr(report, part)
    records = as_json(value) or []
    records = records if isinstance(records, list) else [records]
    columns = _table_columns(shape)
    return Table(list(columns), [[_cell(one, *at) for at in columns.values()] for one in records])


def _table_columns(shape: type) -> dict[str, tuple[Any, list[str | int]]]:
    """By header: the type, and the keys that lead to it. Lists other than notes are left out."""
    columns: dict[str, tuple[Any, list[str | int]]] = {}
    for name, hint in _hints(shape).items():
        hint = _without_none(hint)
        if _is_interval(name):
            columns[f"{name}_low"], columns[f"{name}_high"] = (float, [name, 0]), (float, [name, 1])
        elif name == "notes":
            columns[name] = (list, [name])
        elif isinstance(hint, type) and is_dataclass(hint):
            inner = {} if _is_columns(hint) else _table_columns(hint)
            columns |= {f"{name}_{key}": (kind, [name, *at]) for key, (kind, at) in inner.items()}
        elif get_origin(hint) not in (list, tuple):
            columns[name] = (hint, [name])
    return columns


def _cell(record: Any, kind: Any, keys: list[str | int]) -> Any:
    for key in keys:
        if (record := record[key]) is None:
            return None
    if kind is list:
        return " ".join(note["message"] for note in record)
    return (
        date.fromisoformat(record)
        if kind is date
        else Decimal(record)
        if kind is Decimal
        else record
    )


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class _CountOrWord(serializers.Field):
    pass


_FIELDS: dict[Any, type[serializers.Field]] = {
    float: serializers.FloatField,
    int: serializers.IntegerField,
    str: serializers.CharField,
    bool: serializers.BooleanField,
    date: serializers.DateField,
    Decimal: DecimalStringField,
    int | str: _CountOrWord,
}


@cache
def schema_of(shape: type) -> type[serializers.Serializer]:
    """A serializer that describes `as_json` of this dataclass. It is never run."""
    declared: dict[str, Any] = {name: _field(name, hint) for name, hint in _hints(shape).items()}
    described = getdoc(shape) or ""
    declared["__doc__"] = "" if described.startswith(f"{shape.__name__}(") else described
    serializer = type(f"{shape.__name__}Serializer", (serializers.Serializer,), declared)
    return extend_schema_serializer(component_name=shape.__name__)(serializer)


def _field(name: str, hint: Any) -> Any:
    nullable, hint = NoneType in get_args(hint), _without_none(hint)
    if _is_interval(name):
        end = serializers.FloatField()
        return serializers.ListField(child=end, min_length=2, max_length=2, allow_null=nullable)
    if get_origin(hint) in (list, tuple):
        return serializers.ListField(child=_field("", get_args(hint)[0]), allow_null=nullable)
    if isinstance(hint, type) and is_dataclass(hint):
        return schema_of(hint)(many=_is_columns(hint), allow_null=nullable)
    return _FIELDS[hint](allow_null=nullable)
