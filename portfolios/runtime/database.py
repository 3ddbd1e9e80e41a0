"""What differs between SQLite and PostgreSQL when they are busy or away."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import InterfaceError, OperationalError, connection
from django.db.backends.base.base import BaseDatabaseWrapper

_SQLITE_PASSING = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_FULL)
# No reply, a broken connection, a deadlock, too little room, a lock's time-out, a shutdown.
_POSTGRES_PASSING = ("", "08", "40", "53", "55", "57")


def is_unavailable(error: BaseException | None) -> bool:
    """Whether the same request may well succeed later."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    cause = error.__cause__
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorcode", 0) & 0xFF in _SQLITE_PASSING
    return (getattr(cause, "sqlstate", None) or "")[:2] in _POSTGRES_PASSING


@contextmanager
def without_waiting() -> Iterator[None]:
    """SQLite has one writer. A reader should not queue behind an import for a write it can skip."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA busy_timeout = 100")
        try:
            yield
        finally:
            usual = connection.settings_dict["OPTIONS"]["timeout"]
            cursor.execute(f"PRAGMA busy_timeout = {usual * 1000}")


def guard_connection(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Receives `connection_created`, which is sent again after each reconnection."""
    if connection.vendor == "sqlite" and _closing_failed_begin not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _closing_failed_begin)


def _closing_failed_begin(
    execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]
) -> Any:
    """Django leaves that cursor open, for the garbage collector to close in any thread.

    If that thread is the writer, and the cursor's own waits for the write lock, both stand still.
    """
    try:
        return execute(sql, params, many, context)
    except OperationalError:
        if sql.startswith("BEGIN"):
            context["cursor"].close()
        raise
