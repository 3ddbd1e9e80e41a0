import io
import json
import re
import uuid
import zipfile

import pytest
from django.apps import apps
from django.urls import reverse

from portfolios.models import (
    Assets,
    Feed,
    Holding,
    SecurityAlias,
    Series,
    Share,
    ShareLink,
    StatementMapping,
    User,
)
from portfolios.services.account_export import EXPORTED, LEFT_OUT
from tests.factories import (
    PASSWORD,
    api_client,
    make_ledger,
    make_portfolio,
    make_series,
    make_user,
)

EXPORT, DELETE = "/api/v1/me/export/", "/api/v1/me/delete/"
CONFIRMED = {"password": PASSWORD, "confirm": "owner"}


def furnish(user, catalog):
    """One of everything, each named after its owner."""
    name = user.username
    fund = make_series(user, f"../{name}: fund?", [0.01, -0.02, 0.1 + 0.2], benchmark=catalog)
    Assets.objects.create(fund=fund, date="2015-01-31", value=1.5e9)
    Feed.objects.create(series=fund, provider="tiingo", symbol=f"{name}-symbol")
    mix = make_portfolio(user, [(fund, 0.25), (catalog, 0.75)], f"{name} mix", benchmark=fund)
    buy = ("2015-02-02", "buy", fund, {"units": "1.0000000001", "price": 10, "note": "=1+1"})
    ledger = make_ledger(user, buy, name=f"{name} ledger")
    ShareLink.objects.create(portfolio=mix, name=f"{name} link", digest=name.ljust(64, "f"))
    StatementMapping.objects.create(user=user, layout="a", types={f"{name} word": "buy"})
    SecurityAlias.objects.create(user=user, identifier=f"{name} id", fund=fund, batch=uuid.uuid4())
    user.benchmark = fund
    user.save()
    return fund, mix, ledger


@pytest.fixture
def catalog(db):
    return make_series(None, "Index", [0.0123, 0.02, 0.03])


def unzipped(reply):
    assert (reply.status_code, reply["Content-Type"]) == (200, "application/zip")
    assert "no-store" in reply["Cache-Control"]
    with zipfile.ZipFile(io.BytesIO(reply.getvalue())) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def everything():
    return {model: list(model._base_manager.values()) for model in apps.get_models()}


def test_every_model_that_leads_to_a_user_is_exported_or_left_out_on_purpose():
    owned, waiting = set(), [User]
    while waiting:
        if (model := waiting.pop())._meta.label_lower not in owned and not model._meta.auto_created:
            owned.add(model._meta.label_lower)
            relations = model._meta.get_fields(include_hidden=True)
            waiting += [
                one.related_model for one in relations if one.auto_created and not one.concrete
            ]
    assert owned >= EXPORTED
    assert owned - LEFT_OUT.keys() == EXPORTED


def test_the_export_holds_all_that_is_mine_and_nothing_else(api, pages, user, outsider, catalog):
    fund, mix, ledger = furnish(user, catalog)
    _, theirs, _ = furnish(outsider, catalog)
    Share.objects.create(portfolio=theirs, user=user, can_edit=True)
    Share.objects.create(portfolio=mix, user=make_user("adviser"))
    files = unzipped(api.get(EXPORT, HTTP_ACCEPT="application/zip"))

    assert files.keys() == unzipped(pages.get(reverse("account-export"))).keys()
    assert files.keys() == {
        *("README.txt", "profile.json", "series.json", "portfolios.json", "import-mappings.json"),
        *(f"series/{fund.pk}-owner-fund.csv", f"sizes/{fund.pk}-owner-fund.csv"),
        *(f"weights/{mix.pk}-owner-mix.csv", f"ledgers/{ledger.pk}-owner-ledger.csv"),
    }
    for name, route in {
        f"series/{fund.pk}-owner-fund.csv": f"funds/{fund.pk}/returns",
        f"sizes/{fund.pk}-owner-fund.csv": f"funds/{fund.pk}/assets",
        f"ledgers/{ledger.pk}-owner-ledger.csv": f"portfolios/{ledger.pk}/transactions",
    }.items():
        assert files[name] == api.get(f"/api/v1/{route}/?format=csv").content.decode()
    assert f",{catalog.pk},Index,,,0.75" in files[f"weights/{mix.pk}-owner-mix.csv"]
    text = "\n".join(files.values())
    for mine in ("owner link", "owner word", "owner id", "owner-symbol", "adviser", "'=1+1"):
        assert mine in text
    token = user.tokens.get()
    for hidden in ("outsider", "adviser@", "0.0123", "ffff", user.password, token.digest, "bl_"):
        assert hidden not in text

    profile = json.loads(files["profile.json"])
    assert (profile["benchmark"]["id"], profile["tokens"][0]["name"]) == (fund.pk, "test")
    # A new field of the user is exported by itself. If it is a secret, it must not be.
    assert profile.keys() == {
        *("id", "username", "first_name", "last_name", "email", "email_addresses", "tokens"),
        *("is_active", "is_staff", "is_superuser", "last_login", "date_joined", "review_email"),
        *("currency", "benchmark", "risk_free", "income_tax_rate", "gains_tax_rate"),
    }


