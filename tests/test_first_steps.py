from decimal import Decimal

import pytest
from django.urls import reverse

from portfolios.domain.display import units_text
from portfolios.models import Benchmark, User
from tests.factories import make_series


@pytest.mark.parametrize(
    ("units", "text"), [("1.000", "1 unit"), ("1.5", "1.5 units"), ("10", "10 units")]
)
def test_units_are_counted(units, text):
    assert units_text(Decimal(units)) == text


@pytest.mark.parametrize("page", ["dashboard", "funds", "import"])
def test_an_empty_site_offers_tickers(pages, page):
    assert reverse("ticker-add") in pages.get(reverse(page)).text


def test_only_a_visible_series_of_the_right_role_becomes_a_default(pages, user):
    address = reverse("choose-default")
    theirs = make_series(User.objects.create_user("someone"), "Theirs", [0.01], model=Benchmark)
    index = make_series(None, "Index", [0.01], model=Benchmark)
    for data in ({"benchmark": theirs.pk}, {"benchmark": "x"}, {"risk_free": index.pk}, {}):
        assert pages.post(address, data).status_code == 404
    user.refresh_from_db()
    assert (user.benchmark, user.risk_free) == (None, None)

    reply = pages.post(address, {"benchmark": index.pk, "next": "//example.com/"})
    assert reply.url == reverse("dashboard")
    user.refresh_from_db()
    assert user.benchmark_id == index.pk
