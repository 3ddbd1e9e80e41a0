import sqlite3
from contextlib import closing

import pytest
from django.db import OperationalError
from django.db.utils import ConnectionHandler


def test_a_begin_that_fails_leaves_no_cursor_for_another_thread_to_collect(db, tmp_path):
    file = tmp_path / "busy.sqlite3"
    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": file, "OPTIONS": {"timeout": 0}}
    waiting = ConnectionHandler({"default": database})["default"]
    with closing(waiting), closing(sqlite3.connect(file)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        cursor = waiting.cursor()
        with pytest.raises(OperationalError, match="locked"):
            cursor.execute("BEGIN IMMEDIATE")
        with pytest.raises(sqlite3.ProgrammingError, match="closed cursor"):
            cursor.cursor.fetchone()
