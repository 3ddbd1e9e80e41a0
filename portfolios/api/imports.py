"""`imports/`: read a file, store what it holds, and take that back."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portfolios.access import signed_in
from portfolios.api import import_replies as replies
from portfolios.api.authentication import TokenScope
from portfolios.api.fields import CurrencyCodeField, VisibleSeriesField
from portfolios.api.jobs import JobSerializer, accepted
from portfolios.api.parsers import JsonParser
from portfolios.api.statement_imports import StatementFieldsSerializer, id_field
from portfolios.models import ApiToken, LastImport, Role
from portfolios.readers import MAX_BYTES, TOPICS
from portfolios.services.imports.requests import prepare_import, queue_import
from portfolios.services.imports.undo import undo_imports, undoable_imports
from portfolios.services.imports.uploads import (
    TOO_LARGE,
    announces_too_much,
)
from portfolios.services.statements.undo import (
    NOTHING_TO_UNDO,
    undo_statement,
    undoable_statements,
)


class ImportSerializer(StatementFieldsSerializer):
    file = serializers.FileField(required=False)
    text = serializers.CharField(
        required=False, trim_whitespace=False, help_text="A table as text, in place of `file`."
    )
    dry_run = serializers.BooleanField(default=False, help_text="Only say what would be stored.")
    background = serializers.BooleanField(
        default=False, help_text="Reply at once with a job, whose `result` will be the reply."
    )
    series = VisibleSeriesField(
        roles=tuple(Role.values),
        required=False,
        allow_null=True,
        help_text="The series to import into. By default the match by ISIN, symbol or name.",
    )
    columns = serializers.ListField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text="Which of the file's series to import, by name. By default all.",
    )
    name = serializers.CharField(
        required=False, max_length=200, help_text="Of the series or ledger, in place of the file's."
    )
    role = serializers.ChoiceField(Role.values, required=False, help_text="For new series.")
    currency = CurrencyCodeField(required=False, help_text="In place of the file's.")
    shared = serializers.BooleanField(default=False, help_text="Into the catalog. Staff only.")
    replace = serializers.BooleanField(default=False, help_text="Remove rows that the file lacks.")

    def get_fields(self) -> dict[str, serializers.Field]:
        answers = {
            topic: serializers.CharField(required=False, max_length=300, help_text=meaning)
            for topic, meaning in TOPICS.items()
        }
        return answers | super().get_fields()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("file" in attrs) == ("text" in attrs):
            raise serializers.ValidationError({"file": "Send either `file` or `text`."})
        if attrs["background"] and attrs["dry_run"]:
            raise serializers.ValidationError({"background": "A dry run is answered at once."})
        return attrs

    def reply(self, request: Request) -> Response:
        user, data = signed_in(request), dict(self.validated_data)
        file = data.pop("file", None)
        content = file.read(MAX_BYTES + 1) if file else data.pop("text").encode()
        filename = file.name if file else ""
        if len(content) > MAX_BYTES:
            raise serializers.ValidationError({"file" if file else "text": [TOO_LARGE]})
        if data["background"]:
            return accepted(request, queue_import(user, content, filename, data))
        reply = prepare_import(user, content, filename, data)()
        return Response(reply.body, reply.status)


class ImportsView(generics.ListAPIView):
    serializer_class = replies.LastImportSerializer
    parser_classes = [MultiPartParser, FormParser, JsonParser]
    filter_backends = []
    queryset = LastImport.objects.none()
    # A read-only token may try a file, so `post` checks the token once it knows what is asked.
    stores_nothing = True

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        # Before authentication, whose CSRF check would read the whole body.
        if announces_too_much(request._request):
            raise serializers.ValidationError({"file": [TOO_LARGE]})
        super().initial(request, *args, **kwargs)

    def get_queryset(self) -> Any:
        return undoable_imports(signed_in(self.request))

    @extend_schema(description="The latest import into each series, where it is not undone.")
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().get(request, *args, **kwargs)

    @extend_schema(
        request=ImportSerializer,
        responses={
            200: replies.ImportReplySerializer,
            201: replies.ImportReplySerializer,
            202: JobSerializer,
            422: replies.OpenQuestionsSerializer,
        },
    )
    def post(self, request: Request) -> Response:
        """Import a file, all of it or nothing. A dry run gives 200, with any open questions."""
        given = ImportSerializer(data=request.data, context={"request": request})
        read_only = isinstance(request.auth, ApiToken) and request.auth.read_only
        if read_only and not _asks_dry_run(request.data):
            raise PermissionDenied(TokenScope.message)
        given.is_valid(raise_exception=True)
        return given.reply(request)


def _asks_dry_run(data: Any) -> bool:
    value = data.get("dry_run") if isinstance(data, dict) else None
    return str(value).lower() in serializers.BooleanField.TRUE_VALUES


class UndoSerializer(serializers.Serializer):
    series = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=10**18),
        allow_empty=False,
        max_length=10_000,
        required=False,
    )
    portfolio = id_field("A ledger, group or allocation, in place of `series`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("series" in attrs) == (attrs.get("portfolio") is not None):
            raise serializers.ValidationError({"series": "Send either `series` or `portfolio`."})
        return attrs


class UndoView(APIView):
    @extend_schema(request=UndoSerializer, responses=replies.UndoReplySerializer)
    def post(self, request: Request) -> Response:
        """Undo the latest import into a portfolio, or into each of some series: all or none."""
        given = UndoSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        user = signed_in(request)
        if (pk := given.validated_data.get("portfolio")) is not None:
            if not (record := undoable_statements(user).filter(ledger=pk).first()):
                raise serializers.ValidationError({"portfolio": [NOTHING_TO_UNDO]})
            removed, deleted = undo_statement(user, record)
            ledger = {"id": pk, "removed": removed, "deleted": deleted}
            return Response({"series": [], "portfolio": ledger})
        undone = undo_imports(user, given.validated_data["series"])
        series = [dict(zip(("id", "name", "outcome"), one, strict=True)) for one in undone]
        return Response({"series": series})


urlpatterns = [
    path("imports/", ImportsView.as_view(), name="api-imports"),
    path("imports/undo/", UndoView.as_view(), name="api-imports-undo"),
]
