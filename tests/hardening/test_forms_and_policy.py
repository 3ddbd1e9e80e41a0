"""On every route: CSRF tokens, and a content security policy that its markup keeps to."""

import re

import pytest
from django.test import Client

from tests.access import routes
from tests.access.visiting import WRITES, addresses, admin_addresses, stored

POST_FORM = re.compile(r"<form[^>]*method=\"post\".*?</form>", re.DOTALL | re.IGNORECASE)
INLINE_SCRIPT = re.compile(r"<script(?![^>]*(?:src=|application/json))|<\w[^<>]*\son[a-z]+=")


@pytest.fixture
def everywhere(user, world):
    user.is_staff = user.is_superuser = True
    user.save()
    own = addresses(routes.PRIVATE | routes.GUEST_ONLY, world) | admin_addresses(world)
    public = dict.fromkeys(routes.PUBLIC, ())
    return own | addresses(routes.SIGNED_IN | routes.ACCOUNT | public)


def test_every_page_has_tokens_and_a_policy(everywhere, pages, client):
    visits = [(pages, one) for name, one in everywhere.items() if "/api/v1/" not in one]
    visits += [(client, one) for name, one in everywhere.items() if name.startswith("account_")]
    forms = 0
    for visitor, address in [*visits, (pages, "/nothing/")]:
        reply = visitor.get(address)
        assert "script-src 'self'" in reply["Content-Security-Policy"].split("; "), address
        if reply["Content-Type"].startswith("text/html"):
            assert not INLINE_SCRIPT.search(reply.text), address
            for form in POST_FORM.findall(reply.text):
                forms += 1
                assert re.search(r'name="csrfmiddlewaretoken" value="\w{64}"', form), address
    assert forms > 100


def test_no_route_takes_a_write_from_a_session_without_a_token(everywhere, user, world):
    client, before = Client(enforce_csrf_checks=True), stored(world)
    client.force_login(user)
    for name, address in everywhere.items():
        for method in WRITES if "/api/" in address else ["post"]:
            reply = client.generic(method.upper(), address)
            assert reply.status_code == 403, (method, name)
            if name != "api-docs":  # which gives the plain 403 page
                assert re.search("CSRF Failed|That form has expired", reply.text), (method, name)
    assert stored(world) == before
