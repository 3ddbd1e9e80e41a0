"""Which tables a database has, going by its migrations rather than by today's models."""

from collections.abc import Iterable

from django.db import connection, models
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from config.backup.errors import BackupError

# Every other model is saved, those of libraries and those yet to be written included.
DISPOSABLE = {
    "analytics.storedhistory",
    "portfolios.job",
    "portfolios.upload",
    "sessions.session",
}
# Migrating fills these, so a database with rows in no other table is still empty.
BOOKKEEPING = {"django_migrations", "django_content_type", "auth_permission"}

Models = dict[str, type[models.Model]]


def applied_migrations() -> list[str]:
    return sorted(
        f"{app}.{name}" for app, name in MigrationRecorder(connection).applied_migrations()
    )


def require_known(migrations: Iterable[str], holder: str) -> None:
    on_disk = MigrationLoader(None).disk_migrations
    keys = {*on_disk, *(key for squash in on_disk.values() for key in squash.replaces)}
    if unknown := sorted(set(migrations) - {f"{app}.{name}" for app, name in keys}):
        raise BackupError(
            f"{holder} comes from a newer Betaline: this one lacks the migration {unknown[0]}. "
            "Upgrade first."
        )


def applied_in_order(executor: MigrationExecutor) -> list[Migration]:
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    applied = executor.loader.applied_migrations
    return [step for step, _ in everything if (step.app_label, step.name) in applied]


def models_of(state: ProjectState) -> Models:
    """Those with a table of their own, many-to-many tables included, by label."""
    return {
        model._meta.label_lower: model
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


def current_models() -> Models:
    require_known(applied_migrations(), "The database")
    state = ProjectState()
    for migration in applied_in_order(MigrationExecutor(connection)):
        migration.mutate_state(state, preserve=False)
    return models_of(state)


def holds_data(tables: Iterable[str]) -> bool:
    with connection.cursor() as cursor:
        for table in set(tables) - BOOKKEEPING:
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
            if cursor.fetchone():
                return True
    return False
