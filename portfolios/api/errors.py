from typing import Any

from django.conf import settings
from django.core.exceptions import (
    RequestDataTooBig,
    TooManyFieldsSent,
    TooManyFilesSent,
    ValidationError,
)
from rest_framework import exceptions, serializers, status
from rest_framework.response import Response
from rest_framework.views import exception_handler

from portfolios.domain.refusal import Unanswerable
from portfolios.services.errors import BadRows, refusal_reply


class UnanswerableSerializer(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()


class RefusalSerializer(serializers.Serializer):
    detail = serializers.CharField()


def by_position(faults: list[tuple[int, str, str]]) -> dict[str, Any]:
    """The first faults of a list, nested as DRF nests them: position, field, messages."""
    nested: dict[str, Any] = {}
    for position, field, message in sorted(faults)[: BadRows.SHOWN]:
        nested.setdefault(str(position), {}).setdefault(field, []).append(message)
    if len(faults) > BadRows.SHOWN:
        nested["non_field_errors"] = [f"And {len(faults) - BadRows.SHOWN:,} more."]
    return nested


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Give the services' errors their HTTP form."""
    if isinstance(error, Unanswerable | ValidationError):
        reply = refusal_reply(error)
        return Response(reply.body, reply.status)
    if isinstance(error, RequestDataTooBig):
        detail = "The body is too large. Send it in parts."
        return Response({"detail": detail}, status.HTTP_413_REQUEST_ENTITY_TOO_LARGE)
    if isinstance(error, TooManyFieldsSent | TooManyFilesSent):
        error = exceptions.ParseError(
            f"Send at most {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} parameters or form fields, "
            f"and {settings.DATA_UPLOAD_MAX_NUMBER_FILES:,} files."
        )
    return exception_handler(error, context)
