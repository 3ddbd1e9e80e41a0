"""A ledger's settings, and groups of ledgers, by each way in."""

import json

import pytest
from django.urls import reverse

from portfolios.models import Portfolio
from tests.factories import make_group, make_ledger, make_portfolio, make_user
from tests.portfolios.admin.browsing import client_of, url
from tests.portfolios.pages.browsing import error_beside, submit, text, values
from tests.portfolios.services.test_account_data import unzipped

LIST = "/api/v1/portfolios/"
BOOKS = {"track_cash": True, "foreign_cash": "held", "borrows": True, "cost_method": "average"}


@pytest.fixture
def pension(user):
    return make_ledger(user, name="Pension")


def test_a_ledgers_settings(api, pages):
    made = api.post(LIST, {"name": "A", "kind": "ledger", **BOOKS}).json()
    assert made == made | BOOKS | {"members": []}
    edit = reverse("portfolio-edit", args=[made["id"]])
    submit(pages.get(edit))
    assert api.get(f"{LIST}{made['id']}/").json() == made
    submit(pages.get(edit), {"cost_method": "fifo"})
    pages.post(edit, {"name": "A", "currency": "USD"})
    assert Portfolio.objects.values_list("foreign_cash", "cost_method").get() == ("held", "fifo")


def test_a_group_through_the_api(api, user, ledger, pension, fund):
    ids = [ledger.pk, pension.pk]
    made = api.post(LIST, {"name": "All", "kind": "group", "members": [*ids, ledger.pk]}).json()
    one = f"{LIST}{made['id']}/"
    assert made["members"] == ids
    assert api.put(one, made).json() == api.patch(one, {"name": "All"}).json() == made
    found = api.get(LIST, {"fund": fund.pk}).json()["results"]
    assert [portfolio["name"] for portfolio in found] == ["All", "Ledger"]
    mix = make_portfolio(user, [(fund, 1)])
    for bad in ([mix.pk], [made["id"]], [10**30], [True], [[1]], [None], "1", 1, None):
        assert list(api.patch(one, {"members": bad}).json()) == ["members"], bad
    assert list(api.patch(f"{LIST}{pension.pk}/", {"members": [ledger.pk]}).json()) == ["members"]
    assert api.get(f"{one}transactions/").status_code == 404
    assert api.patch(one, {"members": [pension.pk]}).json()["members"] == [pension.pk]
    assert api.patch(one, {"members": []}).json()["members"] == []


def test_a_group_on_the_pages(pages, user, ledger, pension):
    form = pages.get(reverse("portfolio-new"), {"kind": "group"})
    assert "Ledger (USD) Pension (USD)" in text(form)
    assert "at least one" in error_beside(submit(form, {"name": "All"}), "members")
    assert values(submit(form, {"members": [pension.pk]}))["members"] == str(pension.pk)
    submit(form, {"name": "All", "members": [ledger.pk, pension.pk]})
    group = user.portfolios.get(kind="group")
    edit = pages.get(reverse("portfolio-edit", args=[group.pk]))
    assert edit.text.count(" checked>") == 2
    submit(edit, {"members": [ledger.pk]})
    assert list(group.members.all()) == [ledger]

    assert "Show money amounts" in text(pages.get(reverse("portfolio-sharing", args=[group.pk])))
    assert "It is in the group All," in text(
        pages.get(reverse("portfolio-delete", args=[ledger.pk]))
    )
    asking = pages.get(reverse("portfolio-delete", args=[group.pk]))
    assert "Its ledgers and their transactions stay" in text(asking)
    submit(asking)
    assert (user.portfolios.count(), ledger.transactions.count()) == (2, 2)


def test_without_ledgers_the_form_leads_to_one(pages):
    assert "Create a ledger" in text(pages.get(reverse("portfolio-new"), {"kind": "group"}))


def test_a_group_in_the_admin(user, ledger, pension):
    root = make_user("root", is_staff=True, is_superuser=True)
    desk, own = client_of(root), make_ledger(root)
    fields = {"owner": user.pk, "name": "All", "kind": "group", "currency": "USD"}
    fields |= {"rebalance": "never", "holdings-TOTAL_FORMS": 0, "holdings-INITIAL_FORMS": 0}
    for bad in ({"members": [own.pk]}, {"members": [ledger.pk], "kind": "ledger"}):
        refused = desk.post(url("portfolio_add"), fields | bad)
        assert list(refused.context["adminform"].form.errors) == ["members"]
    desk.post(url("portfolio_add"), fields | {"members": [ledger.pk]})
    group = ledger.groups.get()
    assert values(desk.get(url("portfolio_change", group.pk)))["members"] == str(ledger.pk)
    assert "The figures of All" in desk.get(url("portfolio_delete", ledger.pk)).text
    desk.post(url("portfolio_change", group.pk), fields | BOOKS | {"members": [pension.pk]})
    assert pension.groups.filter(**BOOKS).get() == group
    assert not ledger.groups.exists()
    assert "Its ledgers stay" in desk.get(url("portfolio_delete", group.pk)).text


def test_the_account_export_names_a_groups_members(api, user, ledger):
    make_group(user, [ledger], **BOOKS)
    files = unzipped(api.get("/api/v1/me/export/"))
    group, _ = json.loads(files["portfolios.json"])
    assert group == group | BOOKS | {"members": [{"id": ledger.pk, "name": "Ledger"}]}
    assert [name for name in files if "/" in name] == [f"ledgers/{ledger.pk}-ledger.csv"]
