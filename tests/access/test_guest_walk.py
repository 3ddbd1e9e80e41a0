"""Every route as a viewer, an editor and the holder of a link, with the owner's other ids in it."""

import re

import pytest
from django.db import transaction
from django.test import Client
from django.urls import reverse

from portfolios.access import Access
from portfolios.models import Holding, Job, Portfolio, Series, Share, Transaction, Upload, User
from tests.access import routes
from tests.access.visiting import (
    WRITES,
    addresses,
    admin_addresses,
    browser_of,
    content_of,
    stored,
    visit,
)
from tests.access.world import SECRET, lent_world

# A guest's own copy of proposed weights, or of a style, changes nothing of the owner's.
COPIES = {"portfolio-style", "portfolio-what-if", "api-portfolio-what-if"}
# They differ from one request to the next, whatever is stored.
PASSING = re.compile(rb'csrfmiddlewaretoken" value="\w+|\d{4}-\d\d-\d\d[T ]\d\d:[\d:.]+')


@pytest.fixture
def world(world, user):
    """With defaults that the shared portfolios, which name their own, do not use."""
    User.objects.filter(pk=user.pk).update(benchmark=world.benchmark, risk_free=world.rate)
    return world


@pytest.mark.parametrize("access", [Access.VIEWER, Access.EDITOR])
def test_a_guest_reads_the_portfolio_and_follows_no_dead_link(user, staff, world, access):
    lent, client = lent_world(user, staff, access), browser_of(staff)
    closed = routes.OWNER_ONLY | (set() if access.edits else routes.EDITOR_ONLY)
    before, opened, links = stored(world), {}, set()
    for name, address in (addresses(routes.OF_A_PORTFOLIO, lent) | {"dashboard": "/"}).items():
        reply = visit(client, "get", address)
        expected = (403,) if name in closed else (200, routes.REFUSED.get(name))
        assert reply.status_code in (*expected, 405), name
        opened[address] = reply.status_code
        links |= set(re.findall(r'<a [^>]*href="(/[^"#]*)', reply.text))
        if name in routes.OWNER_ONLY or not (access.edits or name in COPIES):
            for method in WRITES if name.startswith("api-") else ["post"]:
                assert visit(client, method, address).status_code in (403, 405), (method, name)
    assert client.delete(reverse("api-portfolio-detail", args=[lent.portfolio])).status_code == 403
    assert reverse("fund", args=[lent.catalog]) in links
    # The downloads are routes of the API, which were opened above.
    for link in {one.replace("&amp;", "&") for one in links if "format=" not in one}:
        assert (opened.get(link) or visit(client, "get", link).status_code) == 200, link
    assert stored(world) == before


def test_an_editor_gains_nothing_beyond_the_portfolio(user, staff, world):
    lent, client = lent_world(user, staff, Access.EDITOR), browser_of(staff)
    before = stored(world)
    of_series = {k: v for k, v in routes.PRIVATE.items() if v[0] in ("fund", "benchmark", "rate")}
    for address in [
        *addresses(of_series, lent).values(),
        *addresses(routes.PRIVATE, world).values(),
    ]:
        assert visit(client, "get", address).status_code in (404, 405), address
    for name in ("account-export", "funds", "market-data", "series-search", "api-fund-list"):
        assert b"Lent fund" not in content_of(client.get(reverse(name))), name
    assert client.get(f"/import/?portfolio={lent.ledger}").status_code == 404
    client.get(reverse("portfolio", args=[lent.portfolio]))  # which stores a history
    vars(world).update(vars(lent))
    for name, address in admin_addresses(world).items():
        if re.search("portfolio_|transaction|history_|fund|index", name):
            assert "Lent" not in visit(client, "get", address).text, name
        if re.search("_(portfolio|transaction)_(change|delete)$", name):
            assert client.post(address, {"post": "yes"}).status_code in (302, 404), name
    assert stored(world) == before


def naming(world, fund, benchmark, rate):
    """A query, a JSON body and a form, each valid but for what they name in every place."""
    query = {
        **{"benchmark": benchmark, "risk_free": rate, "factors": world.factor, "q": SECRET},
        **dict.fromkeys(["fund", "core", "add", "add-0", "series"], fund),
        **{"funds": f"{fund},{benchmark}", "weights": f"{fund}:1", f"weight-{world.fund}": 100},
        **{"method": "custom", "portfolio": world.ledger, "id": world.transaction},
    }
    entry = {"date": "2016-01-29", "type": "buy", "fund": fund, "units": 1, "price": 1}
    body = {
        **{"name": "Probe", "currency": "USD", "benchmark": benchmark, "risk_free": rate},
        **{"holdings": [{"fund": fund, "weight": 1}], "fund": fund, "core": fund},
        **{"series": world.fund, "portfolio": world.ledger},
    }
    form = query | entry | {"name": "Probe", "currency": "USD", "rebalance": "monthly"}
    form |= {"holdings-0-fund": fund, "holdings-0-weight": 100, "create_fund": fund}
    return query, entry, body, form


