from functools import cached_property
from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.viewsets import ModelViewSet

from portfolios.access import (
    Access,
    Grants,
    check_clearable,
    find_portfolio,
    is_guest,
    owned_portfolios,
    require_same_members,
    signed_in,
    visible_portfolios,
)
from portfolios.api.errors import by_position
from portfolios.api.fields import CurrencyCodeField, FiniteFloatField, VisibleSeriesField
from portfolios.api.parsers import JsonParser
from portfolios.domain.currencies import major_unit
from portfolios.forms.filters import PortfolioFilter
from portfolios.models import Holding, Portfolio, Series
from portfolios.models.fields import INVESTABLE, RISK_FREE, as_id
from portfolios.services.errors import BadRows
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


@extend_schema_field({"type": "array", "items": {"type": "integer", "format": "int64"}})
class MembersField(serializers.Field):
    """Gives the ids unresolved, since whose they may be depends on who asks."""

    def to_internal_value(self, data: Any) -> set[int]:
        if not isinstance(data, list) or None in (ids := {as_id(one) for one in data}):
            raise serializers.ValidationError("Give a list of the ids of ledgers.")
        return {pk for pk in ids if pk is not None}

    def to_representation(self, members: Any) -> list[int]:
        return sorted(member.pk for member in members.all())


class PortfolioSerializer(serializers.ModelSerializer):
    owner = serializers.CharField(source="owner.username", read_only=True)
    access = serializers.SerializerMethodField(help_text="What you are to it.")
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
    members = MembersField(
        required=False, help_text="For a group: the ids of its ledgers. Only its owner sets them."
    )

    class Meta:
        model = Portfolio
        fields = (
            "id",
            "name",
            "owner",
            "access",
            "kind",
            "currency",
            "benchmark",
            "risk_free",
            "rebalance",
            "track_cash",
            "foreign_cash",
            "borrows",
            "cost_method",
            *REVIEW_FIELDS,
            "holdings",
            "members",
            "created_at",
        )

    @cached_property
    def grants(self) -> Grants:
        return Grants(signed_in(self.context["request"]))

    @extend_schema_field(serializers.ChoiceField([one.value for one in Access]))
    def get_access(self, portfolio: Portfolio) -> str:
        return self.grants.to(portfolio).value

    def validate_benchmark(self, chosen: Series | None) -> Series | None:
        return self._yardstick("benchmark", chosen)

    def validate_risk_free(self, chosen: Series | None) -> Series | None:
        return self._yardstick("risk_free", chosen)

    def _yardstick(self, field: str, chosen: Series | None) -> Series | None:
        if self.instance and not chosen:
            check_clearable(signed_in(self.context["request"]), self.instance, field)
        return chosen

    def create(self, values: dict[str, Any]) -> Portfolio:
        user = signed_in(self.context["request"])
        return self.update(Portfolio(owner=user, currency=major_unit(user.currency)), values)

    def update(self, portfolio: Portfolio, values: dict[str, Any]) -> Portfolio:
        user = signed_in(self.context["request"])
        rows, ids, members = values.pop("holdings", None), values.pop("members", None), None
        if is_guest(user, portfolio):
            require_same_members(portfolio, ids)
        elif ids is not None:
            members = [one for one in owned_portfolios(user) if one.pk in ids]
            if len(members) < len(ids):
                raise serializers.ValidationError({"members": ["You have no such ledger."]})
        for name, value in values.items():
            setattr(portfolio, name, value)
        try:
            return save_portfolio(portfolio, rows and [Holding(**row) for row in rows], members)
        except BadRows as error:
            raise serializers.ValidationError({error.name: by_position(error.faults)}) from None


NEEDS = {"PUT": Access.EDITOR, "PATCH": Access.EDITOR, "DELETE": Access.OWNER}


class PortfolioViewSet(ModelViewSet):
    """Your portfolios and those shared with you, each with its holdings or members."""

    serializer_class = PortfolioSerializer
    filterset_class = PortfolioFilter
    filter_backends = [DjangoFilterBackend]
    parser_classes = [JsonParser]
    lookup_value_converter = "int"
    within: Portfolio | None = None

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return Portfolio.objects.none()
        return visible_portfolios(signed_in(self.request)).prefetch_related("holdings", "members")

    def get_object(self) -> Portfolio:
        need = NEEDS.get(self.request.method or "", Access.VIEWER)
        self.within = find_portfolio(signed_in(self.request), self.kwargs["pk"], need)
        return self.within

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "within": self.within, "stores": True}

    def perform_destroy(self, portfolio: Portfolio) -> None:
        delete_portfolio(portfolio)
