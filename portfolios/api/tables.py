"""`format=csv` or `format=xlsx` on a route that has a table."""

from typing import Any

from django.utils.http import content_disposition_header
from django.utils.text import slugify
from drf_spectacular.types import OpenApiTypes
from rest_framework.exceptions import ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer, JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portfolios.exports.tables import Table


class CsvRenderer(BaseRenderer):
    media_type = "text/csv"
    format = "csv"

    def render(self, data: Table, *args: Any, **options: Any) -> bytes:
        return data.as_csv()


class XlsxRenderer(BaseRenderer):
    media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    format = "xlsx"
    charset = None

    def render(self, data: Table, *args: Any, **options: Any) -> bytes:
        return data.as_xlsx()


TABLE_RENDERERS = (CsvRenderer, XlsxRenderer)
# For the schema.
JSON = JSONRenderer.media_type
TABLE_REPLIES = {(200, one.media_type): OpenApiTypes.BINARY for one in TABLE_RENDERERS}


def wants_table(request: Request) -> bool:
    return isinstance(request.accepted_renderer, TABLE_RENDERERS)


def table_response(request: Request, table: Table, title: str) -> Response:
    name = (
        f"{slugify(title, allow_unicode=True)[:100] or 'table'}.{request.accepted_renderer.format}"
    )
    return Response(
        table, headers={"Content-Disposition": content_disposition_header(True, name) or ""}
    )


class KnownFormats(DefaultContentNegotiation):
    """DRF's own answer to an unknown `format` is a 404, as if the fund did not exist."""

    def filter_renderers(self, renderers: Any, format: str) -> list[BaseRenderer]:
        formats = [renderer.format for renderer in renderers]
        if format not in formats:
            raise ValidationError({"format": [f"Choose from: {', '.join(formats)}."]})
        return [renderer for renderer in renderers if renderer.format == format]


class OffersTables(APIView):
    """A view that answers `table_response` when `wants_table`. All else, errors too, is JSON."""

    renderer_classes = (JSONRenderer, *TABLE_RENDERERS)
    content_negotiation_class = KnownFormats

    def finalize_response(self, request: Request, response: Any, *args: Any, **options: Any) -> Any:
        if not isinstance(getattr(response, "data", None), Table):
            request.accepted_renderer = JSONRenderer()
            request.accepted_media_type = JSONRenderer.media_type
        return super().finalize_response(request, response, *args, **options)
