from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analytics.api.shapes import as_json, schema_of
from analytics.inputs.options import check_annual_rate
from analytics.reports import calculator
from portfolios.access import signed_in
from portfolios.api.errors import UnanswerableSerializer
from portfolios.api.fields import FiniteFloatField, VisibleSeriesField
from portfolios.domain.periods import Frequency
from portfolios.models.fields import INVESTABLE


def _returns() -> serializers.ListField:
    return serializers.ListField(
        child=FiniteFloatField(),
        required=False,
        allow_null=True,
        validators=[calculator.check_returns],
    )


class CalculatorSerializer(serializers.Serializer):
    """Three yearly returns, and one of: `beta`, two lists of returns, or a fund and benchmark."""

    fund_return = FiniteFloatField(validators=[calculator.check_annual_return])
    benchmark_return = FiniteFloatField(validators=[calculator.check_annual_return])
    risk_free_rate = FiniteFloatField(validators=[check_annual_rate])
    years = serializers.ChoiceField(calculator.YEARS, default=1)
    beta = FiniteFloatField(required=False, allow_null=True, validators=[calculator.check_beta])
    fund_returns = _returns()
    benchmark_returns = _returns()
    frequency = serializers.ChoiceField([one.value for one in Frequency], required=False)
    fund = VisibleSeriesField(roles=INVESTABLE, required=False, allow_null=True)
    benchmark = VisibleSeriesField(roles=INVESTABLE, required=False, allow_null=True)

    def validate_frequency(self, value: str) -> Frequency:
        return Frequency(value)


class CalculatorView(APIView):
    stores_nothing = True

    @extend_schema(
        summary="Alpha from yearly returns",
        request=CalculatorSerializer,
        responses={200: schema_of(calculator.Calculation), 422: UnanswerableSerializer},
    )
    def post(self, request: Request) -> Response:
        given = CalculatorSerializer(data=request.data, context={"request": request})
        given.is_valid(raise_exception=True)
        question = calculator.Question(**given.validated_data)
        return Response(as_json(calculator.calculate(signed_in(request), question)))
