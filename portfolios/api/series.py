"""Funds, benchmarks, rates, factors and exchange rates."""

from typing import Any, cast

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import serializers
from rest_framework.viewsets import ModelViewSet

from portfolios import access
from portfolios.api.errors import by_position
from portfolios.api.fields import (
    CurrencyCodeField,
    DecimalStringField,
    FiniteFloatField,
    VisibleSeriesField,
)
from portfolios.api.parsers import JsonParser
from portfolios.forms import filters
from portfolios.models import Benchmark, BlendPart, ExchangeRate, Factor, Fund, RiskFreeRate, Series
from portfolios.models.fields import BLENDABLE, INVESTABLE, RISK_FREE
from portfolios.models.series import FREQUENCY_CHOICES, KIND_CHOICES
from portfolios.services.blends import MAX_PARTS, save_blend
from portfolios.services.errors import BadRows
from portfolios.services.series import check_marks, delete_series, save_series

STATE = ("shared", "simulated", *Series.SUMMARY, "created_at")
IDENTITY = ("id", "name", "symbol", "currency")
DATA_MARKS = ("price_only", "split_adjusted", "total_return")


class SummaryField(serializers.ChoiceField):
    """Null until the series has observations."""

    def __init__(self, choices: Any) -> None:
        super().__init__(choices, read_only=True, allow_null=True)

    def to_representation(self, value: str) -> Any:
        return value or None


class FixedPriceField(DecimalStringField):
    """A string like any price, but stored as closes are."""

    def to_internal_value(self, data: Any) -> Any:
        return float(super().to_internal_value(data))


class SeriesSerializer(serializers.ModelSerializer):
    currency = CurrencyCodeField(
        required=False, help_text="Yours unless given. GBX or GBp for prices in pence."
    )
    shared = serializers.BooleanField(
        required=False, help_text="In the shared catalog. Staff may set it when they create."
    )
    kind = SummaryField(KIND_CHOICES)
    frequency = SummaryField(FREQUENCY_CHOICES)

    def validate_shared(self, shared: bool) -> bool:
        if isinstance(self.instance, Series) and shared != self.instance.shared:
            raise serializers.ValidationError("This is settled when a series is created.")
        return shared

    def create(self, values: dict[str, Any]) -> Series:
        user = access.signed_in(self.context["request"])
        model = cast("type[Series]", self.Meta.model)
        series = model(owner=None if values.get("shared") else user, currency=user.currency)
        access.require_edit(user, series)
        return self.update(series, values)

    def update(self, series: Series, values: dict[str, Any]) -> Series:
        for name in values.keys() - {"shared", "parts"}:
            setattr(series, name, values[name])
        check_marks(series)
        return self.store(series, values)

    def store(self, series: Series, values: dict[str, Any]) -> Series:
        return save_series(series)


class InvestableSerializer(SeriesSerializer):
    # Declared, so that the model checks it once it is in capitals.
    isin = serializers.CharField(required=False, allow_blank=True, max_length=12)


class FundSerializer(InvestableSerializer):
    expense_ratio = FiniteFloatField(
        required=False, allow_null=True, help_text="The yearly fee: 0.002 is 0.2%."
    )
    fixed_price = FixedPriceField(
        required=False, allow_null=True, help_text="What a unit is always worth, such as 1."
    )
    benchmark = VisibleSeriesField(
        roles=INVESTABLE, required=False, allow_null=True, help_text="A benchmark's or fund's id."
    )
    risk_free = VisibleSeriesField(
        roles=RISK_FREE, required=False, allow_null=True, help_text="A rate's id."
    )

    class Meta:
        model = Fund
        fields = (
            *IDENTITY,
            "isin",
            "category",
            "expense_ratio",
            "benchmark",
            "risk_free",
            "hedged",
            "market_neutral",
            "absolute_return",
            "uses_leverage",
            "uses_derivatives",
            *DATA_MARKS,
            "fixed_price",
            "per_100",
            *STATE,
        )


