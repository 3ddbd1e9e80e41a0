"""Any supported file to grids of cells. The format is told from the content, never the name."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import PurePosixPath

from portfolios.readers.cells.grid import Grid
from portfolios.readers.decisions import Decisions
from portfolios.readers.files.decoding import decode
from portfolios.readers.files.delimited import delimited_grid
from portfolios.readers.files.json_grids import json_grids
from portfolios.readers.files.markup import markup_grids
from portfolios.readers.files.workbooks import workbook_grids
from portfolios.readers.limits import MAX_WORKBOOK_BYTES, check_count, check_size
from portfolios.readers.reading import Unreadable

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".json", ".xml", ".xls", ".xlsx", ".ods"}
_MAX_MEMBERS = 20
_ZIP_ERRORS = (
    *(zipfile.BadZipFile, zlib.error),
    *(EOFError, OSError, ValueError, OverflowError, NotImplementedError, RuntimeError),
)


def grids_of(content: bytes | str, decisions: Decisions, *, zipped: bool = False) -> list[Grid]:
    check_size(len(content))
    if isinstance(content, str):
        return _text_grids(re.sub(r"[\0\ud800-\udfff]", "\ufffd", content), decisions)
    if content.startswith(_ZIP):
        return _zip_grids(content, decisions, nested=zipped)
    if content.startswith(_OLD_WORKBOOK):
        return workbook_grids(content)
    if content.startswith(b"%PDF"):
        raise Unreadable("A PDF cannot be read. Copy its table and paste it as text.")
    return _text_grids(decode(content, decisions), decisions)


def _text_grids(text: str, decisions: Decisions) -> list[Grid]:
    # Files that were joined or saved twice have more than one byte-order mark.
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\u200e", "")
    if "```" in text[:100]:
        text = re.sub(r"(?m)^```\w*", "", text)
    start = text[:2000].lstrip()
    if start.startswith("OFXHEADER") or "<OFX>" in start:
        raise Unreadable("An OFX statement is a list of transactions, not a series.")
    if re.match(r'\{\s*["}]|\[\s*[\[{\]"]', start):
        return json_grids(text)
    if re.match(r"(?i)<(\?xml|!|html|head|body|meta|table|div|style|(\w+:)?workbook)", start):
        return markup_grids(text)
    return [delimited_grid(text, decisions)]


def _zip_grids(content: bytes, decisions: Decisions, *, nested: bool) -> list[Grid]:
    members = _members(content, nested=nested)
    if members is None:
        return workbook_grids(content)
    grids: list[Grid] = []
    for name, member in members.items():
        try:
            found = grids_of(member, decisions, zipped=True)
        except Unreadable as error:
            if len(members) == 1:
                raise
            decisions.note("member_unread", f"{name} was not read. {error}")
            continue
        if len(members) > 1:
            found = [replace(grid, name=f"{name} {grid.name}".strip()) for grid in found]
        grids += found
        check_count(sum(grid.cells.size for grid in grids))
    if not grids:
        raise Unreadable("The zip holds no file that can be read.")
    return grids


def _members(content: bytes, *, nested: bool) -> dict[str, bytes] | None:
    """The data files in a zip, or None if the zip is itself a workbook."""
    # Listing a zip builds an object for each entry, so they are counted first.
    check_count(content.count(b"PK\x01\x02"), 10_000, "zip entries")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            if _WORKBOOK_PARTS & {entry.filename for entry in entries}:
                unzipped = sum(entry.file_size for entry in entries)
                check_size(unzipped, MAX_WORKBOOK_BYTES, "Unzipped, the workbook")
                return None
            if nested:
                raise Unreadable("A zip within a zip is not read.")
            entries = [entry for entry in entries if _is_visible(entry)]
            entries = [entry for entry in entries if _is_data(entry)] or entries
            check_count(len(entries), _MAX_MEMBERS, "zipped files")
            check_size(sum(entry.file_size for entry in entries), what="Unzipped, the file")
            return {entry.filename: _unzip(archive, entry) for entry in entries}
    except Unreadable:
        raise
    except _ZIP_ERRORS:
        raise Unreadable("The zip or workbook is damaged, or has a password.") from None


def _unzip(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # Only these two are inflated a piece at a time, so that a false size cannot fill the memory.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Unreadable("The zip uses an unusual compression. Unzip it and upload the file.")
    with archive.open(entry) as member:
        return member.read(entry.file_size)


def _is_visible(entry: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(entry.filename).parts
    hidden = any(part.startswith((".", "__MACOSX")) for part in parts)
    return bool(parts) and not hidden and not entry.is_dir()


def _is_data(entry: zipfile.ZipInfo) -> bool:
    return PurePosixPath(entry.filename).suffix.lower() in _DATA_SUFFIXES
