from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import serializers
from rest_framework.permissions import SAFE_METHODS
from rest_framework.viewsets import ModelViewSet

from portfolios import access
from portfolios.api.errors import by_position
from portfolios.api.fields import CurrencyCodeField, FiniteFloatField, VisibleSeriesField
from portfolios.api.filters import PortfolioFilter
from portfolios.api.parsers import JsonParser
from portfolios.currencies import major_unit
from portfolios.errors import BadRows
from portfolios.models import Holding, Portfolio
from portfolios.models.fields import INVESTABLE, RISK_FREE
from portfolios.services.portfolios import MAX_HOLDINGS, delete_portfolio, save_portfolio
from portfolios.services.reviews import REVIEW_FIELDS, check_review_date


class HoldingListSerializer(serializers.ListSerializer):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, list) and len(data) <= MAX_HOLDINGS:
            funds = self.child.fields["fund"]  # type: ignore[union-attr]
            funds.preload([row.get("fund") for row in data if isinstance(row, dict)])
        return super().to_internal_value(data)


class HoldingSerializer(serializers.Serializer):
    fund = VisibleSeriesField(roles=INVESTABLE, help_text="A fund's or a benchmark's id.")
    weight = FiniteFloatField(help_text="A fraction. Those with the same `since` add up to 1.")
    since = serializers.DateField(
        required=False, allow_null=True, help_text="Null for: from the beginning."
    )

    class Meta:
        list_serializer_class = HoldingListSerializer

    def validate(self, holding: dict[str, Any]) -> dict[str, Any]:
        # PATCH makes nested fields optional too, but it replaces the holdings whole.
        if missing := [name for name in ("fund", "weight") if name not in holding]:
            raise serializers.ValidationError(dict.fromkeys(missing, "This field is required."))
        return holding


class PortfolioSerializer(serializers.ModelSerializer):
    currency = CurrencyCodeField(required=False, help_text="Yours unless given.")
    benchmark = VisibleSeriesField(
        roles=INVESTABLE, required=False, allow_null=True, help_text="A benchmark's or fund's id."
    )
    risk_free = VisibleSeriesField(
        roles=RISK_FREE, required=False, allow_null=True, help_text="A rate's id."
    )
    target_beta = FiniteFloatField(required=False, allow_null=True)
    reviewed_on = serializers.DateField(
        required=False, allow_null=True, validators=[check_review_date]
    )
    holdings = HoldingSerializer(
        many=True,
        required=False,
        max_length=MAX_HOLDINGS,  # type: ignore[call-arg]
        help_text="If given, these replace all holdings.",
    )

    class Meta:
        model = Portfolio
        fields = (
            "id",
            "name",
            "kind",
            "currency",
            "benchmark",
            "risk_free",
            "rebalance",
            "track_cash",
            *REVIEW_FIELDS,
            "holdings",
            "created_at",
        )

    def create(self, values: dict[str, Any]) -> Portfolio:
        user = access.signed_in(self.context["request"])
        return self.update(Portfolio(owner=user, currency=major_unit(user.currency)), values)

    def update(self, portfolio: Portfolio, values: dict[str, Any]) -> Portfolio:
        rows = values.pop("holdings", None)
        for name, value in values.items():
            setattr(portfolio, name, value)
        try:
            return save_portfolio(portfolio, rows and [Holding(**row) for row in rows])
        except BadRows as error:
            raise serializers.ValidationError({error.name: by_position(error.faults)}) from None


class PortfolioViewSet(ModelViewSet):
    """Your portfolios, each with its holdings."""

    serializer_class = PortfolioSerializer
    filterset_class = PortfolioFilter
    filter_backends = [DjangoFilterBackend]
    parser_classes = [JsonParser]
    lookup_value_converter = "int"

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return Portfolio.objects.none()
        user = access.signed_in(self.request)
        if self.request.method in SAFE_METHODS:
            return access.visible_portfolios(user).prefetch_related("holdings")
        return access.editable_portfolios(user)

    def perform_destroy(self, portfolio: Portfolio) -> None:
        delete_portfolio(portfolio)