class PartSerializer(serializers.Serializer):
    series = VisibleSeriesField(
        roles=BLENDABLE, help_text="The id of a benchmark, a fund or a risk-free rate."
    )
    weight = FiniteFloatField(help_text="A fraction. Together they add up to 1.")

    def validate(self, part: dict[str, Any]) -> dict[str, Any]:
        # PATCH makes nested fields optional too, but it replaces the parts whole.
        if missing := [name for name in ("series", "weight") if name not in part]:
            raise serializers.ValidationError(dict.fromkeys(missing, "This field is required."))
        return part


class BenchmarkSerializer(InvestableSerializer):
    parts = PartSerializer(
        many=True,
        required=False,
        max_length=MAX_PARTS,  # type: ignore[call-arg]
        help_text="For a blend: the mix that it returns to monthly. If given, these replace all.",
    )

    class Meta:
        model = Benchmark
        fields = (*IDENTITY, "isin", "category", "hedged", *DATA_MARKS, "parts", *STATE)

    def store(self, series: Series, values: dict[str, Any]) -> Series:
        if "parts" not in values:
            return save_series(series)
        try:
            return save_blend(series, [BlendPart(**part) for part in values["parts"]])
        except BadRows as error:
            raise serializers.ValidationError({error.name: by_position(error.faults)}) from None


class RateSerializer(SeriesSerializer):
    class Meta:
        model = RiskFreeRate
        fields = (*IDENTITY, "split_adjusted", *STATE)


class FactorSerializer(SeriesSerializer):
    class Meta:
        model = Factor
        fields = (*IDENTITY, "split_adjusted", *STATE)


class ExchangeRateSerializer(SeriesSerializer):
    currency = None  # type: ignore[assignment]
    base = CurrencyCodeField(help_text="The currency that is priced.")
    quote = CurrencyCodeField(source="currency", help_text="The currency that prices are in.")

    class Meta:
        model = ExchangeRate
        fields = ("id", "name", "symbol", "base", "quote", *STATE)
        extra_kwargs = {"name": {"required": False, "help_text": "BASE/QUOTE unless given."}}

    def update(self, series: Series, values: dict[str, Any]) -> Series:
        if values.get("name", series.name) == f"{series.base}/{series.currency}":
            values["name"] = ""  # a name that states the pair follows the pair
        return super().update(series, values)


class SeriesViewSet(ModelViewSet):
    model: type[Series]
    filterset_class: type[filters.StoredFilter] = filters.SeriesFilter
    filter_backends = [DjangoFilterBackend]
    parser_classes = [JsonParser]
    lookup_value_converter = "int"

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return self.model.objects.none()
        return access.visible_series(access.signed_in(self.request), self.model)

    def get_object(self) -> Series:
        series = super().get_object()
        if self.action in ("update", "partial_update", "destroy"):
            access.require_edit(access.signed_in(self.request), series)
        return series

    def perform_destroy(self, series: Series) -> None:
        delete_series(series)


class FundViewSet(SeriesViewSet):
    """Anything that can be held: a fund, an ETF or a single stock."""

    model = Fund
    serializer_class = FundSerializer
    filterset_class = filters.FundFilter


class BenchmarkViewSet(SeriesViewSet):
    """The indexes that funds and portfolios are measured against."""

    model = Benchmark
    serializer_class = BenchmarkSerializer
    filterset_class = filters.BenchmarkFilter

    def get_queryset(self) -> Any:
        return super().get_queryset().prefetch_related("parts")


class RateViewSet(SeriesViewSet):
    """Risk-free rates."""

    model = RiskFreeRate
    serializer_class = RateSerializer


class FactorViewSet(SeriesViewSet):
    """Long-short returns, such as size or value."""

    model = Factor
    serializer_class = FactorSerializer


class ExchangeRateViewSet(SeriesViewSet):
    """Currency pairs. Their prices are units of `quote` for one unit of `base`."""

    model = ExchangeRate
    serializer_class = ExchangeRateSerializer
    filterset_class = filters.ExchangeRateFilter
