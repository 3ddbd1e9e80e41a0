"""Arrays kept in this process, under keys that hold the revisions they were made from.

They are too large to fetch from a shared cache on each request, and can never be out of date.
Whoever gets one must not change it.
"""

from collections.abc import Hashable
from dataclasses import fields, is_dataclass
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache
from django.conf import settings


def _size(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return 120 + (value.nbytes if all(value.strides) else 0)
    if is_dataclass(value):
        return sum(_size(getattr(value, field.name)) for field in fields(value))
    if isinstance(value, dict):
        return sum(map(_size, value.values()))
    return 200 * len(value) if isinstance(value, list | tuple) else 50


_lock = Lock()
_kept: LRUCache[Hashable, Any] = LRUCache(settings.ARRAY_MEMORY, getsizeof=_size)


def recall(key: Hashable) -> Any:
    with _lock:
        return _kept.get(key)


def remember(key: Hashable, value: Any) -> None:
    if _size(value) <= _kept.maxsize:
        with _lock:
            _kept[key] = value
