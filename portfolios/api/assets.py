"""`funds/{id}/assets/`: a fund's assets under management."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from portfolios import access
from portfolios.api.errors import by_position
from portfolios.api.fields import DecimalStringField, decimal_string
from portfolios.api.observations import CountsSerializer, SpanSerializer, refuse_misplaced_span
from portfolios.api.parsers import JsonParser
from portfolios.api.tables import JSON, TABLE_REPLIES, OffersTables, table_response, wants_table
from portfolios.domain.currencies import major_unit
from portfolios.exports.tables import Table
from portfolios.forms.assets import MAX_FILE_BYTES, TOO_LARGE
from portfolios.models import Fund, Series
from portfolios.readers import TOPICS, Unreadable
from portfolios.readers.histories.assets import ASSET_TOPICS, SCALES, read_assets
from portfolios.services.assets import MAX_SIZES, Size, jumps_in, store_assets, stored_assets
from portfolios.services.errors import BadRows
from portfolios.services.observations import lock


class SizeSerializer(serializers.Serializer):
    date = serializers.DateField()
    value = DecimalStringField(help_text="In whole units of the fund's currency.")


class AssetsSerializer(serializers.Serializer):
    currency = serializers.CharField(read_only=True)
    frequency = serializers.CharField(
        required=False, allow_null=True, write_only=True, help_text="Ignored: any dates will do."
    )
    observations = serializers.ListField(child=SizeSerializer(), max_length=MAX_SIZES)


class WrittenAssetsSerializer(CountsSerializer, AssetsSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Lines of a file that were skipped, and the like."
    )


class AssetsFileSerializer(serializers.Serializer):
    file = serializers.FileField()
    scale = serializers.ChoiceField(list(SCALES), required=False)

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {
            topic: serializers.CharField(required=False, max_length=300, help_text=TOPICS[topic])
            for topic in ASSET_TOPICS
        }


def _writes(summary: str) -> Any:
    return extend_schema(
        summary=summary,
        request={JSON: AssetsSerializer, MultiPartParser.media_type: AssetsFileSerializer},
        responses={(200, JSON): WrittenAssetsSerializer},
    )


class AssetsView(OffersTables):
    """Assets under management by date, as JSON or from a file. A write is all or nothing."""

    parser_classes = [JsonParser, MultiPartParser]

    @extend_schema(
        summary="Read the assets",
        parameters=[SpanSerializer],
        responses={(200, JSON): AssetsSerializer, **TABLE_REPLIES},
    )
    def get(self, request: Request, pk: int) -> Response:
        fund = self._fund(pk)
        sizes = self._in_span(fund)
        if wants_table(request):
            rows = [(day, Decimal(decimal_string(value))) for day, value in sizes.items()]
            # The header keeps the reader from asking for the scale when the file comes back.
            table = Table(["date", "assets in ones"], rows)
            return table_response(request, table, f"{fund.name} assets")
        return Response(AssetsSerializer(_listing(fund, sizes)).data)

    @_writes("Replace all assets")
    def put(self, request: Request, pk: int) -> Response:
        return self._store(self._fund(pk), replace_all=True)

    @_writes("Add or correct assets")
    def post(self, request: Request, pk: int) -> Response:
        return self._store(self._fund(pk), replace_all=False)

    @extend_schema(
        summary="Delete all assets, or those from start to end",
        parameters=[SpanSerializer],
        responses={204: None},
    )
    def delete(self, request: Request, pk: int) -> Response:
        fund = self._fund(pk)
        refuse_misplaced_span(request)
        with transaction.atomic():
            lock(fund)
            store_assets(fund, [], delete=self._in_span(fund))
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _fund(self, pk: int) -> Series:
        user = access.signed_in(self.request)
        fund = get_object_or_404(access.visible_series(user, Fund), pk=pk)
        if self.request.method not in SAFE_METHODS:
            access.require_edit(user, fund)
        return fund

    def _in_span(self, fund: Series) -> dict[date, float]:
        # As a plain dict, or DRF would read `start=` as no start.
        span = SpanSerializer(data=self.request.query_params.dict())
        span.is_valid(raise_exception=True)
        start = span.validated_data.get("start", date.min)
        end = span.validated_data.get("end", date.max)
        return {day: value for day, value in stored_assets(fund).items() if start <= day <= end}

    def _store(self, fund: Series, *, replace_all: bool) -> Response:
        from_file = self.request.content_type.startswith(MultiPartParser.media_type)
        sizes, warnings = self._read_file(fund) if from_file else (self._read_json(), [])
        try:
            change = store_assets(fund, sizes, replace_all=replace_all)
        except BadRows as error:
            faults = {"file": error.messages}, {error.name: by_position(error.faults)}
            raise serializers.ValidationError(faults[0] if from_file else faults[1]) from None
        stored = stored_assets(fund)
        warnings += [note.message for note in jumps_in(stored)]
        reply = {**_listing(fund, stored), **vars(change), "warnings": warnings}
        return Response(WrittenAssetsSerializer(reply).data)

    def _read_json(self) -> list[Size]:
        body = AssetsSerializer(data=self.request.data)
        body.is_valid(raise_exception=True)
        return [(row["date"], float(row["value"])) for row in body.validated_data["observations"]]

    def _read_file(self, fund: Series) -> tuple[list[Size], list[str]]:
        body = AssetsFileSerializer(data=self.request.data)
        body.is_valid(raise_exception=True)
        file = body.validated_data.pop("file")
        try:
            if file.size > MAX_FILE_BYTES:
                raise Unreadable(TOO_LARGE)
            reading = read_assets(file.read(), body.validated_data)
        except Unreadable as error:
            raise serializers.ValidationError({"file": [str(error)]}) from None
        for question in reading.questions:
            options = ", ".join(option.value for option in question.options)
            message = f"{question.message} Send one of: {options}."
            raise serializers.ValidationError({question.topic: [message]})
        return reading.sizes, reading.warnings(major_unit(fund.currency))


def _listing(fund: Series, sizes: dict[date, float]) -> dict[str, Any]:
    rows = [{"date": day, "value": value} for day, value in sizes.items()]
    return {"currency": major_unit(fund.currency), "observations": rows}


urlpatterns = [path("funds/<int:pk>/assets/", AssetsView.as_view(), name="api-fund-assets")]
