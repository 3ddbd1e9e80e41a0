"""A site on a Redis of the test's own, which is frozen, killed and started again."""

import re
import shutil
import signal
from contextlib import ExitStack, closing, suppress
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
import redis

from config.redis_cache import FallbackCache
from tests.cluster.sites import Site, returns_table
from tests.cluster.traffic import Fund
from tests.servers import Process, eventually, free_port


@pytest.fixture
def start_redis(tmp_path):
    program = shutil.which("redis-server") or pytest.skip("redis-server is not installed")
    port = free_port()

    def answers():
        with suppress(redis.RedisError), redis.Redis.from_url(start.url) as client:
            return client.ping()

    def start():
        command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        server = Process(command, None, tmp_path / "redis.log")
        started.callback(server.kill)
        eventually(answers)
        return server

    start.url = f"redis://127.0.0.1:{port}/0"
    with ExitStack() as started:
        yield start


def sign_in(server, password):
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    address = f"{server.address}/accounts/login/"
    form = browser.open(address, timeout=60).read().decode()
    token = re.search(r'name="csrfmiddlewaretoken" value="(.+?)"', form)[1]
    sent = urlencode({"login": "admin", "password": password, "csrfmiddlewaretoken": token})
    try:
        return browser.open(address, sent.encode(), timeout=60).read().decode()
    except HTTPError as refusal:
        return refusal.read().decode()


def test_all_but_jobs_goes_on_and_they_catch_up(tmp_path, start_redis):
    broker = start_redis()
    with closing(Site(tmp_path, REDIS_URL=start_redis.url)) as site:
        web = site.server().ready()
        site.worker()
        site.create_token()
        fund = Fund(site, web, "Steady")
        job = site.import_later(web, returns_table("Before", 1, 50))
        assert site.finished(web, job)["state"] == "done"

        broker.signal(signal.SIGSTOP)  # it takes connections, and never answers
        job = site.import_later(web, returns_table("During", 2, 50))
        assert fund.beta(web) == pytest.approx(1)
        broker.kill()
        fund.set_beta(web, 2)
        assert fund.beta(web) == pytest.approx(2)
        assert "Your portfolios" in sign_in(web, re.search(r"Password: (\S+)", site.logs())[1])
        assert any("Too many failed" in sign_in(web, "mistyped") for _ in range(7))
        assert site.api(web, job)["state"] == "queued"

        start_redis()
        done = site.finished(web, job)
        assert (done["state"], done["attempts"]) == ("done", 1)
        assert site.stored("During") == (2, 100)


def test_two_sites_on_one_redis_keep_apart(start_redis):
    start_redis()
    ours, theirs = (
        FallbackCache(start_redis.url, {"KEY_PREFIX": prefix, "REDIS_OPTIONS": {}})
        for prefix in ("ours", "theirs")
    )
    ours.set("key", "our value")
    theirs.set("key", "their value")
    assert ours.get("key") == "our value"
    ours.clear()
    assert (ours.get("key"), theirs.get("key")) == (None, "their value")
    with redis.Redis.from_url(start_redis.url) as client:
        assert client.dbsize() == 1
