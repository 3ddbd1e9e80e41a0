"""Databases to throw away, since a restore replaces the tables themselves."""

import os
import secrets
from contextlib import ExitStack
from urllib.parse import urlsplit

import environ
import pytest
from django.contrib.contenttypes.models import ContentType
from django.db import connections

SQLITE = {"transaction_mode": "IMMEDIATE", "timeout": 5, "init_command": "PRAGMA journal_mode=WAL"}


@pytest.fixture
def new_database(tmp_path):
    """Makes an empty database of a vendor, and gives its URL."""

    def make(vendor):
        name = f"betaline_backup_{secrets.token_hex(6)}"
        if vendor == "sqlite":
            return f"sqlite:///{tmp_path / name}.sqlite3"
        if not (server := os.environ.get("BETALINE_TEST_POSTGRES_URL")):
            pytest.skip("BETALINE_TEST_POSTGRES_URL does not name a PostgreSQL server")
        import psycopg

        admin = cleanup.enter_context(psycopg.connect(server, autocommit=True))
        admin.execute(f"CREATE DATABASE {name}")
        cleanup.callback(admin.execute, f"DROP DATABASE {name} WITH (FORCE)")
        return urlsplit(server)._replace(path=f"/{name}").geturl()

    with ExitStack() as cleanup:
        yield make


@pytest.fixture
def switch_to(new_database, django_db_blocker, settings, tmp_path):
    """Points this process, in all its threads, at the database with a URL."""
    settings.DATA_DIR = tmp_path
    usual, usual_connection = connections.settings["default"], connections["default"]

    def leave():
        if connections["default"] is not usual_connection:
            connections["default"].close()
        ContentType.objects.clear_cache()

    def switch(url):
        leave()
        options = dict(SQLITE) if url.startswith("sqlite") else {}
        database = environ.Env.db_url_config(url)
        connections.settings["default"] = usual | database | {"OPTIONS": options}
        del connections["default"]
        return url

    with django_db_blocker.unblock():
        yield switch
        leave()
    connections.settings["default"], connections["default"] = usual, usual_connection


@pytest.fixture(params=["sqlite", "postgresql"])
def fresh(request, new_database, switch_to):
    """Moves to another empty database at each call."""
    return lambda: switch_to(new_database(request.param))
