"""A database that is busy or away is a 503 that says so. Any other fault is a 500."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from portfolios.database import is_unavailable

DETAIL = "The database is busy or cannot be reached. Try again in a moment."


def server_error(request: HttpRequest) -> HttpResponse:
    """As `handler500` it also covers middleware, where a session is first read."""
    if not is_unavailable(sys.exception()):
        return defaults.server_error(request)
    reply = (
        JsonResponse({"code": "database_unavailable", "detail": DETAIL}, status=503)
        if request.path.startswith("/api/v1/")
        # Without the request, whose user would have to be read from the database.
        else HttpResponse(render_to_string("503.html"), status=503)
    )
    reply["Retry-After"] = "10"
    return reply
