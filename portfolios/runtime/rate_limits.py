"""How often something may be done in a minute. `settings.RATE_LIMITS` has the numbers."""

import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest
from rest_framework.throttling import UserRateThrottle

WINDOW_SECONDS = 60


class RateLimit:
    """One counter for each minute of the clock, so that a use costs one increment."""

    def __init__(self, name: str, who: int | str) -> None:
        minute, second = divmod(int(time.time()), WINDOW_SECONDS)
        self.most: int = settings.RATE_LIMITS[name]
        self.wait = WINDOW_SECONDS - second
        self._key = f"rate:{name}:{who}:{minute}"

    def admits(self) -> bool:
        """Count one use, and say whether it is within the limit. A limit of 0 is none."""
        return not self.most or self._increment() <= self.most

    def is_spent(self) -> bool:
        return bool(self.most) and cache.get(self._key, 0) >= self.most

    def _increment(self) -> int:
        try:
            return cache.incr(self._key)
        except ValueError:  # the first of this minute
            cache.add(self._key, 1, 2 * WINDOW_SECONDS)
            return 1


def is_upload(request: HttpRequest) -> bool:
    """Any form that can carry a file, and an import in whatever form it is sent."""
    route = request.resolver_match and request.resolver_match.url_name
    return request.method == "POST" and (
        request.content_type == "multipart/form-data" or route in ("import", "api-imports")
    )


class UsernameThrottle(UserRateThrottle):
    """Each try tells whether a username exists. The page counts against the same limit."""

    scope = "share"
    rate = "20/hour"

    def allow_request(self, request: Any, view: Any) -> bool:
        return request.method != "POST" or super().allow_request(request, view)
