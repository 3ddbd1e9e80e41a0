import os
from pathlib import Path

import pytest
from django.core.cache import caches
from django.test import Client
from hypothesis import HealthCheck, settings

from tests.factories import api_client, make_user
from tests.stand_ins.fixtures import played  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
NO_SAMPLES = "BETALINE_SAMPLES does not name a folder of sample files"


@pytest.fixture(autouse=True)
def empty_caches():
    for cache in caches.all():
        cache.clear()


@pytest.fixture(scope="session")
def samples():
    """The folder of real files and reference figures, which are not ours to ship."""
    if not os.environ.get("BETALINE_SAMPLES"):
        pytest.skip(NO_SAMPLES)
    return Path(os.environ["BETALINE_SAMPLES"])


@pytest.fixture
def user(db):
    return make_user("owner")


@pytest.fixture
def outsider(db):
    return make_user("outsider")


@pytest.fixture
def staff(db):
    return make_user("staff", is_staff=True)


@pytest.fixture
def api(user):
    return api_client(user)


@pytest.fixture
def pages(user):
    """A test client signed in as `user`."""
    client = Client()
    client.force_login(user)
    return client


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """So that `-m "not any_database"` picks what is worth running again on another database."""
    for item in items:
        uses_database = {"db", "transactional_db", "live_server"} & set(item.fixturenames)
        if not (uses_database or item.get_closest_marker("django_db")):
            item.add_marker(pytest.mark.any_database)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI sets BETALINE_TEST_EVERYTHING, so that nothing goes untested there unnoticed."""
    report = yield
    required = os.environ.get("BETALINE_TEST_EVERYTHING")
    if report.skipped and required and NO_SAMPLES not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"Must not be skipped: {report.longrepr}"
    return report
