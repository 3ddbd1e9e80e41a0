"""From the database to a backup file."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import DatabaseError, connection, models
from django.utils import timezone

from config.backup.archive import Batch, Manifest, SavedTable, write_manifest, write_rows
from config.backup.columns import converted, encoder, selection, stored_fields
from config.backup.errors import BackupError
from config.backup.files import whole_or_absent
from config.backup.schema import DISPOSABLE, applied_migrations, current_models
from config.backup.sequences import last_id
from portfolios.services.snapshot import snapshot

ROWS_AT_ONCE = 5000
# One of these can hold a whole series.
BINARY_ROWS_AT_ONCE = 20


def save_backup(path: Path, *, overwrite: bool = False) -> Manifest:
    try:
        _require_free(path, overwrite)
        with whole_or_absent(path) as draft, snapshot():
            return _write(draft)
    except OSError as error:
        raise BackupError(f"Cannot write {path}: {error.strerror}.") from None
    except DatabaseError as error:
        raise BackupError(f"Cannot read the database: {error}") from error


def _require_free(path: Path, overwrite: bool) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise BackupError(f"{path} is not a file. Give the name of the file to write.")
    database = Path(connection.settings_dict["NAME"])
    if connection.vendor == "sqlite" and database.exists() and path.samefile(database):
        raise BackupError(f"{path} is the database itself. Choose another name.")
    if not overwrite:
        raise BackupError(f"{path} exists. Choose another name, or add --overwrite.")


def _write(draft: Path) -> Manifest:
    began, migrations = timezone.now(), applied_migrations()
    if not migrations:
        raise BackupError(
            f"There is nothing to back up in {connection.settings_dict['NAME']}. "
            "Are BETALINE_DATA_DIR and DATABASE_URL as the server has them?"
        )
    with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        tables = []
        for label, model in sorted(current_models().items()):
            if label not in DISPOSABLE:
                rows, checksum = write_rows(archive, label, _batches(model))
                columns = list(stored_fields(model))
                tables.append(SavedTable(label, columns, rows, checksum, last_id(model)))
        manifest = Manifest(
            began.isoformat(timespec="seconds"), connection.vendor, migrations, tables
        )
        write_manifest(archive, manifest)
    return manifest


def _batches(model: type[models.Model]) -> Iterator[Batch]:
    fields = stored_fields(model).values()
    binary = any(isinstance(field, models.BinaryField) for field in fields)
    size = BINARY_ROWS_AT_ONCE if binary else ROWS_AT_ONCE
    encoders = [encoder(field) for field in fields]
    # A bare queryset, since a model's own might leave rows out. By the key's column, since "pk"
    # sorts a one-to-one key in the order of the model that it points at.
    everything: models.QuerySet[models.Model] = models.QuerySet(model).order_by(
        model._meta.pk.attname
    )
    rows = everything.values_list(*map(selection, fields)).iterator(size)
    while batch := list(islice(rows, size)):
        yield converted(batch, encoders)
