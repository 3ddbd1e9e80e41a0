from typing import Any

from rest_framework import serializers
from rest_framework.generics import RetrieveUpdateAPIView

from portfolios.access import signed_in
from portfolios.api.fields import CurrencyCodeField, FiniteFloatField, VisibleSeriesField
from portfolios.api.parsers import JsonParser
from portfolios.models import User
from portfolios.models.fields import INVESTABLE, RISK_FREE
from portfolios.services.preferences import PREFERENCES, save_preferences


class MeSerializer(serializers.ModelSerializer):
    currency = CurrencyCodeField(required=False, help_text="For new series and portfolios.")
    benchmark = VisibleSeriesField(
        roles=INVESTABLE, required=False, allow_null=True, help_text="Null for the site's default."
    )
    risk_free = VisibleSeriesField(
        roles=RISK_FREE, required=False, allow_null=True, help_text="Null for the site's default."
    )
    income_tax_rate = FiniteFloatField(
        required=False, allow_null=True, help_text="On dividends and interest, as a fraction."
    )
    gains_tax_rate = FiniteFloatField(
        required=False, allow_null=True, help_text="On capital gains, as a fraction."
    )
    email = serializers.CharField(read_only=True, help_text="Empty if you have given none.")

    class Meta:
        model = User
        fields = ("id", "username", "email", "is_staff", *PREFERENCES)
        read_only_fields = ("username", "is_staff")

    def update(self, user: User, values: dict[str, Any]) -> User:
        for name, value in values.items():
            setattr(user, name, value)
        save_preferences(user)
        return user


class MeView(RetrieveUpdateAPIView):
    """You, and the defaults that your reports and new series use."""

    serializer_class = MeSerializer
    parser_classes = [JsonParser]

    def get_object(self) -> User:
        return signed_in(self.request)
