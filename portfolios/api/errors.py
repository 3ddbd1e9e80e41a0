from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from rest_framework import exceptions, serializers, status
from rest_framework.response import Response
from rest_framework.views import exception_handler

from portfolios.errors import Unanswerable


class UnanswerableSerializer(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Give the services' errors their HTTP form."""
    if isinstance(error, Unanswerable):
        return Response(UnanswerableSerializer(error).data, status.HTTP_422_UNPROCESSABLE_ENTITY)
    if isinstance(error, ValidationError):
        by_field = serializers.as_serializer_error(error)
        if NON_FIELD_ERRORS in by_field:
            by_field["non_field_errors"] = by_field.pop(NON_FIELD_ERRORS)
        error = exceptions.ValidationError(by_field)
    return exception_handler(error, context)
