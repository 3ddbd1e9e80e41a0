"""The rate limits that no single view keeps, and the reply to whoever is over one."""

from collections.abc import Callable
from typing import Any

from allauth.core.internal.ratelimit import get_ip
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from portfolios.runtime.rate_limits import WINDOW_SECONDS, RateLimit, is_upload

API = "/api/v1/"
LINK_ROUTES = ("shared", "shared-value")
CALCULATOR_ROUTES = ("calculator", "api-calculator")
# Room for ten years of daily returns.
VISITOR_BODY_KB = 128


def too_many_requests(
    request: HttpRequest,
    cause: str = "This form has been sent too often in the last minute.",
    wait: int = WINDOW_SECONDS,
) -> HttpResponse:
    """Also allauth's `handler429`, whose limits on forms all last a minute."""
    reply = (
        JsonResponse({"detail": cause}, status=429)
        if request.path.startswith(API)
        else render(request, "429.html", {"cause": cause, "wait": wait}, status=429)
    )
    reply["Retry-After"] = wait
    return reply


class ThrottleMiddleware:
    """Stands before the CSRF check, which reads an upload."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        reply = self.get_response(request)
        if reply.status_code == 404 and _follows_link(request):
            RateLimit("bad_links", get_ip(request)).admits()
        elif reply.status_code == 401 and "Authorization" in request.headers:
            # Good tokens still work: one stale script must not shut out its whole network.
            limit = RateLimit("bad_tokens", get_ip(request))
            if not limit.admits():
                cause = "Too many unknown, revoked or expired tokens have come from your address."
                return too_many_requests(request, cause, limit.wait)
        elif reply.status_code == 200 and (wait := getattr(request, "locked_out_for", 0)):
            reply.status_code, reply["Retry-After"] = 429, wait
        return reply

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        if _follows_link(request):
            limit = RateLimit("bad_links", get_ip(request))
            if limit.is_spent():
                cause = "Too many links that do not work have been opened from your address."
                return too_many_requests(request, cause, limit.wait)
        elif _calculates_without_account(request):
            return _limit_calculation(request)
        # The API counts its own uploads, once it knows whose token it has.
        elif is_upload(request) and not request.path.startswith(API) and request.user.pk:
            limit = RateLimit("uploads", request.user.pk)
            if not limit.admits():
                cause = f"You can send {limit.most:,} uploads a minute."
                return too_many_requests(request, cause, limit.wait)
        return None


def _calculates_without_account(request: HttpRequest) -> bool:
    route = request.resolver_match and request.resolver_match.url_name
    if request.method != "POST" or route not in CALCULATOR_ROUTES:
        return False
    # The API either finds the token's user or refuses it, before it reads the body.
    has_token = request.headers.get("Authorization", "").lower().startswith("bearer ")
    return not (request.user.pk or (has_token and request.path.startswith(API)))


def _limit_calculation(request: HttpRequest) -> HttpResponse | None:
    limit = RateLimit("calculations", get_ip(request))
    if not limit.admits():
        cause = f"Without an account, you can make {limit.most} calculations a minute."
        return too_many_requests(request, cause, limit.wait)
    length = request.META.get("CONTENT_LENGTH") or "0"
    if str(length).isdecimal() and int(length) <= VISITOR_BODY_KB * 1024:
        return None
    cause = f"Without an account, the calculator takes {VISITOR_BODY_KB} KB. Send fewer returns."
    if request.path.startswith(API):
        return JsonResponse({"detail": cause}, status=413)
    return render(request, "413.html", {"cause": cause}, status=413)


def _follows_link(request: HttpRequest) -> bool:
    return request.resolver_match is not None and request.resolver_match.url_name in LINK_ROUTES
