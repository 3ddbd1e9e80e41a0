from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotAuthenticated
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analytics.api.shapes import as_json, schema_of
from analytics.inputs.options import check_annual_rate
from analytics.reports import calculator
from portfolios.access import user_if_any
from portfolios.api.errors import UnanswerableSerializer
from portfolios.api.fields import FiniteFloatField, VisibleSeriesField
from portfolios.domain.periods import Frequency
from portfolios.models import Series
from portfolios.models.fields import INVESTABLE


def _returns() -> serializers.ListField:
    return serializers.ListField(
        child=FiniteFloatField(),
        required=False,
        allow_null=True,
        validators=[calculator.check_returns],
    )


class StoredSeriesField(VisibleSeriesField):
    def to_internal_value(self, data: Any) -> Series:
        if not user_if_any(self.context["request"]):
            raise NotAuthenticated("A stored fund or benchmark needs an account.")
        return super().to_internal_value(data)


class CalculatorSerializer(serializers.Serializer):
    """Three yearly returns, and one of: `beta`, two lists of returns, or a fund and benchmark.

    The two lists need nothing else. Only a fund and benchmark need an account.
    """

    fund_return = FiniteFloatField(required=False, validators=[calculator.check_annual_return])
    benchmark_return = FiniteFloatField(required=False, validators=[calculator.check_annual_return])
    risk_free_rate = FiniteFloatField(required=False, validators=[check_annual_rate])
    years = serializers.ChoiceField(calculator.YEARS, default=1)
    beta = FiniteFloatField(required=False, allow_null=True, validators=[calculator.check_beta])
    fund_returns = _returns()
    benchmark_returns = _returns()
    frequency = serializers.ChoiceField([one.value for one in Frequency], required=False)
    fund = StoredSeriesField(roles=INVESTABLE, required=False, allow_null=True)
    benchmark = StoredSeriesField(roles=INVESTABLE, required=False, allow_null=True)

    def validate_frequency(self, value: str) -> Frequency:
        return Frequency(value)


class CalculatorView(APIView):
    permission_classes = (AllowAny,)  # config/throttling.py limits whoever has no account

    @extend_schema(
        summary="Alpha from yearly returns, or from lists of returns",
        request=CalculatorSerializer,
        responses={200: schema_of(calculator.Calculation), 422: UnanswerableSerializer},
    )
    def post(self, request: Request) -> Response:
        given = CalculatorSerializer(data=request.data, context={"request": request})
        given.is_valid(raise_exception=True)
        question = calculator.Question(**given.validated_data)
        return Response(as_json(calculator.calculate(user_if_any(request), question)))