def test_file_names_are_safe_and_distinct(api, user):
    for name in ("NUL", "a/../b", "a\\..\\b", "日本", "日本", "x" * 200):
        make_series(user, name, [0.01])
    make_series(user, "No data yet")
    names = [name for name in unzipped(api.get(EXPORT)) if "/" in name]
    assert len(names) == 6
    assert all(re.fullmatch(r"series/\d+[a-z-]{0,61}\.csv", name) for name in names)


@pytest.mark.parametrize("through", ["page", "api"])
def test_deleting_takes_all_that_is_mine_and_nothing_else(client, outsider, catalog, through):
    _, theirs, _ = furnish(outsider, catalog)
    before = everything()
    user = make_user("owner")
    _, mix, _ = furnish(user, catalog)
    Share.objects.create(portfolio=theirs, user=user)
    Share.objects.create(portfolio=mix, user=outsider)
    api = api_client(user)
    assert api.get(f"/api/v1/portfolios/{mix.pk}/history/?window=3").status_code == 200
    if through == "api":
        assert api.post(DELETE, CONFIRMED).status_code == 204
    else:
        client.force_login(user)
        assert "2 portfolios" in client.get(reverse("account-delete")).text
        reply = client.post(reverse("account-delete"), CONFIRMED, follow=True)
        assert "have been deleted" in reply.text
    assert everything() == before
    assert api.get("/api/v1/me/").status_code == 401


@pytest.mark.parametrize("field", CONFIRMED)
@pytest.mark.parametrize("value", ["", "wrong"])
def test_it_takes_the_password_and_the_username(api, pages, field, value):
    reply = api.post(DELETE, CONFIRMED | {field: value})
    assert (reply.status_code, list(reply.json())) == (400, [field])
    page = pages.post(reverse("account-delete"), CONFIRMED | {field: value})
    assert list(page.context["form"].errors) == [field]
    assert User.objects.exists()


def test_wrong_passwords_are_limited_and_a_read_only_token_cannot_delete(api, user):
    assert api_client(user, read_only=True).post(DELETE, CONFIRMED).status_code == 403
    assert api.post(DELETE, []).status_code == 400
    for _ in range(10):
        api.post(DELETE, CONFIRMED | {"password": "wrong"})
    assert "Too many" in api.post(DELETE, CONFIRMED).json()["password"][0]


def test_the_last_superuser_stays(api, pages, user):
    User.objects.update(is_superuser=True, is_staff=True)
    other = make_user("other", is_superuser=True, is_staff=True, is_active=False)
    assert "only administrator" in api.post(DELETE, CONFIRMED).json()["non_field_errors"][0]
    assert "only administrator" in pages.post(reverse("account-delete"), CONFIRMED).text
    User.objects.update(is_active=True)
    assert api.post(DELETE, CONFIRMED).status_code == 204
    assert User.objects.get() == other


def test_a_series_in_anothers_portfolio_is_not_pulled_from_under_it(api, user, outsider, catalog):
    make_portfolio(outsider, [(catalog, 1)])
    Series.objects.update(owner=user)
    assert "portfolio uses" in api.post(DELETE, CONFIRMED).json()["non_field_errors"][0]
    assert (Holding.objects.count(), User.objects.count()) == (1, 2)
