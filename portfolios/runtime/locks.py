"""Locks that all of a site's processes share, and that die with the process that holds them.

PostgreSQL keeps them for the connection. SQLite means one machine, so there a file does, which
also leaves the database's one write lock out of it.
"""

import hashlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from django.conf import settings
from django.core.files import locks
from django.db import Error, connection


def exclusive(name: str, *, wait: bool = False) -> AbstractContextManager[bool]:
    """Gives whether the lock was got. With `wait`, it always is."""
    return (_advisory if connection.vendor == "postgresql" else _file)(name, wait)


def discard(name: str) -> None:
    """Remove what a lock leaves behind, once nobody will ask for it again."""
    with suppress(OSError):
        (settings.DATA_DIR / "locks" / name).unlink()


@contextmanager
def _advisory(name: str, wait: bool) -> Iterator[bool]:
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    with connection.cursor() as cursor:
        # By default the server takes two hours to notice that a machine has vanished.
        cursor.execute("SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10")
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}advisory_lock(%s)", [key])
        held = wait or cursor.fetchone()[0]
    try:
        yield held
    finally:
        if held:
            # A lost connection has let go already.
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def _file(name: str, wait: bool) -> Iterator[bool]:
    folder = settings.DATA_DIR / "locks"
    folder.mkdir(exist_ok=True)
    with (folder / name).open("ab") as file:
        yield locks.lock(file, locks.LOCK_EX | (0 if wait else locks.LOCK_NB))
