"""The transactions of one ledger."""

import io
import json
from typing import IO, Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import serializers, status
from rest_framework.generics import GenericAPIView
from rest_framework.mixins import ListModelMixin
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from portfolios import access
from portfolios.api.errors import by_position
from portfolios.api.parsers import JsonParser, NonFinite
from portfolios.api.tables import JSON, TABLE_REPLIES, OffersTables, table_response, wants_table
from portfolios.api.transaction_shapes import TransactionSerializer
from portfolios.exports.ledgers import ledger_table
from portfolios.forms.transaction_filter import TransactionFilter
from portfolios.models import Portfolio, Transaction
from portfolios.models.transactions import BLANKS
from portfolios.services.errors import BadRows
from portfolios.services.transactions import (
    add_transactions,
    delete_transactions,
    lock_ledger,
    strays_among,
    update_transaction,
)

ONE_OR_A_LIST = PolymorphicProxySerializer(
    "TransactionOrList",
    [TransactionSerializer, TransactionSerializer(many=True)],
    resource_type_field_name=None,
    many=False,
)
# What PUT leaves out is cleared. The external id stays, or the next import would add a twin.
CLEARED = {**BLANKS, "currency": "", "note": ""}


class ExactJsonParser(JsonParser):
    """Gives a JSON number with a fraction as its digits, of which a float would keep 17."""

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        super().parse(io.BytesIO(body))  # for its refusals
        return json.loads(body, parse_constant=NonFinite, parse_float=str)


class LedgerView(GenericAPIView):
    serializer_class = TransactionSerializer
    parser_classes = [ExactJsonParser]
    queryset = Transaction.objects.none()  # tells the schema the model
    within: Portfolio | None = None

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "within": self.within, "stores": True}

    def get_serializer(self, *args: Any, **options: Any) -> Any:
        serializer = super().get_serializer(*args, **options)
        if args and self.within:
            shown = args[0] if options.get("many") else args[:1]
            strays = strays_among(self.within, (one.date for one in shown))
            serializer.context["strays"] = set(strays)  # type: ignore[index]
        return serializer

    def ledger(self) -> Portfolio:
        reads = self.request.method in SAFE_METHODS
        need = access.Access.VIEWER if reads else access.Access.EDITOR
        user, pk = access.signed_in(self.request), self.kwargs["pk"]
        self.within = access.find_portfolio(user, pk, need, kind=Portfolio.Kind.LEDGER)
        return self.within


class TransactionsView(OffersTables, ListModelMixin, LedgerView):
    filter_backends = [DjangoFilterBackend]
    filterset_class = TransactionFilter

    def get_queryset(self) -> QuerySet[Transaction]:
        if getattr(self, "swagger_fake_view", False):
            return super().get_queryset()
        return self.ledger().transactions.order_by("date", "id")

    @extend_schema(responses={(200, JSON): TransactionSerializer(many=True), **TABLE_REPLIES})
    def get(self, request: Request, pk: int) -> Response:
        """Oldest first. As CSV or xlsx, all that match rather than a page."""
        if not wants_table(request):
            return self.list(request)
        table = ledger_table(self.filter_queryset(self.get_queryset()))
        return table_response(request, table, f"{self.ledger().name} transactions")

    @extend_schema(
        request=ONE_OR_A_LIST, responses={(200, JSON): ONE_OR_A_LIST, (201, JSON): ONE_OR_A_LIST}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add one or a list, all or nothing. Answers 200 if every external id was known."""
        portfolio, many = self.ledger(), isinstance(request.data, list)
        given = self.get_serializer(data=request.data, many=many)
        given.is_valid(raise_exception=True)
        rows = given.validated_data if many else [given.validated_data]
        new = [Transaction(**row) for row in rows]
        try:
            with transaction.atomic():
                added = add_transactions(portfolio, new)
                stored = new if len(added) == len(new) else _as_stored(portfolio, new)
        except BadRows as error:
            faults = by_position(error.faults)
            raise serializers.ValidationError(faults if many else faults["0"]) from None
        reply = self.get_serializer(stored if many else stored[0], many=many)
        return Response(reply.data, status.HTTP_201_CREATED if added else status.HTTP_200_OK)


def _as_stored(portfolio: Portfolio, given: list[Transaction]) -> list[Transaction]:
    """With each that was passed over replaced by the one that has its external id."""
    repeated = {one.external_id for one in given if one.pk is None}
    known = portfolio.transactions.exclude(external_id="").order_by()
    # A database takes only so many values in one query.
    if len(repeated) < 500:
        known = known.filter(external_id__in=repeated)
    by_id = {one.external_id: one for one in known}
    return [one if one.pk else by_id[one.external_id] for one in given]


class TransactionView(LedgerView):
    """One transaction. A change that would leave a sale of more than is held is refused."""

    def get(self, request: Request, pk: int, transaction_id: int) -> Response:
        one = get_object_or_404(self.ledger().transactions, pk=transaction_id)
        return Response(self.get_serializer(one).data)

    def put(self, request: Request, pk: int, transaction_id: int) -> Response:
        return self._change(transaction_id, partial=False)

    def patch(self, request: Request, pk: int, transaction_id: int) -> Response:
        return self._change(transaction_id, partial=True)

    def delete(self, request: Request, pk: int, transaction_id: int) -> Response:
        portfolio = self.ledger()
        one = get_object_or_404(portfolio.transactions, pk=transaction_id)
        delete_transactions(portfolio, portfolio.transactions.filter(pk=one.pk))
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _change(self, transaction_id: int, *, partial: bool) -> Response:
        portfolio = self.ledger()
        given = self.get_serializer(data=self.request.data, partial=partial)
        with transaction.atomic():
            # Read under the lock, so that two changes to different fields both last.
            lock_ledger(portfolio)
            one = get_object_or_404(portfolio.transactions, pk=transaction_id)
            given.is_valid(raise_exception=True)
            for name, value in (({} if partial else CLEARED) | given.validated_data).items():
                setattr(one, name, value)
            update_transaction(one)
        return Response(self.get_serializer(one).data)
