import base64
import hmac
import re
import time

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from tests.factories import PASSWORD, make_user

ACTIVATE, CODE = "/accounts/2fa/totp/activate/", "/accounts/2fa/authenticate/"


def app_code(secret, steps_ahead=0):
    """What an authenticator app shows, by RFC 6238."""
    step = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    number = int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF
    return f"{number % 10**6:06}"


def with_password(username, address="/accounts/login/"):
    client = Client()
    form = client.get(address, follow=True).wsgi_request.get_full_path()
    return client, client.post(form, {"login": username, "password": PASSWORD})


def confirm(client, address):
    """Changing the second factor asks for the password again."""
    asked = client.get(address)["Location"]
    assert client.post(asked, {"password": PASSWORD})["Location"] == address


def is_in(client):
    return client.get("/settings/").status_code == 200


@pytest.fixture
def enrolled(db):
    """The key and the recovery codes of a superuser named "chief"."""
    make_user("chief", is_staff=True, is_superuser=True)
    client, _ = with_password("chief")
    assert 'href="/accounts/2fa/"' in client.get("/settings/").text
    confirm(client, ACTIVATE)
    assert "Incorrect code" in client.post(ACTIVATE, {"code": "wrong"}).text
    secret = re.search(r'id="secret">(\w+)', client.get(ACTIVATE).text)[1]
    shown = client.post(ACTIVATE, {"code": app_code(secret)}, follow=True)
    codes = re.findall(r"<code>(\d{8})</code>", shown.text)
    assert len(codes) == 10
    return secret, codes


@pytest.mark.parametrize("address", ["/accounts/login/", "/admin/", "/admin/login/"])
def test_a_password_is_not_enough(enrolled, address):
    client, reply = with_password("chief", address)
    assert reply["Location"] == CODE
    assert "Incorrect code" in client.post(CODE, {"code": "wrong"}).text
    assert not is_in(client)
    assert client.get("/admin/").status_code == 302
    assert client.get("/api/v1/me/").status_code == 401
    assert client.post(CODE, {"code": app_code(enrolled[0], 1)}, follow=True).status_code == 200
    assert client.get("/admin/").status_code == 200


def test_the_admin_has_no_form_that_skips_the_code(enrolled, staff):
    client, _ = with_password("staff")
    client.post("/admin/login/", {"username": "chief", "password": PASSWORD})
    assert client.get("/api/v1/me/").json()["username"] == "staff"


def test_a_recovery_code_works_once(enrolled):
    for works in (True, False):
        client, _ = with_password("chief")
        client.post(CODE, {"code": enrolled[1][0]})
        assert is_in(client) is works


def test_wrong_codes_lock_the_account(enrolled):
    client, _ = with_password("chief")
    assert [client.post(CODE, {"code": "wrong"}).status_code for _ in range(5)] == [200] * 5
    assert client.post(CODE, {"code": enrolled[1][0]}).status_code == 429
    assert not is_in(client)


def test_it_can_be_turned_off(enrolled):
    client, _ = with_password("chief")
    client.post(CODE, {"code": enrolled[1][0]})
    assert "9 left" in client.get("/accounts/2fa/").text
    confirm(client, "/accounts/2fa/totp/deactivate/")
    client.post("/accounts/2fa/totp/deactivate/")
    assert is_in(with_password("chief")[0])


def test_the_operator_can_reset_it(enrolled):
    with pytest.raises(CommandError, match="no user named"):
        call_command("reset_two_factor", "chef")
    call_command("reset_two_factor", "chief")
    assert is_in(with_password("chief")[0])
