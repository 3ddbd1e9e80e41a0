import os
import secrets
from urllib.parse import urlsplit

import psycopg
import pytest
import redis


def named_by(setting):
    return os.environ.get(setting) or pytest.skip(f"{setting} does not name a server")


@pytest.fixture(scope="module")
def postgres_url():
    """An empty database of its own."""
    server, name = named_by("BETALINE_TEST_POSTGRES_URL"), f"betaline_test_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as owner:
        owner.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        owner.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="module")
def redis_settings():
    """For a site with keys of its own."""
    url, prefix = named_by("BETALINE_TEST_REDIS_URL"), f"betaline-test-{secrets.token_hex(6)}"
    yield {"REDIS_URL": url, "BETALINE_REDIS_PREFIX": prefix}
    with redis.Redis.from_url(url) as client:
        for key in client.scan_iter(f"{prefix}*"):
            client.delete(key)
