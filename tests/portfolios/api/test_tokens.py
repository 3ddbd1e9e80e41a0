import hashlib
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone
from rest_framework.test import APIClient

from portfolios.models import ApiToken, Fund
from portfolios.services.tokens import create_token, revoke_token
from tests.factories import PASSWORD, api_client, make_series

ME, FUNDS = "/api/v1/me/", "/api/v1/funds/"


def ask(secret):
    return APIClient().get(ME, HTTP_AUTHORIZATION=f"Bearer {secret}")


def test_only_a_hash_is_stored(user):
    _, secret = create_token(user, "script")
    stored = ApiToken.objects.values().get()
    assert stored["digest"] == hashlib.sha256(secret.encode()).hexdigest()
    assert secret[8:] not in str(stored)
    assert ask(stored["digest"]).status_code == 401


def test_a_token_outlives_the_secret_key(user, settings):
    _, secret = create_token(user, "script")
    settings.SECRET_KEY = "another key altogether"
    assert ask(secret).json()["username"] == "owner"


@pytest.mark.parametrize("fate", ["revoked", "expired", "inactive"])
def test_a_dead_token_reads_like_an_unknown_one(user, fate):
    token, secret = create_token(user, "script", expires_at=timezone.now() + timedelta(days=1))
    assert ask(secret).status_code == 200
    if fate == "revoked":
        revoke_token(token)
    elif fate == "expired":
        ApiToken.objects.update(expires_at=timezone.now())
    else:
        user.is_active = False
        user.save()
    reply = ask(secret)
    assert (reply.status_code, reply.json()) == (401, ask("bl_unknown").json())


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer a b", "Bearer \xff\0", "Basic b3duZXI="])
def test_no_usable_token_is_401(db, header):
    reply = APIClient().get(ME, HTTP_AUTHORIZATION=header)
    assert (reply.status_code, reply["WWW-Authenticate"]) == (401, "Bearer")


def test_a_read_only_token_reads_and_cannot_write(user):
    fund = make_series(user, "Mine", [0.01, 0.02])
    client = api_client(user, read_only=True)
    for url in (ME, FUNDS, f"{FUNDS}{fund.pk}/", f"{FUNDS}{fund.pk}/returns/"):
        assert client.get(url).status_code == 200
        for write in (client.post, client.put, client.patch, client.delete):
            reply = write(url, {"name": "New", "observations": []})
            assert (reply.status_code, reply.json()) == (
                403,
                {"detail": "This token is read-only."},
            )
    assert Fund.objects.get().revision == fund.revision


def test_a_browser_login_needs_csrf_to_write(user):
    client = APIClient(enforce_csrf_checks=True)
    assert client.login(username="owner", password=PASSWORD)
    assert client.get(ME).status_code == 200
    refused = client.post(FUNDS, {"name": "New"})
    assert refused.status_code == 403
    assert "CSRF" in refused.json()["detail"]
    client.cookies["csrftoken"] = "a" * 32
    assert client.post(FUNDS, {"name": "New"}, HTTP_X_CSRFTOKEN="a" * 32).status_code == 201


def test_the_command_prints_only_a_read_write_token(user, capsys):
    call_command("create_token", "owner")
    printed = capsys.readouterr()
    assert (printed.out.count("\n"), printed.err) == (1, "")
    assert ask(printed.out.removesuffix("\n")).json()["username"] == "owner"
    assert not ApiToken.objects.get().read_only


def test_the_command_takes_a_name_and_a_scope(user):
    call_command("create_token", "owner", "--name", "Spreadsheet", "--read-only")
    assert ApiToken.objects.values_list("name", "read_only").get() == ("Spreadsheet", True)


def test_the_command_names_what_is_wrong(user):
    with pytest.raises(CommandError, match="no user named 'nobody'"):
        call_command("create_token", "nobody")
    with pytest.raises(CommandError, match="--name"):
        call_command("create_token", "owner", "--name", "")
    user.is_active = False
    user.save()
    with pytest.raises(CommandError, match="inactive"):
        call_command("create_token", "owner")
    assert not ApiToken.objects.exists()
