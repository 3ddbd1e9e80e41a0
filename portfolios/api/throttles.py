from typing import Any

from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from portfolios.runtime.rate_limits import RateLimit, is_upload


class UserThrottle(BaseThrottle):
    """Counts requests, and uploads among them, over all of a user's tokens and sessions."""

    def allow_request(self, request: Request, view: Any) -> bool:
        if user_id := request.user.pk:
            _count("requests", user_id)
            if is_upload(request._request):
                _count("uploads", user_id)
        return True


def _count(name: str, user_id: int) -> None:
    limit = RateLimit(name, user_id)
    if not limit.admits():
        raise Throttled(limit.wait, f"You can send {limit.most:,} {name} a minute.")
