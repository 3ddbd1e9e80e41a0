"""A cache in Redis that carries on in this process's memory while Redis is away."""

import logging
import time
from typing import Any

from django.core.cache.backends.base import DEFAULT_TIMEOUT, BaseCache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from redis import RedisError

log = logging.getLogger(__name__)


class Outage:
    """After a failure Redis is left alone for a while, so that few requests wait for it."""

    PAUSE_SECONDS = 5

    def __init__(self) -> None:
        self._until = 0.0

    @property
    def lasts(self) -> bool:
        return time.monotonic() < self._until

    def begin(self, error: Exception) -> None:
        self._until = time.monotonic() + self.PAUSE_SECONDS
        log.warning("Carrying on without Redis for %s s: %s", self.PAUSE_SECONDS, error)


outage = Outage()


class SharedRedisCache(RedisCache):
    def clear(self) -> None:
        """Only its own keys. Django's would empty the queue too, and any other site's keys."""
        client = self._cache.get_client(write=True)
        for key in client.scan_iter(f"{self.key_prefix}:*", count=1000):
            client.unlink(key)


class FallbackCache(BaseCache):
    """Falling back, and not just missing, keeps the limits on signing in alive."""

    def __init__(self, url: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self._shared = SharedRedisCache(url, {**params, "OPTIONS": params["REDIS_OPTIONS"]})
        self._local = LocMemCache(self.key_prefix, params)

    def _call(self, method: str, *arguments: Any) -> Any:
        if not outage.lasts:
            try:
                return getattr(self._shared, method)(*arguments)
            except RedisError as error:
                outage.begin(error)
        return getattr(self._local, method)(*arguments)

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        return self._call("get", key, default, version)

    def set(
        self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None
    ) -> None:
        self._call("set", key, value, timeout, version)

    def add(
        self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None
    ) -> bool:
        return self._call("add", key, value, timeout, version)

    def touch(self, key: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        return self._call("touch", key, timeout, version)

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        return self._call("incr", key, delta, version)

    def delete(self, key: Any, version: int | None = None) -> bool:
        self._local.delete(key, version)
        return self._call("delete", key, version)

    def clear(self) -> None:
        self._local.clear()
        self._call("clear")