def owners_rows(owner):
    return [
        list(model.objects.filter(**{path: owner}).order_by("pk").values_list(*fields))
        for model, path, fields in (
            (Series, "owner", ("pk", "revision")),
            (Portfolio, "owner", ("pk", "name", "benchmark", "risk_free")),
            *((one, "portfolio__owner", ()) for one in (Holding, Transaction, Share)),
        )
    ]


def replies(client, targets, payloads, owner):
    """What each request gives. Whatever it stored for the visitor is undone before the next."""
    (query, entry, body, form), found, before = payloads, {}, owners_rows(owner)
    for name, address in targets.items():
        reply = client.get(address, query)
        found[name, "get"] = reply.status_code, PASSING.sub(b"", content_of(reply))
        api = name.startswith("api-")
        for method in ("post", "patch") if api else ["post"]:
            if method.upper() not in reply.get("Allow", "POST"):
                continue
            with transaction.atomic():
                if name == "api-imports":
                    sent = client.post(address, form | {"text": "Date,Close\n2020-01-31,1"})
                elif api:
                    given = entry if "transaction" in name else body
                    if name == "api-imports-undo":
                        given = {"series": [body["series"]]}
                    sent = getattr(client, method)(address, given, "application/json")
                else:
                    sent = client.post(address, form, query_params={"id": query["id"]})
                # What was created has a new id each time.
                content = b"" if sent.status_code == 201 else content_of(sent)
                found[name, method] = sent.status_code, PASSING.sub(b"", content)
                assert sent.status_code < 500, (name, method)
                assert sent.status_code >= 400 or owners_rows(owner) == before, (name, method)
                transaction.set_rollback(True)
            client.cookies.pop("messages", None)
    return found


def test_the_owners_other_things_read_as_if_they_did_not_exist(user, staff, outsider, world):
    """The same requests before and after those things are deleted get the same bytes back."""
    lent = lent_world(user, staff, Access.EDITOR)
    for portfolio in (lent.portfolio, lent.ledger):
        Share.objects.create(portfolio_id=portfolio, user=outsider)
    inside = addresses(routes.OF_A_PORTFOLIO, lent)
    inside = {name: one for name, one in inside.items() if name not in routes.OWNER_ONLY}
    outside = {k: v for k, v in addresses(routes.SIGNED_IN).items() if "export" not in k}
    typed = ("portfolio", "portfolio-edit", "portfolio-what-if", "transactions", "ledger-currency")
    by_id = naming(world, world.fund, world.benchmark, world.rate)
    by_name = naming(world, f"{SECRET} 3", f"{SECRET} 1", f"{SECRET} 2")
    by_name[0]["method"] = "core_satellite"
    within = ({"q": SECRET, "portfolio": lent.ledger, "id": 0}, *by_id[1:])
    editor = browser_of(staff)
    walks = [
        (editor, inside | outside, by_id),
        (editor, {name: inside[name] for name in typed}, by_name),
        (editor, {"search": reverse("series-search")}, within),
        (browser_of(outsider), inside, by_id),
        (Client(), {name: reverse(name, args=[lent.secret]) for name in routes.LINKED}, by_id),
    ]

    before = [replies(*walk, user) for walk in walks]
    Portfolio.objects.filter(name__startswith=SECRET).delete()
    Series.objects.filter(name__startswith=SECRET).delete()
    Upload.objects.all().delete()
    Job.objects.all().delete()
    after = [replies(*walk, user) for walk in walks]

    for present, absent in zip(before, after, strict=True):
        assert [request for request in present if present[request] != absent[request]] == []
    assert before[0]["api-portfolio-detail", "patch"][0] == 400
    assert before[4]["shared", "get"][0] == 200


def test_a_link_opens_its_two_pages_and_nothing_else(user, outsider, world):
    lent, client = lent_world(user, outsider, Access.VIEWER), Client()
    before, own = stored(world), [reverse(name, args=[lent.secret]) for name in routes.LINKED]
    for address in own:
        page = visit(client, "get", address)
        assert "Lent fund" in page.text
        assert set(re.findall(r'<a [^>]*href="([^"]*)', page.text)) == {"#content", "/", *own}
        assert {visit(client, method, address).status_code for method in WRITES} == {405}
    bearer = {"Authorization": f"Bearer {lent.secret}"}
    for name, address in addresses(routes.OF_A_PORTFOLIO, lent).items():
        status = client.get(address, headers=bearer).status_code
        assert status == (401 if name.startswith("api-") else 302), name
    assert stored(world) == before
