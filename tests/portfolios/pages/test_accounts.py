import re

from django.template.loader import render_to_string
from django.test import Client

from portfolios.models import User
from tests.factories import PASSWORD
from tests.portfolios.pages.browsing import error_beside, submit, text

NEW = "another long phrase"
SIGNUP = {"username": "ann", "email": "ann@example.com", "password1": NEW, "password2": NEW}


def link_in(mail):
    return re.search(r"http://testserver(/\S+)", mail.body)[1]


def test_signing_up_signs_in(client, db):
    assert "/accounts/signup/" in client.get("/accounts/login/").text
    assert submit(client.get("/accounts/signup/"), SIGNUP).url == "/"
    assert "Signed in as ann" in text(client.get("/settings/"))


def test_closed_signup_is_neither_offered_nor_possible(client, db, settings):
    settings.SIGNUP_OPEN = False
    assert "/accounts/signup/" not in client.get("/accounts/login/").text
    assert "Sign-up is closed" in text(client.post("/accounts/signup/", SIGNUP))
    assert not User.objects.exists()


def test_signing_in_returns_to_the_page_asked_for(client, user):
    page = client.get("/settings/", follow=True)
    wrong = submit(page, {"login": "owner", "password": "wrong"})
    assert "not correct" in text(wrong)
    assert submit(wrong, {"password": PASSWORD}).url == "/settings/"
    client.post("/accounts/logout/")
    assert client.get("/settings/").status_code == 302


def test_a_password_reset_from_mail_to_sign_in(client, user, mailoutbox):
    submit(client.get("/accounts/password/reset/"), {"email": user.email})
    (mail,) = mailoutbox
    assert mail.subject == "[Betaline] Reset your password"
    assert "your Betaline account, owner" in mail.body
    submit(client.get(link_in(mail), follow=True), {"password1": NEW, "password2": NEW})
    assert submit(client.get("/accounts/login/"), {"login": "owner", "password": NEW}).url == "/"
    assert "password1" not in Client().get(link_in(mail), follow=True).text


def test_changing_the_password_needs_the_old_one(pages, user):
    typed = {"oldpassword": "wrong", "password1": NEW, "password2": NEW}
    page = submit(pages.get("/accounts/password/change/"), typed)
    assert "current password" in error_beside(page, "oldpassword")
    submit(page, typed | {"oldpassword": PASSWORD})
    assert User.objects.get(pk=user.pk).check_password(NEW)


def test_a_new_address_needs_the_password_and_replaces_the_old(client, outsider, mailoutbox):
    submit(client.get("/accounts/signup/"), SIGNUP)
    page = submit(client.get("/accounts/email/"), {"email": outsider.email, "password": "wrong"})
    assert error_beside(page, "email") == "Another account has this address."
    assert error_beside(page, "password") == "Incorrect password."
    submit(page, {"email": "New@example.com", "password": NEW})
    assert User.objects.get(username="ann").email == "new@example.com"
    for address in ("ann@example.com", "new@example.com"):
        Client().post("/accounts/password/reset/", {"email": address})
    assert [mail.to for mail in mailoutbox] == [["new@example.com"]]


def test_error_pages_say_what_happened(pages):
    assert "There is nothing here" in text(pages.get("/nowhere/"))
    assert "not understood" in text(pages.get("/market-data/?role=nonsense"))
    assert "has expired" in text(Client(enforce_csrf_checks=True).post("/accounts/login/"))
    assert "Something went wrong" in render_to_string("500.html")
