"""Every route, with every method, as each kind of visitor."""

import re

from django.test import Client
from django.urls import reverse

from tests.access import routes
from tests.access.visiting import (
    WRITES,
    addresses,
    admin_addresses,
    browser_of,
    each_method,
    stored,
    visit,
)
from tests.access.world import SECRET
from tests.factories import api_client


def status_when_read(name, reply):
    if name in routes.REFUSED:
        return routes.REFUSED[name]
    return 200 if "GET" in reply.get("Allow", "GET") else 405


def test_every_route_is_known(world):
    known = {*routes.PUBLIC, *routes.ACCOUNT, *routes.SIGNED_IN, *routes.PRIVATE}
    known |= {*routes.PUBLIC_POSTS, *routes.LINKED, *routes.GUEST_ONLY}
    assert {name for name, _ in routes.all_routes()} == known | set(admin_addresses(world))


def test_the_owner_reaches_all_that_is_theirs(user, world):
    client = browser_of(user)
    for name, address in (addresses(routes.SIGNED_IN) | addresses(routes.PRIVATE, world)).items():
        reply = client.get(address)
        assert reply.status_code == status_when_read(name, reply), name
    assert SECRET in client.get("/").text
    for name, address in admin_addresses(world).items():
        assert client.get(address).status_code in (302, 403), name


def test_someone_else_sees_and_changes_nothing(staff, world):
    """Not even staff, who may do all that any other user may."""
    client, before = browser_of(staff), stored(world)
    for name, address in addresses(routes.PRIVATE | routes.GUEST_ONLY, world).items():
        for method, reply in each_method(client, address):
            assert reply.status_code in (404, 405), (method, name)
    for address in addresses(routes.SIGNED_IN).values():
        each_method(client, address)
    for method in ("get", "post"):
        for name, address in (addresses(routes.ACCOUNT) | admin_addresses(world)).items():
            visit(client, method, address)
            if name.endswith("logout"):
                client.force_login(staff)
    staff.jobs.all().delete()  # staff may ask for the starter catalog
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
        assert reply.status_code == status_when_read(name, reply), name
        for method in WRITES:
            # An import's preview stores nothing, and finds this request empty.
            allowed = (400, 403, 405, 415) if name == "api-imports" else (403,)
            assert getattr(client, method)(address).status_code in allowed, (method, name)
    assert stored(world) == before


def test_an_anonymous_visitor_is_sent_to_sign_in(world):
    client, before = Client(), stored(world)
    for name in routes.PUBLIC:
        assert visit(client, "get", reverse(name)).status_code == 200, name
    guarded = (
        addresses(routes.SIGNED_IN)
        | addresses(routes.PRIVATE | routes.GUEST_ONLY, world)
        | admin_addresses(world)
    )
    for method in ("get", *WRITES):
        for address in addresses(routes.ACCOUNT).values():
            visit(client, method, address)
        for name, address in guarded.items():
            if name.startswith("api-"):
                assert visit(client, method, address).status_code == 401, (method, name)
            elif method in ("get", "post"):
                assert "/login/" in visit(client, method, address)["Location"], (method, name)
    assert stored(world) == before


def test_an_id_too_large_for_the_database_is_not_found(user, world):
    client = browser_of(user)
    for name, address in addresses(routes.PRIVATE, world).items():
        for number in re.finditer(r"(?<=/)\d+(?=/)", address):
            huge = f"{address[: number.start()]}{10**30}{address[number.end() :]}"
            for method, reply in each_method(client, huge):
                assert reply.status_code in (404, 405), (method, name)
