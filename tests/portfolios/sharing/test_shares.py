"""Giving, changing and ending a user's access, and what an editor may use."""

import pytest

from portfolios.models import Holding, Portfolio, Series, Share, Transaction
from tests.factories import make_portfolio, make_series, make_user, random_returns


@pytest.fixture
def mix(user):
    return make_portfolio(user, [(make_series(user, "Fund", random_returns(24, 1)), 1)])


def test_through_the_api(api, guest_api, mix):
    address = f"/api/v1/portfolios/{mix.pk}/"
    made = api.post(f"{address}shares/", {"username": "OUTSIDER"})
    assert (made.status_code, made.data["username"], made.data["access"]) == (
        201,
        "outsider",
        "viewer",
    )
    assert "@" not in api.get(f"{address}shares/").text
    (seen,) = guest_api.get("/api/v1/portfolios/").data["results"]
    assert (seen["owner"], seen["access"]) == ("owner", "viewer")
    assert api.get(address).data["access"] == "owner"
    assert guest_api.patch(address, {"name": "Ours"}).status_code == 403

    api.patch(f"{address}shares/{made.data['id']}/", {"access": "editor"})
    changed = guest_api.patch(address, {"name": "Ours", "owner": "outsider"}).data
    assert (changed["name"], changed["owner"], changed["access"]) == ("Ours", "owner", "editor")

    again = api.post(f"{address}shares/", {"username": "outsider", "access": "viewer"})
    assert (again.status_code, Share.objects.get().can_edit) == (200, False)
    assert guest_api.delete(f"{address}shares/me/").status_code == 204
    assert guest_api.get(address).status_code == 404
    assert api.get(address).status_code == 200


def test_through_the_pages(pages, guest_pages, mix):
    address = f"/portfolios/{mix.pk}/"
    assert f'href="{address}sharing/">Share<' in pages.get(address).text
    pages.post(f"{address}sharing/", {"username": "outsider", "access": "editor"})
    assert 'Shared by owner <span class="tag">Editor' in guest_pages.get("/").text
    share = Share.objects.get()
    pages.post(f"{address}shares/{share.pk}/change/", {"access": "owner"})
    assert Share.objects.get().can_edit
    pages.post(f"{address}shares/{share.pk}/change/", {"access": "viewer"})
    assert guest_pages.get(f"{address}edit/").status_code == 403
    assert "100.00%" in guest_pages.get(f"{address}weights/").text
    pages.post(f"{address}shares/{share.pk}/remove/")
    assert guest_pages.get(address).status_code == 404

    pages.post(f"{address}sharing/", {"username": "outsider", "access": "viewer"})
    assert guest_pages.post(f"{address}leave/").status_code == 302
    assert not Share.objects.exists()


def test_an_email_address_or_a_closed_account_reads_as_unknown(api, outsider, mix):
    make_user("gone", is_active=False)
    address = f"/api/v1/portfolios/{mix.pk}/shares/"
    for name in ("nobody", "gone", outsider.email):
        assert api.post(address, {"username": name}).data == {
            "username": ["Nobody here has that username."]
        }
    for bad in (
        {"username": "owner"},
        {"username": "a\0"},
        {"username": "outsider", "access": "owner"},
        [],
    ):
        assert api.post(address, bad).status_code == 400
    assert not Share.objects.exists()


def test_page_and_api_share_one_limit_on_usernames(api, pages, outsider, mix):
    address = f"/api/v1/portfolios/{mix.pk}/shares/"
    assert {api.post(address, {"username": f"try{n}"}).status_code for n in range(20)} == {400}
    given = {"username": "outsider", "access": "viewer"}
    assert api.post(address, given).status_code == 429
    assert pages.post(f"/portfolios/{mix.pk}/sharing/", given).status_code == 429
    assert api.get(address).data["count"] == 0


def test_deactivating_the_owner_closes_their_shares(user, guest_api, lent):
    user.is_active = False
    user.save()
    assert guest_api.get("/api/v1/portfolios/").data["count"] == 0


