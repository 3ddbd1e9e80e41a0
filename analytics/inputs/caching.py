"""Keys that change whenever a result could, and the cache of reports other than histories."""

import hashlib
import logging
from collections.abc import Callable
from typing import TypeVar

from django.core.cache import caches

from analytics.inputs.study import Study
from portfolios.domain.refusal import Unanswerable

# Raise this with any change to a figure, a note or the shape of a cached result.
METHOD_VERSION = 4

T = TypeVar("T")
log = logging.getLogger(__name__)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr((METHOD_VERSION, parts)).encode()).hexdigest()


def report_key(study: Study, report: str, *parameters: object) -> str:
    return digest(report, parameters, study.settings, study.revisions)


def cached(study: Study, key: str, compute: Callable[[], T]) -> T:
    """A cache that fails costs time, never the answer."""
    cache = caches["reports"]
    try:
        if (found := cache.get(key)) is not None:
            return found
    except Exception:
        log.warning("The report cache could not be read", exc_info=True)
    result = compute()
    if not study.loader.outdated:
        try:
            cache.set(key, result)
        except Exception:
            log.warning("A report could not be cached", exc_info=True)
    return result


def attempt(report: Callable[[Study], T], study: Study) -> T | Unanswerable:
    """For lists, where one refusal must not take the others with it."""
    try:
        return report(study)
    except Unanswerable as refusal:
        return refusal


def answered(result: T | Unanswerable) -> T | None:
    return None if isinstance(result, Unanswerable) else result
