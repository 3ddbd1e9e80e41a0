"""Taking one's data away, and deleting one's account."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portfolios.access import signed_in
from portfolios.api.parsers import JsonParser
from portfolios.forms.account_deletion import AccountDeletionForm
from portfolios.services.account_deletion import delete_account
from portfolios.services.account_export import export_response


class AnyAccept(DefaultContentNegotiation):
    """The reply is a zip and a refusal is JSON, whichever of them the client asked for."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class ExportView(APIView):
    """All of your data, as a zip of CSV and JSON files with a README. It holds no secrets."""

    content_negotiation_class: Any = AnyAccept

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> FileResponse:
        return export_response(signed_in(request))


class AccountDeletionSerializer(serializers.Serializer):
    password = serializers.CharField(trim_whitespace=False, style={"input_type": "password"})
    confirm = serializers.CharField(help_text="Your username.")


class DeletionView(APIView):
    """Delete your account and everything in it, for good. The last superuser cannot."""

    parser_classes = [JsonParser]

    @extend_schema(request=AccountDeletionSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        user = signed_in(request)
        body = AccountDeletionSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        form = AccountDeletionForm(body.validated_data, user=user)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        delete_account(user)
        return Response(status=status.HTTP_204_NO_CONTENT)


urlpatterns = [
    path("me/export/", ExportView.as_view(), name="api-me-export"),
    path("me/delete/", DeletionView.as_view(), name="api-me-delete"),
]
