import sqlite3
import subprocess
from contextlib import closing
from unittest import mock

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection

from config.extras import require_extra
from config.management.commands.start import check_database
from portfolios.models import Series
from portfolios.runtime.database import is_unavailable, without_waiting
from tests.servers import MANAGE, environment

BEHIND_A_PROXY = """
from allauth.account.adapter import get_adapter
from django.core.management import call_command
from django.test import RequestFactory
call_command("check", deploy=True, fail_level="WARNING")
request = RequestFactory().get("/", HTTP_X_FORWARDED_FOR="192.0.2.1, 198.51.100.7")
print(get_adapter().get_client_ip(request))
"""


def test_the_https_configuration_is_clean_and_takes_the_client_from_its_proxy(tmp_path):
    env = environment(tmp_path, BETALINE_HTTPS="true")
    said = subprocess.check_output([*MANAGE, "shell", "-c", BEHIND_A_PROXY], env=env, text=True)
    assert "no issues" in said
    assert said.split()[-1] == "198.51.100.7"


@pytest.mark.parametrize("arguments", [("start", "--workers=2"), ("worker",)])
def test_more_processes_need_redis(arguments):
    with pytest.raises(CommandError, match="needs REDIS_URL"):
        call_command(*arguments)


def test_a_missing_extra_is_named():
    with (
        mock.patch("config.extras.find_spec", return_value=None),
        pytest.raises(SystemExit, match=r"needs psycopg.*\[postgres\]"),
    ):
        require_extra("postgres", "DATABASE_URL")


def test_more_threads_than_postgres_has_connections_are_refused():
    with mock.patch("config.management.commands.start.connection", vendor="postgresql") as server:
        server.cursor().__enter__().fetchone.return_value = (97,)
        check_database(workers=11)
        with pytest.raises(CommandError, match="up to 99 connections, and PostgreSQL allows 97"):
            check_database(workers=12)


def test_a_write_that_waits_too_long_is_a_503_while_reads_go_on(transactional_db, api, pages):
    api.raise_request_exception = pages.raise_request_exception = False
    api.get("/api/v1/me/")  # a token's first use is a write of its own
    with closing(connection.copy()) as writer, writer.cursor() as cursor, without_waiting():
        if connection.vendor == "sqlite":
            cursor.execute("BEGIN IMMEDIATE")
        else:
            cursor.execute("BEGIN; LOCK TABLE portfolios_series IN SHARE MODE")
            connection.cursor().execute("SET lock_timeout = 100")
        page = pages.post("/series/new/fund/", {"name": "Late", "currency": "USD"})
        assert api.get("/api/v1/funds/").status_code == 200
        reply = api.post("/api/v1/funds/", {"name": "Late"})
    connection.close()
    assert (page.status_code, reply.status_code, reply["Retry-After"]) == (503, 503, "10")
    assert "Try again in a moment" in page.text
    assert reply.json()["code"] == "database_unavailable"
    assert not Series.objects.exists()


def test_a_faulty_query_is_not_passed_off_as_a_busy_database():
    with closing(sqlite3.connect(":memory:")) as database, pytest.raises(sqlite3.Error) as fault:
        database.execute("SELECT * FROM nowhere")
    error = OperationalError()
    error.__cause__ = fault.value
    assert not is_unavailable(error)
