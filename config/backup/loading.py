"""From a backup file to the database, in one transaction that includes the migrations."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.core.exceptions import ValidationError
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from config.backup.archive import Batch, Manifest, SavedTable, read_rows, verified
from config.backup.columns import converted, decoder, stored_fields
from config.backup.errors import BackupError
from config.backup.files import safety_path
from config.backup.saving import save_backup
from config.backup.schema import (
    Models,
    applied_in_order,
    current_models,
    holds_data,
    models_of,
    require_known,
)
from config.backup.sequences import set_last_id


def check_backup(path: Path) -> Manifest:
    """Raises unless the file is whole and this release can load it. Needs no database."""
    with verified(path) as (_, manifest):
        require_known(manifest.migrations, str(path))
        return manifest


def restore_backup(path: Path, *, overwrite: bool = False) -> tuple[Manifest, Path | None]:
    """Gives what was loaded, and where the data that it replaced was saved."""
    with verified(path) as (archive, manifest):
        require_known(manifest.migrations, str(path))
        try:
            # SQLite can migrate inside a transaction only if its checks were put off before it.
            with connection.constraint_checks_disabled(), transaction.atomic():
                replaced = _clear(overwrite)
                models = _migrate_to(manifest.migrations)
                for table in manifest.tables:
                    _load(archive, table, models)
                connection.check_constraints()
                _migrate_forward()
        except DatabaseError as error:
            raise BackupError(f"Nothing was restored or changed: {error}") from error
    return manifest, replaced


def _clear(overwrite: bool) -> Path | None:
    """Drop Betaline's tables, after saving what they hold. Any others stay."""
    ours = {model._meta.db_table for model in current_models().values()}
    tables = sorted(ours.intersection(connection.introspection.table_names()))
    names = [connection.ops.quote_name(table) for table in tables]
    postgres = connection.vendor == "postgresql"
    saved = None
    with connection.cursor() as cursor:
        if postgres and names:
            # So that nothing is written between saving and dropping. SQLite is locked already.
            cursor.execute(f"LOCK TABLE {', '.join(names)} IN EXCLUSIVE MODE")
        if holds_data(tables):
            if not overwrite:
                raise BackupError(
                    "The database already holds data. Restore into an empty one, or add "
                    "--overwrite to save that data to a file and then replace it."
                )
            save_backup(saved := safety_path("before-restore", ".zip"))
        for group in [", ".join(names)] if postgres and names else names:
            cursor.execute(f"DROP TABLE {group}")
    return saved


def _migrate_to(migrations: list[str]) -> Models:
    """Build the tables as they were when the backup was made, with no rows."""
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    recorder.flush()
    # Shown the backup's history, Django chooses between squashed migrations and their originals.
    for migration in migrations:
        recorder.record_applied(*migration.split(".", 1))
    executor = _executor()
    steps = applied_in_order(executor)
    recorder.flush()
    state = ProjectState()
    state.apps  # noqa: B018 - rendered once here, it is only amended by each step
    for step in steps:
        state = executor.apply_migration(state, step)
    state.clear_delayed_apps_cache()
    models = models_of(state)
    with connection.cursor() as cursor:
        for model in models.values():  # the backup has the rows that migrations add, too
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
    return models


def _migrate_forward() -> None:
    executor = _executor()
    state = executor.migrate(executor.loader.graph.leaf_nodes())
    state.clear_delayed_apps_cache()
    emit_post_migrate_signal(0, False, connection.alias, apps=state.apps, plan=[])


def _executor() -> MigrationExecutor:
    def settle(action: str, *details: Any) -> None:
        # PostgreSQL will not alter a table while checks of an earlier step's rows are pending.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    return MigrationExecutor(connection, settle)


def _load(archive: ZipFile, table: SavedTable, models: Models) -> None:
    model = models.get(table.model)
    if model is None or sorted(stored_fields(model)) != sorted(table.columns):
        raise BackupError(
            f"Nothing was restored or changed: {table.model} in the backup "
            "does not have the columns that the backup's migrations give it."
        )
    fields = [stored_fields(model)[name] for name in table.columns]
    decoders = [decoder(field) for field in fields]
    batches = (converted(batch, decoders) for batch in read_rows(archive, table.model))
    try:
        _insert(model._meta.db_table, [field.column for field in fields], batches)
    except (DatabaseError, ValidationError, ValueError, TypeError) as error:
        raise BackupError(
            f"Nothing was restored or changed: a row of {table.model} was refused. {error}"
        ) from error
    set_last_id(model, table.last_id)


def _insert(table: str, columns: list[str], batches: Iterable[Batch]) -> None:
    quote = connection.ops.quote_name
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for batch in batches:
                    for row in batch:
                        copy.write_row(row)
        else:
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})"
            for batch in batches:
                cursor.executemany(statement, batch)
