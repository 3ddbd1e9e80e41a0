import json
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from io import StringIO
from pathlib import Path
from uuid import UUID

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.db.models import JSONField, Value
from django.test import override_settings

from config.backup import saving
from config.backup.upgrades import copy_before_migrating
from config.management.commands import backup, restore
from tests.config.backup.diary import Diary

only_sqlite = pytest.mark.parametrize("fresh", ["sqlite"], indirect=True)
AWKWARD = {
    "text": 'tab\t line\n\r \\N \\. "quoted" ],[ \u2028 日本 🙂',
    "number": 0.1 + 0.2,
    "money": Decimal("999999999999999.0000000001"),
    "blob": bytes(range(256)),
    "moment": datetime(2024, 3, 31, 1, 2, 3, 456789, UTC),
    "day": date(987, 6, 5),
    "span": timedelta(-3, 4, 5),
    "key": UUID(int=2**127 + 1),
    "tree": {"a": [1, 0.1, None, "é\\"]},
    "flag": False,
}


@pytest.fixture
def diary(fresh, tmp_path, monkeypatch):
    app = Diary(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    fresh()
    with override_settings(INSTALLED_APPS=["diary"]):
        app.migrate()
        app.Entry.create(text="first", book_id=1)
        yield app
    app.forget()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "site.zip"


def run(command, *arguments):
    call_command(command.Command(), *map(str, arguments), stdout=(said := StringIO()))
    return said.getvalue()


def texts(diary):
    return list(diary.Entry.order_by("id").values_list("text", flat=True))


def test_every_kind_of_value_comes_back_exactly(diary, fresh, file):
    entry = diary.Entry.create(**AWKWARD)
    entry.cites.add(1)
    floats = [5e-324, 1.7976931348623157e308, -1 / 3, float("inf")]
    for number in floats:
        diary.Entry.create(number=number, blob=b"", tree=Value(None, JSONField()))
    diary.Entry.create(text="deleted, with id 7").delete()
    run(backup, file)

    fresh()
    assert "Restored 8 rows" in run(restore, file)
    entries = diary.Entry.order_by("id")
    assert entries.values(*AWKWARD).get(id=2) == AWKWARD
    assert entries.get(id=2).touched == entry.touched
    assert [book.title for book in entries.get(id=2).cites.all()] == ["Built in"]
    assert [(one.number, one.blob) for one in entries[2:]] == [(x, b"") for x in floats]
    assert [one.id for one in entries.filter(tree__isnull=True)] == [1]
    assert (diary.Entry.create().id, diary.Book.create().id) == (8, 2)


def test_writers_go_on_during_a_backup_and_none_of_it_is_saved(diary, fresh, file, monkeypatch):
    books, entries, write_rows = diary.Book, diary.Entry, saving.write_rows

    def write():
        with closing(connection), transaction.atomic():
            entries.create(text="late", book_id=books.create(title="Late").id)

    def after_a_write(*arguments):
        pool.submit(write).result()
        return write_rows(*arguments)

    monkeypatch.setattr(saving, "write_rows", after_a_write)
    with ThreadPoolExecutor(1) as pool:
        run(backup, file)
    assert texts(diary) == ["first", "late", "late", "late"]
    assert getattr(connection, "transaction_mode", "IMMEDIATE") == "IMMEDIATE"
    fresh()
    run(restore, file)
    assert (texts(diary), diary.Book.count()) == (["first"], 1)


@pytest.mark.parametrize("squash", [[], ["squash"]])
def test_an_old_backup_is_migrated_forward(diary, fresh, file, squash):
    run(backup, file)
    diary.release("create", "rename", "shout", "widen", *squash)
    fresh()
    run(restore, file)
    assert list(diary.Entry.values_list("words", "stars", "book__title")) == [("FIRST", 3, "Loud")]
    call_command("migrate", check_unapplied=True, skip_checks=True, verbosity=0)


def test_data_is_replaced_only_when_told_and_is_saved_first(diary, file):
    run(backup, file)
    diary.Entry.create(text="second")
    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE neighbor (id integer)")
    with pytest.raises(CommandError, match=r"already holds data.*--overwrite"):
        run(restore, file)
    assert texts(diary) == ["first", "second"]

    said = run(restore, file, "--overwrite")
    assert texts(diary) == ["first"]
    assert "neighbor" in connection.introspection.table_names()
    run(restore, said.splitlines()[0].partition(" saved as ")[2], "--overwrite")
    assert texts(diary) == ["first", "second"]


def test_a_restore_that_fails_late_changes_nothing(diary, fresh, file):
    run(backup, file)
    diary.Entry.create(text="second")
    diary.release("create", "rename", "fail")
    with pytest.raises(CommandError, match="Nothing was restored or changed"):
        run(restore, file, "--overwrite")
    diary.release("create")
    assert texts(diary) == ["first", "second"]

    diary.release("create", "rename", "fail")
    fresh()
    with pytest.raises(CommandError, match="nowhere"):
        run(restore, file)
    assert connection.introspection.table_names() == []


@only_sqlite
def test_a_row_that_only_sqlite_takes_is_named(diary, file, new_database, switch_to):
    diary.Book.create(title="x" * 21)
    run(backup, file)
    switch_to(new_database("postgresql"))
    with pytest.raises(CommandError, match=r"diary\.book was refused.*too long"):
        run(restore, file)
    assert connection.introspection.table_names() == []


def rewritten(member, change):
    def damage(file):
        with zipfile.ZipFile(file) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        members[member] = change(members[member])
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in members.items():
                if content is not None:
                    archive.writestr(name, content)

    return damage


def stating(**facts):
    return rewritten("manifest.json", lambda old: json.dumps(json.loads(old) | facts))


ENTRIES = "tables/diary.entry.jsonl"


@only_sqlite
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (Path.unlink, "Cannot read"),
        (lambda file: file.write_bytes(b""), "not a Betaline backup"),
        (lambda file: file.write_bytes(file.read_bytes()[:-40]), "cut short"),
        (lambda file: file.write_bytes(b"SQLite format 3\0"), "is an SQLite database"),
        (rewritten(ENTRIES, lambda old: old.replace(b"first", b"fjrst")), "checksum"),
        (rewritten(ENTRIES, lambda old: None), "not those that its manifest lists"),
        (rewritten("manifest.json", lambda old: None), "not a Betaline backup"),
        (rewritten("manifest.json", lambda old: "[]"), "damaged"),
        (stating(tables=[]), "damaged"),
        (stating(version=2), "newer Betaline"),
        (stating(migrations=["diary.create", "diary.future"]), r"newer.*diary\.future"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_touched(diary, file, tmp_path, damage, cause):
    run(backup, file)
    assert "is whole: 2 rows" in run(restore, file, "--check")
    damage(file)
    for flag in ("--check", "--overwrite"):
        with pytest.raises(CommandError, match=cause):
            run(restore, file, flag)
    assert texts(diary) == ["first"]
    assert not (tmp_path / "backups").exists()


@only_sqlite
def test_a_file_is_private_and_replaced_only_when_told_by_a_whole_one(diary, file, monkeypatch):
    file.write_text("older")
    for target, flags, cause in [
        (file, [], "exists"),
        (file.parent, ["--overwrite"], "not a file"),
        (file.parent / "missing/site.zip", [], "No such file"),
        (connection.settings_dict["NAME"], ["--overwrite"], "the database itself"),
    ]:
        with pytest.raises(CommandError, match=cause):
            run(backup, target, *flags)

    def disk_full(*arguments):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(CommandError, match="No space"):
        patch.setattr(saving, "write_manifest", disk_full)
        run(backup, file, "--overwrite")
    assert file.read_text() == "older"
    assert not list(file.parent.glob("*.partial"))

    run(backup, file, "--overwrite")
    assert zipfile.is_zipfile(file)
    assert file.stat().st_mode & 0o777 == 0o600


@only_sqlite
def test_the_wrong_database_does_not_give_an_empty_backup(fresh, file):
    fresh()
    with pytest.raises(CommandError, match="nothing to back up"):
        run(backup, file)
    assert not file.exists()


@only_sqlite
def test_a_copy_is_saved_only_with_a_migration_to_apply_and_data_to_lose(diary, fresh, tmp_path):
    said = []
    copy_before_migrating(said.append)
    assert not said
    diary.release("create", "rename")
    copy_before_migrating(said.append)
    (copy,) = (tmp_path / "backups").iterdir()
    assert str(copy) in said.pop()
    assert copy.stat().st_mode & 0o777 == 0o600
    with closing(sqlite3.connect(copy)) as saved:
        assert saved.execute("SELECT text FROM diary_entry").fetchall() == [("first",)]
    fresh()
    copy_before_migrating(said.append)
    assert not said


@only_sqlite
def test_three_copies_are_kept_and_restarts_do_not_push_them_out(diary, tmp_path):
    steps = ["create", "rename", "shout", "widen"]
    (tmp_path / "backups").mkdir()
    (tmp_path / "backups/before-migration-20000101-000000-000000.0.sqlite3").touch()
    for count in (2, 3, 4):
        diary.release(*steps[:count])
        for _ in range(4):
            copy_before_migrating(print)
        diary.migrate()
    kept = sorted((tmp_path / "backups").iterdir())
    assert [copy.suffixes[0] for copy in kept] == [".1", ".2", ".3"]
