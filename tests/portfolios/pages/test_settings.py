import re

import pytest
from django.utils import timezone

from portfolios.models import ApiToken, Benchmark, RiskFreeRate, SiteDefaults
from portfolios.services.tokens import create_token, use_token
from tests.factories import make_series
from tests.portfolios.pages.browsing import error_beside, submit, text, values


def test_defaults_are_saved_and_the_sites_are_named(pages, user):
    SiteDefaults(benchmark=make_series(None, "World", model=Benchmark)).save()
    bills = make_series(user, "Bills", model=RiskFreeRate)
    page = pages.get("/settings/")
    assert "the site default: World" in text(page)
    submit(page, {"currency": "eur", "risk_free": "bills"})
    user.refresh_from_db()
    assert (user.currency, user.benchmark, user.risk_free) == ("EUR", None, bills)
    assert values(pages.get("/settings/"))["risk_free"] == "Bills"


def test_someone_elses_series_cannot_be_a_default(pages, user, outsider):
    theirs = make_series(outsider, "Secret", model=Benchmark)
    page = submit(pages.get("/settings/"), {"currency": "EUR", "benchmark": str(theirs.pk)})
    assert error_beside(page, "benchmark") == "Nothing of that name or symbol was found."
    assert "Secret" not in page.text
    user.refresh_from_db()
    assert (user.currency, user.benchmark) == ("USD", None)


@pytest.mark.parametrize(("access", "read_only"), [("read", True), ("write", False)])
def test_a_token_is_shown_once(pages, access, read_only):
    typed = {"name": "Sheet", "access": access, "expires_at": str(timezone.localdate())}
    page = submit(pages.get("/settings/tokens/new/"), typed)
    secret = re.search(r"bl_[\w-]{43}", page.text)[0]
    assert use_token(secret).read_only is read_only
    assert "no-store" in page["Cache-Control"]
    assert "messages" not in page.cookies
    assert secret not in str(dict(pages.session))
    listing = pages.get("/settings/").text
    assert secret[:8] in listing
    assert secret not in listing


@pytest.mark.parametrize("day", ["2020-01-01", "2031-02-30", "9999-12-31"])
def test_a_bad_expiry_makes_no_token(pages, day):
    page = submit(pages.get("/settings/tokens/new/"), {"name": "Sheet", "expires_at": day})
    assert error_beside(page, "expires_at")
    assert not ApiToken.objects.exists()


def test_only_its_owner_revokes_a_token(pages, user, outsider):
    (mine, _), (theirs, _) = create_token(user, "Mine"), create_token(outsider, "Theirs")
    assert pages.post(f"/settings/tokens/{theirs.pk}/revoke/").status_code == 404
    assert pages.get(f"/settings/tokens/{mine.pk}/revoke/").status_code == 405
    assert pages.post(f"/settings/tokens/{mine.pk}/revoke/").status_code == 302
    assert list(ApiToken.objects.all()) == [theirs]
