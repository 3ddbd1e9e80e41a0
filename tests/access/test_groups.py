"""A shared group opens its own reports, and no ledger."""

import pytest
from django.test import Client
from django.urls import reverse

from portfolios.access import Access
from portfolios.models import Portfolio
from portfolios.services.sharing import create_link, share_portfolio
from tests.access import routes
from tests.access.visiting import addresses, browser_of, each_method, stored, visit
from tests.access.world import lent_world
from tests.factories import api_client, make_group, make_ledger, make_user

OF_ONE_KIND = {"portfolio-weights", "ledger-currency"} | {
    name for name in routes.OF_A_PORTFOLIO if "transaction" in name
}


@pytest.fixture
def lent(user, world):
    """Its ledger is shared with someone else than the guests of these tests."""
    return lent_world(user, make_user("third"), Access.EDITOR)


@pytest.fixture
def group(user, lent):
    ledger = Portfolio.objects.get(pk=lent.ledger)
    return make_group(user, [ledger], benchmark=ledger.benchmark, risk_free=ledger.risk_free)


@pytest.mark.parametrize("access", [Access.VIEWER, Access.EDITOR])
def test_a_guest_reaches_no_member(staff, world, lent, group, access):
    share_portfolio(group, staff.username, access)
    client, before = browser_of(staff), stored(world)
    of_ledger = vars(lent) | {"portfolio": lent.ledger}
    for name, address in addresses(routes.OF_A_PORTFOLIO, type(lent)(**of_ledger)).items():
        for method, reply in each_method(client, address):
            assert reply.status_code in (404, 405), (method, name)
    listed = client.get(reverse("api-portfolio-list")).json()["results"]
    assert [one["id"] for one in listed] == [group.pk]

    closed = routes.OWNER_ONLY | (set() if access.edits else routes.EDITOR_ONLY)
    of_group = type(lent)(**vars(lent) | {"portfolio": group.pk, "ledger": group.pk})
    for name, address in (addresses(routes.OF_A_PORTFOLIO, of_group) | {"home": "/"}).items():
        reply = visit(client, "get", address)
        expected = (403, 404) if name in closed else (200, routes.REFUSED.get(name))
        assert reply.status_code in (*((404,) if name in OF_ONE_KIND else expected), 405), name
        assert f"/portfolios/{lent.ledger}/" not in reply.text, name
    assert stored(world) == before


def test_a_link_to_a_group_leads_to_no_member(lent, group):
    secret = create_link(group, "Adviser", show_money=True)[1]
    for name in routes.LINKED:
        page = visit(Client(), "get", reverse(name, args=[secret]))
        assert (page.status_code, "/portfolios/" in page.text) == (200, False)


def test_an_editor_changes_neither_members_nor_kind(user, staff, world, lent, group):
    empty = make_ledger(user, name="Empty")
    for one in (group, empty):
        share_portfolio(one, staff.username, Access.EDITOR)
    api, pages = api_client(staff), browser_of(staff)
    address, own = reverse("api-portfolio-detail", args=[group.pk]), make_ledger(staff)
    tries = [[], *([lent.ledger, other] for other in (world.ledger, own.pk, 999_999))]
    replies = [
        send(address, {"name": "Mine", "members": ids})
        for ids in tries
        for send in (api.put, api.patch)
    ]
    becoming = {"kind": "group", "members": [world.ledger]}
    replies.append(api.patch(reverse("api-portfolio-detail", args=[empty.pk]), becoming))
    assert api.patch(address, {"kind": "ledger"}).status_code == 400
    assert {(reply.status_code, reply.content) for reply in replies} == {(403, replies[0].content)}
    assert api.put(address, api.get(address).json() | {"name": "Ours"}).status_code == 200

    edit = reverse("portfolio-edit", args=[group.pk])
    posted = {"name": "Theirs", "currency": "USD", "members": [world.ledger], "kind": "ledger"}
    assert pages.post(edit, posted).status_code == 302
    pages.post(reverse("admin:portfolios_portfolio_change", args=[group.pk]), posted)
    found = Portfolio.objects.values_list("name", "kind", "members").get(pk=group.pk)
    assert found == ("Theirs", "group", lent.ledger)


def test_someone_elses_ledger_reads_as_one_that_does_not_exist(user, staff, world):
    lent = lent_world(user, staff, Access.EDITOR)
    api, pages, errors = api_client(staff), browser_of(staff), []
    for pk in (world.ledger, lent.ledger, world.portfolio, 999_999):
        given = {"name": "Mine", "kind": "group", "currency": "USD", "members": [pk]}
        in_admin = pages.post(reverse("admin:portfolios_portfolio_add"), given)
        errors.append(
            (
                api.post(reverse("api-portfolio-list"), given).json()["members"],
                pages.post(reverse("portfolio-new"), given).context["form"].errors["members"],
                in_admin.context["adminform"].form.errors["members"],
            )
        )
    assert errors == errors[:1] * 4
    assert not staff.portfolios.exists()
