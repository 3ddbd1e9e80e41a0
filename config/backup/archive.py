"""The backup file: a zip of a manifest and one file of JSON lines for each table."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from config.backup.errors import BackupError

FORMAT = "betaline-backup"
# Every version that was ever released must stay readable.
VERSION = 1
MANIFEST = "manifest.json"
BLOCK = 2**20
# What zipfile, zlib and json raise on bytes that are not what they should be.
DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, KeyError, TypeError),
)

Batch = Sequence[Sequence[Any]]
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


@dataclass(frozen=True)
class SavedTable:
    model: str
    columns: list[str]
    rows: int
    sha256: str
    last_id: int | None


@dataclass(frozen=True)
class Manifest:
    created_at: str
    database: str
    migrations: list[str]
    tables: list[SavedTable]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


def _member(model: str) -> str:
    return f"tables/{model}.jsonl"


def write_rows(archive: ZipFile, model: str, batches: Iterable[Batch]) -> tuple[int, str]:
    """Gives the number of rows and their checksum."""
    rows, checksum = 0, hashlib.sha256()
    with archive.open(_member(model), "w", force_zip64=True) as member:
        for batch in batches:
            lines = f"{_lines(batch)}\n".encode()
            member.write(lines)
            checksum.update(lines)
            rows += len(batch)
    return rows, checksum.hexdigest()


def _lines(batch: Batch) -> str:
    # Encoding all rows at once is much quicker, unless some text looks like the joint of two.
    together = _encode(batch)[1:-1]
    if together.count("],[") == len(batch) - 1:
        return together.replace("],[", "]\n[")
    return "\n".join(map(_encode, batch))


def read_rows(archive: ZipFile, model: str) -> Iterator[Batch]:
    with archive.open(_member(model)) as member:
        while lines := member.read(BLOCK) + member.readline():
            yield json.loads(b"[%b]" % lines.rstrip().replace(b"\n", b","))


def write_manifest(archive: ZipFile, manifest: Manifest) -> None:
    content = {"format": FORMAT, "version": VERSION, **asdict(manifest)}
    archive.writestr(MANIFEST, json.dumps(content, indent=1))


@contextmanager
def verified(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Opens a backup, once every byte of it has been checked."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise BackupError(f"Cannot read {path}: {error.strerror}.") from None
    with file:
        if file.peek(16).startswith(b"SQLite format 3"):
            raise BackupError(
                f"{path} is an SQLite database, not a file made by `backup`. "
                "To use it, stop Betaline and put it in the place of the database file."
            )
        try:
            archive = ZipFile(file)
            manifest = _read_manifest(archive, path)
            for table in manifest.tables:
                _check(archive, table)
        except DAMAGE as error:
            raise BackupError(
                f"{path} is damaged, cut short or not a Betaline backup ({error})."
            ) from None
        yield archive, manifest


def _read_manifest(archive: ZipFile, path: Path) -> Manifest:
    content = json.loads(archive.read(MANIFEST))
    if content["format"] != FORMAT:
        raise ValueError("its manifest is of another format")
    if content["version"] > VERSION:
        raise BackupError(f"{path} was made by a newer Betaline. Upgrade, then restore it.")
    manifest = Manifest(
        content["created_at"],
        content["database"],
        [str(name) for name in content["migrations"]],
        [SavedTable(**table) for table in content["tables"]],
    )
    listed = {_member(table.model) for table in manifest.tables}
    if not listed or listed != {name for name in archive.namelist() if name.endswith(".jsonl")}:
        raise ValueError("its tables are not those that its manifest lists")
    return manifest


def _check(archive: ZipFile, table: SavedTable) -> None:
    rows, checksum = 0, hashlib.sha256()
    with archive.open(_member(table.model)) as member:
        while block := member.read(BLOCK):
            rows += block.count(b"\n")
            checksum.update(block)
    if (rows, checksum.hexdigest()) != (table.rows, table.sha256):
        raise ValueError(f"{table.model} does not match its row count and checksum")
