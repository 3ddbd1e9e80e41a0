"""`imports/`: read a file, store what it holds, and take that back."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portfolios.access import require_edit, signed_in, visible_series
from portfolios.api import import_replies as replies
from portfolios.api.authentication import TokenScope
from portfolios.api.fields import CurrencyCodeField, VisibleSeriesField
from portfolios.api.jobs import JobSerializer, accepted
from portfolios.api.parsers import JsonParser
from portfolios.api.statement_imports import StatementFieldsSerializer, id_field, prepare_statement
from portfolios.models import ApiToken, Job, LastImport, Role, Upload, User
from portfolios.models.fields import NOT_FOUND
from portfolios.readers import MAX_BYTES, TOPICS
from portfolios.readers.reading import Answers, Unreadable
from portfolios.services.imports.flow import apply_import, choose_targets, plan_import, read_for
from portfolios.services.imports.plan import Plan, Target
from portfolios.services.imports.summary import plan_as_json
from portfolios.services.imports.undo import undo_imports, undoable_imports
from portfolios.services.imports.uploads import (
    TOO_LARGE,
    announces_too_much,
    import_later,
    keep_upload,
)
from portfolios.services.statements.flow import holds_transactions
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
            return accepted(request, _queue(user, content, filename, data))
        return prepare_import(user, content, filename, data)()


def prepare_import(
    user: User, content: bytes, filename: str, data: Mapping[str, Any]
) -> Callable[[], Response]:
    """Read the file, and return the step that stores it, which a job puts in a transaction."""
    answers = {topic: data[topic] for topic in TOPICS if topic in data}
    try:
        listed = holds_transactions(
            content,
            filename,
            data.get("read_as"),
            into_ledger=data.get("portfolio") is not None,
            into_series=bool(data.get("series")),
        )
        prepare = prepare_statement if listed else _prepare_series
        return prepare(user, content, filename, answers, data)
    except Unreadable as error:
        raise serializers.ValidationError({"file" if filename else "text": [str(error)]}) from None


@transaction.atomic
def _queue(user: User, content: bytes, filename: str, data: Mapping[str, Any]) -> Job:
    upload = keep_upload(Upload(user=user, content=content, filename=filename))
    options = json.dumps({**data, "series": data.get("series") and data["series"].pk})
    return import_later(upload, "import_requested", options=options)


def restored_options(user: User, options: str) -> dict[str, Any]:
    """The request as it was queued, with its series looked up anew."""
    data = json.loads(options)
    if data["series"]:
        data["series"] = visible_series(user).filter(pk=data["series"]).first()
        if not data["series"]:
            raise serializers.ValidationError({"series": [NOT_FOUND]})
    return data


def _prepare_series(
    user: User, content: bytes, filename: str, answers: Answers, data: Mapping[str, Any]
) -> Callable[[], Response]:
    if series := data.get("series"):
        require_edit(user, series)
    texts = {name: data.get(name, "") for name in ("name", "role", "currency")}
    target = Target(series=series, replace=data["replace"], **texts)
    reading = read_for(user, content, filename, answers, shared=data["shared"], aim=series)
    targets = choose_targets(reading, target, list(filter(None, data.get("columns", ()))))
    plan = plan_import(user, reading, targets, shared=data["shared"])
    return partial(_series_reply, plan, filename, data["dry_run"])


def _series_reply(plan: Plan, filename: str, dry_run: bool) -> Response:
    reading = plan.reading
    if dry_run:
        return Response(plan_as_json(plan, observations=True))
    if reading.questions:
        refusal = {
            "code": "question",
            "detail": " ".join(f"{q.message} Answer in `{q.topic}`." for q in reading.questions),
            "questions": plan_as_json(plan, observations=False)["questions"],
        }
        return Response(refusal, status.HTTP_422_UNPROCESSABLE_ENTITY)
    stored = apply_import(plan, filename)
    return Response(plan_as_json(stored, observations=False), status.HTTP_201_CREATED)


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
    portfolio = id_field("A ledger, in place of `series`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("series" in attrs) == (attrs.get("portfolio") is not None):
            raise serializers.ValidationError({"series": "Send either `series` or `portfolio`."})
        return attrs


class UndoView(APIView):
    @extend_schema(request=UndoSerializer, responses=replies.UndoReplySerializer)
    def post(self, request: Request) -> Response:
        """Undo the latest import into a ledger, or into each of some series: all or none."""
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