def test_an_editor_uses_the_catalog_and_what_is_already_in_use(guest_api, guest_pages, lent):
    weights = [{"fund": lent.fund, "weight": 0.3}, {"fund": lent.catalog, "weight": 0.7}]
    body = {"holdings": weights, "benchmark": lent.benchmark}
    assert guest_api.patch(f"/api/v1/portfolios/{lent.portfolio}/", body).status_code == 200
    form = {"name": "Mix", "currency": "USD", "rebalance": "yearly", "benchmark": "Lent index"}
    form |= {"holdings-0-fund": "Lent fund", "holdings-0-weight": "100"}
    assert guest_pages.post(f"/portfolios/{lent.portfolio}/edit/", form).status_code == 302
    assert list(Holding.objects.values_list("fund", "weight")) == [(lent.fund, 1)]

    entry = {"date": "2016-01-29", "type": "buy", "fund": lent.fund, "units": 1, "price": 90}
    address = f"/portfolios/{lent.ledger}/transactions/"
    assert guest_api.post(f"/api/v1{address}", [entry]).status_code == 201
    assert guest_pages.post(address, entry | {"fund": "Lent fund"}).status_code == 302
    assert (
        guest_api.patch(f"/api/v1{address}{lent.transaction}/", {"fund": lent.fund}).status_code
        == 200
    )
    assert Transaction.objects.filter(fund=lent.fund).count() == 3
    found = guest_pages.get(f"/series/search/?q=Lent+f&portfolio={lent.ledger}").json()["results"]
    assert [one["detail"].rpartition(" · ")[2] for one in found] == ["the owner's"]


def test_an_editors_own_series_is_refused_in_so_many_words(outsider, guest_api, guest_pages, lent):
    own = make_series(outsider, "Mine", random_returns(24, 2)).pk
    mix, ledger = f"/portfolios/{lent.portfolio}/", f"/portfolios/{lent.ledger}/transactions/"
    entry = {"date": "2016-01-29", "type": "buy", "fund": own, "units": 1, "price": 90}
    for reply in (
        guest_api.patch(f"/api/v1{mix}", {"benchmark": own}),
        guest_api.patch(f"/api/v1{mix}", {"holdings": [{"fund": own, "weight": 1}]}),
        guest_api.post(f"/api/v1{ledger}", entry),
        guest_api.post(f"/api/v1{ledger}", [entry]),
        guest_pages.post(f"{mix}edit/", {"risk_free": "", "benchmark": "Mine"}),
        guest_pages.post(f"{mix}edit/", {"holdings-0-fund": "Mine", "holdings-0-weight": "100"}),
        guest_pages.post(ledger, entry),
    ):
        assert "Mine is private to you" in reply.text


def test_an_editor_cannot_fall_back_on_a_private_default(user, api, guest_api, guest_pages, lent):
    user.benchmark = make_series(user, "Unshared", random_returns(24, 3))
    user.save()
    address = f"/portfolios/{lent.ledger}/"
    assert list(guest_api.patch(f"/api/v1{address}", {"benchmark": None}).data) == ["benchmark"]
    page = guest_pages.post(f"{address}edit/", {"name": "Ledger", "currency": "USD"})
    assert "Only the owner can leave this" in page.text and "Unshared" not in page.text
    assert guest_api.patch(f"/api/v1{address}", {"risk_free": None}).status_code == 200
    for client in (api, guest_api):  # once the owner has chosen it, it is in use
        assert client.patch(f"/api/v1{address}", {"benchmark": None}).status_code == 200


def test_an_editor_creates_no_fund_and_imports_no_statement(guest_api, guest_pages, lent):
    def counts():
        return [model.objects.count() for model in (Series, Portfolio, Transaction)]

    before = counts()
    entry = {"date": "2016-01-29", "type": "buy", "fund": "NEW", "units": 1, "price": 9}
    page = guest_pages.post(
        f"/portfolios/{lent.ledger}/transactions/", entry | {"create_fund": "NEW"}
    )
    assert "Nothing of that name" in page.text and "create_fund" not in page.text
    text = "Date,Type,Symbol,Units,Price\n2016-01-29,Buy,NEW,1,9\n"
    reply = guest_api.post(
        "/api/v1/imports/", {"text": text, "portfolio": lent.ledger}, "multipart"
    )
    assert (reply.status_code, list(reply.data)) == (400, ["portfolio"])
    assert counts() == before
