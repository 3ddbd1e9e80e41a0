from datetime import date
from unittest import mock

import pytest

from config.runner import run_waiting
from config.schedule import tick
from portfolios.models import Job, Portfolio, User
from tests.factories import make_ledger

LONG_AGO = date(2020, 1, 15)


@pytest.fixture(autouse=True)
def site_url(settings):
    settings.SITE_URL = "https://betaline.example.com"


def next_day():
    Job.objects.all().delete()
    tick()
    run_waiting()


def test_it_is_opt_in_and_says_each_thing_once(api, user, outsider, mailoutbox):
    ledger = make_ledger(user, name="Mum & Dad", reviewed_on=LONG_AGO)
    make_ledger(outsider, reviewed_on=LONG_AGO)
    next_day()
    assert not mailoutbox

    assert api.patch("/api/v1/me/", {"review_email": True}).json()["review_email"]
    next_day()
    next_day()
    (mail,) = mailoutbox
    assert (mail.to, mail.subject) == (["owner@example.com"], "[Betaline] 1 thing to review")
    assert "Mum & Dad has been due for a review since 15 Apr 2020" in mail.body
    assert f"https://betaline.example.com/portfolios/{ledger.pk}/\n" in mail.body

    make_ledger(user, name="Pension", reviewed_on=LONG_AGO)
    next_day()
    assert "Pension" in mailoutbox[1].body
    assert "Mum" not in mailoutbox[1].body

    Portfolio.objects.filter(pk=ledger.pk).update(reviewed_on=date(2021, 1, 15))
    next_day()
    assert "since 15 Apr 2021" in mailoutbox[2].body


def test_a_mail_that_fails_holds_up_no_other_and_is_sent_next_time(user, outsider, mailoutbox):
    for owner in (outsider, user):
        make_ledger(owner, reviewed_on=LONG_AGO)
    User.objects.update(review_email=True)
    with mock.patch("analytics.jobs.review_email.send_mail", side_effect=[OSError, 1]):
        next_day()
    assert Job.objects.get().outcome.startswith("Sent 1 email. 1 could not be sent")
    next_day()
    assert [mail.to for mail in mailoutbox] == [["outsider@example.com"]]


def test_it_needs_an_address_and_the_sites_own(pages, user, settings, mailoutbox):
    settings.SITE_URL = ""
    User.objects.update(email="")
    page = pages.post("/settings/", {"currency": "USD", "review_email": "on"}).text
    assert "Add an email address" in page
    assert "BETALINE_SITE_URL" in page

    make_ledger(user, reviewed_on=LONG_AGO)
    User.objects.update(email="owner@example.com", review_email=True)
    next_day()
    assert not mailoutbox
