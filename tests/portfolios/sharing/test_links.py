"""Read-only links, and that one with money hidden gives away no amount."""

import re
from datetime import timedelta

import numpy as np
import pytest
from django.test import Client
from django.utils import timezone

from analytics.reports.performance.without_money import notes_without_money, refusal_without_money
from portfolios.domain.notes import Note
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Benchmark, ShareLink, Transaction, User
from portfolios.services.sharing import create_link
from tests.factories import make_ledger, make_series, random_returns


def ledger_of(owner, scale):
    """It overspends its cash and trades far from the close, so its notes hold amounts."""
    prices = 128 * scale * np.cumprod(np.append(1, 1 + random_returns(47, 1)))
    fund = make_series(owner, "Fund", prices, kind="price")
    index = make_series(owner, "Index", random_returns(48, 2), model=Benchmark)
    lines = [
        ("2015-01-31", "deposit", None, {"amount": 1024 * scale**2}),
        ("2015-01-31", "buy", fund, {"units": 64 * scale, "price": 128 * scale}),
        ("2016-01-31", "buy", fund, {"units": 2 * scale, "price": 512 * scale}),
        ("2017-01-31", "sell", fund, {"units": 8 * scale, "price": 128 * scale}),
        ("2017-06-30", "dividend", fund, {"amount": 32 * scale**2}),
    ]
    return make_ledger(owner, *lines, benchmark=index, track_cash=True)


def pages_of(ledger, **options):
    secret = create_link(ledger, "Adviser", **options)[1]
    replies = [Client().get(f"/shared/{secret}/{tab}") for tab in ("", "value/")]
    assert [one.status_code for one in replies] == [200, 200]
    return [one.text.replace(secret, "") for one in replies]


def test_with_money_hidden_the_size_of_a_ledger_cannot_be_told(user):
    """Other units, prices and amounts with the same returns give the very same pages."""
    small, large = ledger_of(user, 1), ledger_of(user, 4)
    overview, value = pages_of(small)
    assert [overview, value] == pages_of(large)
    assert "The shortfall counts as deposited" in value and "far from that day" in value
    assert 'id="alpha"' in overview and "Time-weighted return" in value
    shown = pages_of(small, show_money=True)
    assert "Worth " in shown[1] and "was traded at 512.00" in shown[1]
    assert shown != pages_of(large, show_money=True)

    for ledger, units in ((small, 777), (large, 888)):
        Transaction.objects.filter(portfolio=ledger, type="sell").update(units=units)
        ledger.save()
    assert pages_of(small) == pages_of(large)
    assert all("sells more of a fund than it holds" in page for page in pages_of(small))
    assert "777" in pages_of(small, show_money=True)[0]


def test_words_of_an_unknown_kind_are_withheld_but_still_warn():
    (note,) = notes_without_money([Note("new", "It cost 1,234."), Note("newer", "And 567.")])
    assert "problem with the data" in note.message and not re.search(r"\d", note.message)
    assert refusal_without_money(Unanswerable("new", "It cost 1,234.")).detail == note.message


def test_the_secret_is_shown_once_and_not_stored(api, pages, lent):
    address = f"/api/v1/portfolios/{lent.ledger}/links/"
    made = api.post(address, {"name": "Ann"})
    assert (made.data["show_money"], made.data["expires_at"]) == (False, None)
    page = pages.post(f"/portfolios/{lent.ledger}/links/new/", {"name": "Bo", "show_money": "on"})
    for reply in (made, page):
        secret = re.search(r"/shared/([\w-]{43})/", reply.text)[1]
        assert "no-store" in reply["Cache-Control"]
        assert ("Worth " in Client().get(f"/shared/{secret}/value/").text) is (reply is page)
        later = api.get(address).text + pages.get(f"/portfolios/{lent.ledger}/sharing/").text
        assert secret not in later + str(list(ShareLink.objects.values()))
    assert list(api.post(address, {"name": "Old", "expires_at": "2001-01-01T00:00Z"}).data) == [
        "expires_at"
    ]
    assert list(api.post(address, {"name": " "}).data) == ["name"]


def test_every_dead_link_is_the_same_404(user, api, pages, lent):
    ledger = user.portfolios.get(pk=lent.ledger)
    (by_api, first), (by_page, second), (expired, third) = (create_link(ledger, n) for n in "abc")
    assert api.delete(f"/api/v1/portfolios/{ledger.pk}/links/{by_api.pk}/").status_code == 204
    pages.post(f"/portfolios/{ledger.pk}/links/{by_page.pk}/revoke/")
    ShareLink.objects.filter(pk=expired.pk).update(expires_at=timezone.now() - timedelta(seconds=1))
    live = Client().get(f"/shared/{lent.secret}/")
    replies = [Client().get(f"/shared/{one}/") for one in (first, second, third, "unknown", "%00é")]
    User.objects.filter(pk=user.pk).update(is_active=False)
    replies.append(Client().get(f"/shared/{lent.secret}/"))
    assert live.status_code == 200
    assert {(one.status_code, one.text) for one in replies} == {(404, replies[0].text)}
    for reply in (live, *replies):
        assert reply["Referrer-Policy"] == "no-referrer"
        assert "noindex" in reply["X-Robots-Tag"] and "no-store" in reply["Cache-Control"]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("period=1y", "12 monthly returns"),
        ("frequency=quarterly", "15 quarterly returns"),
        ("window=2y", "the 24 months up to"),
        ("window=17", "Choose one of the windows offered"),
        ("period=never", "Correct the options above"),
        ("benchmark={catalog}&risk_free_rate=5&start=2018-01-01", "Benchmark: Lent index"),
    ],
)
def test_what_a_link_lets_one_choose(lent, query, words):
    assert words in Client().get(f"/shared/{lent.secret}/?{query.format(**vars(lent))}").text
