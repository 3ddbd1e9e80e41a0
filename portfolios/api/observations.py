"""The returns, prices or yields of one series."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from portfolios import access
from portfolios.api.errors import by_position
from portfolios.api.parsers import JsonParser
from portfolios.api.rows import PriceRowSerializer, ValueRowSerializer, unrounded
from portfolios.api.tables import JSON, TABLE_REPLIES, OffersTables, table_response, wants_table
from portfolios.domain.periods import Frequency, Kind, as_days
from portfolios.domain.rows import Rows
from portfolios.exports.series import series_table
from portfolios.models import Series
from portfolios.models.series import FREQUENCY_CHOICES, KIND_CHOICES
from portfolios.services.errors import BadRows
from portfolios.services.observations import (
    NO_ROWS,
    delete_observations,
    lock,
    store_observations,
    stored_rows,
)


class SpanSerializer(serializers.Serializer):
    start = serializers.DateField(required=False, help_text="The first date, included.")
    end = serializers.DateField(required=False, help_text="The last date, included.")

    def validate(self, span: dict[str, Any]) -> dict[str, Any]:
        if "start" in span and "end" in span and span["start"] > span["end"]:
            raise serializers.ValidationError({"end": "The end lies before the start."})
        return span


def refuse_misplaced_span(request: Request) -> None:
    """For a DELETE, where a range that was passed over would delete everything."""
    if stray := [name for name in request.query_params if name not in ("start", "end")]:
        raise serializers.ValidationError({name: ["Use start and end."] for name in stray})
    if request.data:
        raise serializers.ValidationError(
            {"non_field_errors": ["DELETE takes no body. Put start and end in the address."]}
        )


class TableSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(
        KIND_CHOICES, read_only=True, allow_null=True, help_text="What the series holds."
    )
    frequency = serializers.ChoiceField(
        FREQUENCY_CHOICES,
        required=False,
        allow_null=True,
        help_text="Unless given: the series' own when adding, else what the dates suggest.",
    )


class ValuesSerializer(TableSerializer):
    observations = ValueRowSerializer(many=True)


class PricesSerializer(TableSerializer):
    observations = PriceRowSerializer(many=True)


class CountsSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    corrected = serializers.IntegerField()
    removed = serializers.IntegerField()


class WrittenValuesSerializer(CountsSerializer, ValuesSerializer):
    pass


class WrittenPricesSerializer(CountsSerializer, PricesSerializer):
    pass


class ObservationsView(OffersTables):
    model: type[Series] = Series
    kind: Kind
    table: type[TableSerializer] = ValuesSerializer
    written: type[TableSerializer] = WrittenValuesSerializer
    parser_classes = [JsonParser]

    def get(self, request: Request, pk: int) -> Response:
        series = self._series(pk)
        # Joined to the series in one query, so that the rows and their frequency agree.
        rows = Rows.unpack(series.packed.content) if series.kind == self.kind else NO_ROWS
        rows = self._in_span(series, rows)
        if wants_table(request):
            return table_response(request, series_table(series, self.kind, rows), series.name)
        return Response(self.table(_table(series, rows)).data)

    def put(self, request: Request, pk: int) -> Response:
        return self._store(self._series(pk), replace_all=True)

    def post(self, request: Request, pk: int) -> Response:
        return self._store(self._series(pk), replace_all=False)

    def delete(self, request: Request, pk: int) -> Response:
        series = self._series(pk)
        refuse_misplaced_span(request)
        with transaction.atomic():
            lock(series)
            rows = stored_rows(series) if series.kind == self.kind else NO_ROWS
            delete_observations(series, self._in_span(series, rows).date.tolist())
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _series(self, pk: int) -> Series:
        user = access.signed_in(self.request)
        visible = access.visible_series(user, self.model).select_related("packed")
        series = get_object_or_404(visible, pk=pk)
        if self.request.method not in SAFE_METHODS:
            access.require_edit(user, series)
        return series

    def _in_span(self, series: Series, rows: Rows) -> Rows:
        # As a plain dict, or DRF would read `start=` as no start.
        span = SpanSerializer(data=self.request.query_params.dict())
        span.is_valid(raise_exception=True)
        if not len(rows):
            return rows
        dates = rows.labels(Frequency(series.frequency))
        start = as_days(span.validated_data.get("start", dates[0]))
        end = as_days(span.validated_data.get("end", dates[-1]))
        return rows.take((start <= dates) & (dates <= end))

    def _store(self, series: Series, *, replace_all: bool) -> Response:
        body = self.table(data=self.request.data)
        body.is_valid(raise_exception=True)
        rows, given = body.validated_data["observations"], body.validated_data.get("frequency")
        if series.kind == self.kind == Kind.PRICE:
            rows = unrounded(rows, Rows.unpack(series.packed.content), Frequency(series.frequency))
        try:
            change = store_observations(
                series, self.kind, rows, given and Frequency(given), replace_all=replace_all
            )
        except BadRows as error:
            names = {"value": "close"} if self.kind is Kind.PRICE else {}
            faults = [(at, names.get(field, field), text) for at, field, text in error.faults]
            raise serializers.ValidationError({error.name: by_position(faults)}) from None
        counts = {"added": change.added, "corrected": change.corrected, "removed": change.removed}
        return Response(self.written({**_table(series, change.after), **counts}).data)


def _table(series: Series, rows: Rows) -> dict[str, Any]:
    if len(rows):
        rows = replace(rows, date=rows.labels(Frequency(series.frequency)))
    return {
        "kind": series.kind or None,
        "frequency": series.frequency or None,
        "observations": rows,
    }


def described(view: type[ObservationsView]) -> type[ObservationsView]:
    """Give the schema this kind's bodies and words."""
    rows = f"{view.kind}s"
    # A generated example would set `partial` and a split, and people start from examples.
    cell: dict[str, Any] = {"close": "101.25"} if view.kind is Kind.PRICE else {"value": 0.012}
    body = {"frequency": "monthly", "observations": [{"date": "2024-01-31", **cell}]}
    examples = [OpenApiExample("One month", body, request_only=True)]

    def write(summary: str) -> Callable:
        return extend_schema(
            summary=summary,
            request=view.table,
            responses={(200, JSON): view.written},
            examples=examples,
        )

    return extend_schema_view(
        get=extend_schema(
            summary=f"Read the {rows}",
            parameters=[SpanSerializer],
            responses={(200, JSON): view.table, **TABLE_REPLIES},
        ),
        put=write(f"Replace all {rows}"),
        post=write(f"Add or correct {rows}"),
        delete=extend_schema(
            summary=f"Delete all {rows}, or those from start to end",
            parameters=[SpanSerializer],
            responses={204: None},
        ),
    )(view)


@described
class ReturnsView(ObservationsView):
    """Periodic total returns, as fractions. A write is all or nothing."""

    kind = Kind.RETURN


@described
class YieldsView(ObservationsView):
    """Annual yields, as fractions. A write is all or nothing."""

    kind = Kind.YIELD


@described
class PricesView(ObservationsView):
    """Closing prices, with distributions and splits. A write is all or nothing."""

    kind = Kind.PRICE
    table = PricesSerializer
    written = WrittenPricesSerializer
