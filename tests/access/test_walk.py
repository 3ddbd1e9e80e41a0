"""Every route, with every method, as each kind of visitor."""

import pytest
from django.apps import apps
from django.test import Client
from django.urls import reverse

from tests.access import routes
from tests.access.world import SECRET, private_world
from tests.factories import api_client

WRITES = ("post", "put", "patch", "delete")
# What visits may change without anyone having changed their data.
INCIDENTAL = {"Session", "StoredHistory", "ApiToken", "User", "LogEntry", "EmailAddress"}


@pytest.fixture
def world(user):
    return private_world(user)


def addresses(table, world=None):
    return {
        name: reverse(name, args=[getattr(world, one) if world else one for one in arguments])
        for name, arguments in table.items()
    }


def admin_addresses(world):
    found = {}
    for name, arguments in routes.all_routes():
        page = name.removeprefix("admin:")
        kinds = [kind for model, kind in routes.ADMIN_MODELS.items() if page.startswith(model)]
        if name.startswith("admin:") and (kinds or page in routes.ADMIN_SITE):
            fixed = {"day": "2015-01-31", "app_label": "portfolios"}
            values = [fixed.get(one) or getattr(world, kinds[0]) for one in arguments]
            found[name] = reverse(name, args=values)
    return found


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


def stored(world):
    tables = [model for model in apps.get_models() if model.__name__ not in INCIDENTAL]
    rows = {model.__name__: list(model.objects.order_by("pk").values()) for model in tables}
    return rows, apps.get_model("portfolios.ApiToken").objects.filter(pk=world.token).exists()


def visit(client, method, address):
    """The reply, having checked that nothing of the owner's came back."""
    reply = getattr(client, method)(address)
    assert reply.status_code < 500, (method, address)
    assert SECRET.encode() not in reply.getvalue(), (method, address)
    return reply


def test_every_route_is_known(world):
    known = {*routes.PUBLIC, *routes.ACCOUNT, *routes.SIGNED_IN, *routes.PRIVATE}
    assert {name for name, _ in routes.all_routes()} == known | set(admin_addresses(world))


def test_the_owner_reaches_all_that_is_theirs(user, world):
    client = browser_of(user)
    for name, address in (addresses(routes.SIGNED_IN) | addresses(routes.PRIVATE, world)).items():
        reply = client.get(address)
        assert reply.status_code == (200 if "GET" in reply.get("Allow", "GET") else 405), name
    assert SECRET in client.get("/").text
    for name, address in admin_addresses(world).items():
        assert client.get(address).status_code in (302, 403), name


@pytest.mark.parametrize("role", ["outsider", "staff"])
def test_someone_else_sees_and_changes_nothing(request, world, role):
    visitor = request.getfixturevalue(role)
    client, before = browser_of(visitor), stored(world)
    for method in ("get", *WRITES):
        for name, address in addresses(routes.PRIVATE, world).items():
            assert visit(client, method, address).status_code in (404, 405), (method, name)
        for address in addresses(routes.SIGNED_IN).values():
            visit(client, method, address)
    for method in ("get", "post"):
        for address in (addresses(routes.ACCOUNT) | admin_addresses(world)).values():
            client.force_login(visitor)
            visit(client, method, address)
    after = stored(world)
    del before[0]["SiteDefaults"], after[0]["SiteDefaults"]  # which staff do keep
    assert after == before


def test_a_read_only_token_reads_the_api_and_nothing_else(user, world):
    client, before = api_client(user, read_only=True), stored(world)
    everything = addresses(routes.SIGNED_IN) | addresses(routes.PRIVATE, world)
    for name, address in (everything | admin_addresses(world)).items():
        reply = client.get(address)
        if not name.startswith("api-"):
            assert reply.status_code == 302, name
            continue
        assert reply.status_code == (200 if "GET" in reply["Allow"] else 405), name
        for method in WRITES:
            # Two routes take a POST that stores nothing, and find this one empty.
            harmless = name in ("api-calculator", "api-imports")
            allowed = (400, 403, 405, 415) if harmless else (403,)
            assert getattr(client, method)(address).status_code in allowed, (method, name)
    assert stored(world) == before


def test_an_anonymous_visitor_is_sent_to_sign_in(world):
    client, before = Client(), stored(world)
    for name in routes.PUBLIC:
        assert visit(client, "get", reverse(name)).status_code == 200, name
    guarded = (
        addresses(routes.SIGNED_IN) | addresses(routes.PRIVATE, world) | admin_addresses(world)
    )
    for method in ("get", *WRITES):
        for address in addresses(routes.ACCOUNT).values():
            visit(client, method, address)
        for name, address in guarded.items():
            reply = visit(client, method, address)
            if name.startswith("api-"):
                assert reply.status_code == 401, (method, name)
            else:
                assert "/login/" in reply["Location"], (method, name)
    assert stored(world) == before
