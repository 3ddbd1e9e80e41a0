"""The dividends that a ledger or a group lacks."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analytics.api.shapes import as_json, schema_of
from analytics.reports.dividends import MissingDividends, add_dividends, missing_dividends
from portfolios.access import Access, find_portfolio, signed_in
from portfolios.api.errors import UnanswerableSerializer
from portfolios.api.parsers import JsonParser


class AddDividendsSerializer(serializers.Serializer):
    keys = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        write_only=True,
        help_text="All unless given.",
    )
    added = serializers.IntegerField(read_only=True)


class DividendsView(APIView):
    parser_classes = [JsonParser]

    @extend_schema(responses={200: schema_of(MissingDividends), 422: UnanswerableSerializer})
    def get(self, request: Request, pk: int) -> Response:
        """The distributions that its units earned and that it lacks, before withholding tax."""
        portfolio = find_portfolio(signed_in(request), pk, Access.OWNER)
        return Response(as_json(missing_dividends(portfolio)))

    @extend_schema(
        request=AddDividendsSerializer,
        responses={200: AddDividendsSerializer, 422: UnanswerableSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add them as transactions. One that is no longer missing is passed over."""
        portfolio = find_portfolio(signed_in(request), pk, Access.OWNER)
        given = AddDividendsSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return Response({"added": add_dividends(portfolio, given.validated_data.get("keys"))})
