"""The replies to a wrong address and to a fault: JSON for the API, and pages for the rest."""

import sys

from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.middleware.common import CommonMiddleware
from django.template.loader import render_to_string
from django.views import defaults

from portfolios.runtime.database import is_unavailable

DETAIL = "The database is busy or cannot be reached. Try again in a moment."


class _RedirectKeepingBody(HttpResponsePermanentRedirect):
    status_code = 308


class SlashMiddleware(CommonMiddleware):
    """Adds a missing final slash. After a 301, many clients would turn a POST into a GET."""

    response_redirect_class = _RedirectKeepingBody


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/v1/"):
        return JsonResponse({"detail": "There is no such route. /api/v1/ lists them."}, status=404)
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    """A database that is busy or away is a 503, also in middleware, where a session is read."""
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
