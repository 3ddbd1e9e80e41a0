"""The default: SQLite, with the jobs in the web process."""

import pytest

from tests.cluster.sites import Site, returns_table
from tests.cluster.traffic import check_concurrent_use
from tests.servers import eventually


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("site"))
    try:
        site.web = site.server().ready()
        site.create_token()
        yield site
    finally:
        site.close()


def test_concurrent_readers_and_writers(site):
    check_concurrent_use(site, [site.web])


def test_an_import_cut_short_is_absent_and_then_done_whole_after_a_restart(site):
    log = site.sqlite_file.with_name("betaline.sqlite3-wal")
    job = site.import_later(site.web, returns_table("Retried", 100, 1500))
    eventually(lambda: site.api(site.web, job)["progress"]["step"] == "Storing it")
    # The log grows once the open transaction has outgrown SQLite's memory.
    before = log.stat().st_size
    eventually(lambda: log.stat().st_size > before)
    site.web.kill()
    assert site.stored("Retried") == (0, 0)

    site.web = site.server().ready()
    done = site.finished(site.web, job)
    assert (done["state"], done["attempts"]) == ("done", 2)
    assert site.stored("Retried") == (100, 150_000)
