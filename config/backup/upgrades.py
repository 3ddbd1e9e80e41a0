"""A copy of the SQLite file from before each upgrade, to go back to."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config.backup.errors import BackupError
from config.backup.files import safety_path, whole_or_absent
from config.backup.schema import applied_migrations, holds_data

OCCASION = "before-migration"
KEPT = 3


def copy_before_migrating(say: Callable[[str], None]) -> None:
    """Does nothing unless there is a migration to apply and data to lose."""
    if connection.vendor != "sqlite":
        return
    executor = MigrationExecutor(connection)
    pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if not (pending and holds_data(connection.introspection.table_names())):
        return
    try:
        path = safety_path(OCCASION, f".{len(applied_migrations())}.sqlite3")
        with whole_or_absent(path) as draft, closing(sqlite3.connect(draft)) as copy:
            # Copying the file itself would miss what is still in the write-ahead log.
            connection.connection.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")
    except (OSError, sqlite3.Error) as error:
        raise BackupError(
            f"The database was not upgraded, because a copy could not be saved first: {error}"
        ) from None
    _drop_older(path)
    say(f"Saved a copy of the database, before upgrading it, as {path}")


def _drop_older(newest: Path) -> None:
    """Keep one copy for each count of migrations.

    Otherwise a server that is restarted again and again on a failing migration would push out
    the copy from before the upgrade began.
    """
    others = sorted(set(newest.parent.glob(f"{OCCASION}-*.sqlite3")) - {newest}, reverse=True)
    kept = [newest.suffixes]
    for copy in others:
        if copy.suffixes in kept or len(kept) == KEPT:
            copy.unlink(missing_ok=True)
        else:
            kept.append(copy.suffixes)
