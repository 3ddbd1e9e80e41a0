"""Two web processes and two workers."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.error import HTTPError

import psycopg
import pytest
import redis

from tests.cluster.conftest import named_by
from tests.cluster.sites import Site, returns_table
from tests.cluster.traffic import Fund, check_concurrent_use
from tests.servers import eventually

WAITING = (
    "SELECT count(*) FROM pg_stat_activity "
    "WHERE datname = current_database() AND wait_event = 'relation'"
)


@pytest.fixture(scope="module")
def site(tmp_path_factory, postgres_url, redis_settings):
    site = Site(tmp_path_factory.mktemp("site"), DATABASE_URL=postgres_url, **redis_settings)
    try:
        # Both find the database empty.
        site.web = [site.server("--demo"), site.server("--demo")]
        for server in site.web:
            server.ready()
        site.workers = [site.worker(), site.worker()]
        site.create_token()
        yield site
    finally:
        site.close()


@contextmanager
def imports_held_midway(site):
    """An import writes this table after its first series and that series' rows."""
    with site.connect() as database:
        database.execute("LOCK TABLE portfolios_packedrows IN SHARE MODE")
        yield lambda count: eventually(lambda: site.one(WAITING) == count)


def test_two_servers_started_at_once_make_one_administrator_and_one_demo(site):
    assert site.logs().count("Created an administrator") == 1
    names = [one["name"] for one in site.api(site.web[1], "portfolios/")["results"]]
    demo = [name for name in names if "simulated" in name]
    assert demo
    assert len(demo) == len(set(demo))


def test_an_edit_through_one_server_is_seen_at_once_through_the_other(site):
    one, other = site.web
    fund = Fund(site, one, "Edited")
    assert [fund.beta(one), fund.beta(other)] == pytest.approx([1, 1])
    fund.set_beta(one, 1.5)
    assert [fund.beta(other), fund.beta(one)] == pytest.approx([1.5, 1.5])
    with redis.Redis.from_url(site.env["REDIS_URL"]) as client:
        assert list(client.scan_iter(f"{site.env['BETALINE_REDIS_PREFIX']}:reports:*"))


def test_concurrent_readers_and_writers(site):
    check_concurrent_use(site, site.web)


def test_a_server_killed_during_an_import_leaves_nothing_of_it(site):
    doomed, body = site.web[0], {"text": returns_table("Lost", 3, 50)}
    with ThreadPoolExecutor(1) as thread, imports_held_midway(site) as held:
        request = thread.submit(site.api, doomed, "imports/", body)
        held(1)
        doomed.kill()
        assert isinstance(request.exception(), OSError)
    site.web[0] = site.server().ready()
    assert site.stored("Lost") == (0, 0)
    site.api(site.web[1], "imports/", body)
    assert site.stored("Lost") == (3, 150)


def test_the_import_of_a_killed_worker_is_done_whole_by_the_other(site):
    one, other = site.web
    with imports_held_midway(site) as held:
        job = site.import_later(one, returns_table("Retried", 3, 50))
        held(1)
        assert site.api(other, job)["progress"]["step"] == "Storing it"
        started = f"({job.split('/')[1]}) started"
        (doomed,) = (worker for worker in site.workers if started in worker.log.read_text())
        doomed.kill()
        assert site.stored("Retried") == (0, 0)
    done = site.finished(other, job)
    assert (done["state"], done["attempts"], done["result"]["status"]) == ("done", 2, 201)
    assert site.stored("Retried") == (3, 150)


def test_a_lost_database_is_a_503_until_it_is_back(site):
    name = site.one("SELECT current_database()")
    with psycopg.connect(named_by("BETALINE_TEST_POSTGRES_URL"), autocommit=True) as owner:
        owner.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        try:
            owner.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s",
                [name],
            )
            with pytest.raises(HTTPError) as refused:
                site.api(site.web[1], "funds/")
        finally:
            owner.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert refused.value.code == 503
    job = site.import_later(site.web[1], returns_table("After", 1, 50))
    assert site.finished(site.web[1], job)["state"] == "done"
