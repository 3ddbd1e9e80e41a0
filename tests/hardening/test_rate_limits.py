from types import SimpleNamespace
from unittest import mock

import pytest
from django.core.cache import cache
from django.urls import reverse

from portfolios.runtime import rate_limits
from portfolios.services.sharing import create_link
from tests.factories import PASSWORD, api_client, make_ledger

TABLE = {"text": "Date,Close\n2020-01-31,1\n2020-02-29,2"}


@pytest.fixture(autouse=True)
def clock(monkeypatch, settings, db):
    """Stopped 20 seconds into a minute, with small limits."""
    settings.RATE_LIMITS = dict.fromkeys(settings.RATE_LIMITS, 2) | {"requests": 4}
    stopped = SimpleNamespace(time=lambda: 620)
    monkeypatch.setattr(rate_limits, "time", stopped)
    return stopped


def statuses(send, count):
    return [send().status_code for _ in range(count)]


def assert_refused(reply, wait, words):
    assert (reply.status_code, reply["Retry-After"]) == (429, str(wait))
    assert words in reply.text


@pytest.mark.parametrize("address", ["/accounts/login/", "/admin/login/"])
def test_wrong_passwords_lock_the_account(client, staff, address):
    form = client.get(address, follow=True).wsgi_request.get_full_path()
    assert statuses(lambda: client.post(form, {"login": "staff", "password": "x"}), 5) == [200] * 5
    right = client.post(form, {"login": "staff", "password": PASSWORD})
    assert_refused(right, 300, "Try again in 5 minutes")


@pytest.mark.parametrize(
    ("step", "data", "most"),
    [("login", {}, 30), ("signup", {}, 20), ("password/reset", {"email": "owner@example.com"}, 5)],
)
def test_account_forms(client, user, step, data, most):
    assert 429 not in statuses(lambda: client.post(f"/accounts/{step}/", data), most)
    assert_refused(client.post(f"/accounts/{step}/", data), 60, "Reload this page in 60 seconds")


def test_the_api_counts_each_user_by_the_minute(api, pages, outsider, clock):
    assert statuses(lambda: api.get("/api/v1/me/"), 4) == [200] * 4
    assert_refused(pages.get("/api/v1/me/"), 40, "4 requests a minute")
    assert api_client(outsider).get("/api/v1/me/").status_code == 200
    clock.time = lambda: 660
    assert api.get("/api/v1/me/").status_code == 200


def test_a_request_costs_one_increment(api):
    api.get("/api/v1/me/")
    with mock.patch.object(rate_limits, "cache", wraps=cache) as watched:
        api.get("/api/v1/me/")
    assert [call[0] for call in watched.method_calls] == ["incr"]


def test_zero_is_no_limit(api, settings):
    settings.RATE_LIMITS["requests"] = 0
    assert statuses(lambda: api.get("/api/v1/me/"), 6) == [200] * 6


def test_pages_and_the_api_share_the_limit_on_uploads(api, pages):
    assert pages.post("/import/", TABLE).status_code == 302
    assert api.post("/api/v1/imports/", TABLE | {"dry_run": True}, "multipart").status_code == 200
    assert_refused(pages.post("/import/", TABLE), 40, "2 uploads a minute")
    assert_refused(api.post("/api/v1/imports/", TABLE, "multipart"), 40, "2 uploads a minute")
    assert api.get("/api/v1/funds/").json()["count"] == 0


def test_bad_tokens_are_counted_by_address(client, api):
    def stale(**more):
        return client.get("/api/v1/me/", HTTP_AUTHORIZATION="Bearer stale", **more)

    assert statuses(stale, 2) == [401, 401]
    assert_refused(stale(), 40, "expired tokens")
    assert stale(REMOTE_ADDR="127.0.0.2").status_code == 401
    assert api.get("/api/v1/me/").status_code == 200


def test_bad_links_are_counted_by_address(client, user):
    good = reverse("shared", args=[create_link(make_ledger(user), "Adviser")[1]])
    assert statuses(lambda: client.get(good), 3) == [200] * 3
    assert statuses(lambda: client.get(reverse("shared", args=["mistyped"])), 2) == [404, 404]
    assert_refused(client.get(good), 40, "links that do not work")
    assert client.get(good, REMOTE_ADDR="127.0.0.2").status_code == 200


def test_calculations_without_an_account(client, user):
    body = {"fund_returns": [0.03, -0.03, 0.06], "benchmark_returns": [0.02, -0.02, 0.04]}

    def ask(**headers):
        return client.post("/api/v1/calculator/", body, "application/json", headers=headers)

    assert (client.post("/calculator/").status_code, ask().status_code) == (200, 200)
    assert_refused(ask(), 40, "2 calculations a minute")
    assert_refused(ask(Authorization="Basic eDp5"), 40, "2 calculations a minute")
    assert_refused(client.post("/calculator/", headers={"Authorization": "Bearer x"}), 40, "2 calc")
    assert api_client(user, read_only=True).post("/api/v1/calculator/", body).status_code == 200
