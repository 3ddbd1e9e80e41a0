import io
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from tests.factories import make_ledger, make_portfolio, make_series

TRADE = {"units": "1.5", "price": "99.25"}
EACH_TYPE = {
    **dict.fromkeys(["buy", "sell", "transfer_in"], TRADE),
    "transfer_out": {"units": "1.5"},
    **{kind: {"amount": "12.34"} for kind in ("dividend", "interest", "fee", "tax")},
    **{kind: {"amount": "500", "fund": None} for kind in ("deposit", "withdrawal")},
    "split": {"ratio": "2"},
}
LONG = "123456789012345.1234567891"


def entry(held, kind="buy", **fields):
    return {"date": "2024-04-01", "type": kind, "fund": held.pk, **EACH_TYPE[kind], **fields}


@pytest.mark.parametrize("kind", EACH_TYPE)
def test_each_type_is_stored_and_can_be_put_back(api, route, fund, kind):
    given = entry(fund, kind)
    reply = api.post(route, given)
    stored = reply.json()
    empty = dict.fromkeys(["units", "price", "amount", "fee", "ratio"])
    empty |= dict.fromkeys(["to_fund", "to_units", "to_amount", "cost_share"])
    empty |= {"to_currency": "", "short": False, "notes": []}
    texts = {"currency": "USD", "external_id": "", "note": ""}
    assert (reply.status_code, stored) == (201, {"id": stored["id"], **empty, **texts, **given})
    one = f"{route}{stored['id']}/"
    assert api.get(one).json() == api.put(one, stored).json() == stored
    assert api.delete(one).status_code == 204
    assert api.get(one).status_code == 404


@pytest.mark.usefixtures("unchanged")
def test_bad_input_is_refused_by_position_and_field(api, route, fund, outsider):
    theirs = make_series(outsider, "Theirs")
    for field, values in {
        "units": [None, 0, -1, "x", "NaN", True, [1], "1e15", "1e-11", "1e999"],
        "price": [None, "-0.01"],
        "amount": [5],
        "ratio": [2],
        "fees": [1],
        "date": [None, "2024-02-30", "2199-01-01", "0224-01-01", 5],
        "type": ["gift", None, {}],
        "fund": [None, theirs.pk, 10**30, "World", {}],
        "currency": ["dollars"],
        "note": ["x" * 501, "\0"],
    }.items():
        for value in values:
            bad = entry(fund, **{field: value})
            reply = api.post(route, bad)
            assert (reply.status_code, list(reply.json())) == (400, [field]), (field, value)
            assert api.post(route, [entry(fund), bad]).json() == {"1": reply.json()}
    for body in ([None], [[]], "buy", 5, [5]):
        assert api.post(route, body).status_code == 400


@pytest.mark.usefixtures("unchanged")
def test_an_oversale_names_the_date_and_the_units_at_hand(api, route, fund):
    for given, message in [
        (
            entry(fund, "sell", units=5),
            "On 2024-04-01, 5 units of World would be sold, with only 4",
        ),
        (entry(fund, "transfer_out", units=5), "transferred out, with only 4 held"),
        (entry(fund, "sell", date="2024-01-09"), "with only 0 held"),
        (entry(fund, "sell", units=5, date="2024-02-01"), "On 2024-03-10, 6 units"),
    ]:
        assert message in api.post(route, [entry(fund, "fee"), given]).json()["1"]["units"][0]
    reverse_split = entry(fund, "split", ratio="0.5", date="2024-02-01")
    assert "with only 5 held" in api.post(route, reverse_split).json()["ratio"][0]


@pytest.mark.usefixtures("unchanged")
def test_a_change_may_not_starve_a_sale(api, route, user, buy, sale):
    other = make_series(user, "Other")
    for one, change, held in [
        (buy, {"units": "5.9999999999"}, "5.9999999999"),
        (buy, {"date": "2024-03-11"}, 0),
        (buy, {"fund": other.pk}, 0),
        (buy, {"type": "sell"}, 0),
        (buy, {"type": "fee", "units": None, "price": None, "amount": 1}, 0),
        (sale, {"units": 11}, 10),
        (sale, {"date": "2024-01-09"}, 0),
        (sale, {"fund": other.pk}, 0),
    ]:
        reply = api.patch(f"{route}{one.pk}/", change)
        assert reply.status_code == 400
        assert f"with only {held} held" in reply.text, change
    assert api.delete(f"{route}{buy.pk}/").json() == {
        "non_field_errors": ["On 2024-03-10, 6 units of World would be sold, with only 0 held."]
    }


def test_put_clears_what_it_leaves_out_and_patch_does_not(api, route, sale):
    one = f"{route}{sale.pk}/"
    patched = api.patch(one, {"external_id": "A"}).json()
    assert (patched["fee"], patched["note"]) == ("2", "New roof")
    put = api.put(one, {"date": "2024-03-10", "type": "fee", "amount": 3}).json()
    assert [put[name] for name in ("units", "fund", "note", "external_id")] == [None, None, "", "A"]


def test_a_repeated_external_id_gives_back_the_stored_one(api, route, ledger, fund):
    first = api.post(route, entry(fund, external_id="A")).json()
    again = api.post(route, entry(fund, external_id="A", units=9))
    assert (again.status_code, again.json()) == (200, first)
    given = [entry(fund, external_id=text) for text in "BAB"]
    mixed, repeated = api.post(route, given), api.post(route, given)
    assert (mixed.status_code, repeated.status_code) == (201, 200)
    assert mixed.json() == repeated.json() == [mixed.json()[0], first, mixed.json()[0]]
    assert ledger.transactions.count() == 4
    assert list(api.patch(f"{route}{first['id']}/", {"external_id": "B"}).json()) == ["external_id"]


def test_every_digit_survives_json_the_database_and_the_files(api, route, ledger, fund):
    body = f"""{{"date": "2024-02-01", "type": "buy", "fund": {fund.pk}, "units": {LONG},
        "price": 1e-10, "fee": "1E+3", "note": "=1+1", "external_id": "A"}}"""
    assert api.post(route, body, content_type="application/json").json()["units"] == LONG
    assert ledger.transactions.get(external_id="A").units == Decimal(LONG)
    assert api.get(route, {"format": "csv", "page_size": 1}).text.splitlines() == [
        "Date,Type,Symbol,ISIN,Name,Units,Price,Amount,Fee,Currency,Ratio,External ID,Note,"
        "To symbol,To ISIN,To name,To units,To amount,To currency,Share of cost,Short sale",
        "2024-01-10,buy,WLD,US9229083632,World,10,100,,1,USD,,,,,,,,,,,",
        f"2024-02-01,buy,WLD,US9229083632,World,{LONG},0.0000000001,,1000,USD,,A,'=1+1,,,,,,,,",
        "2024-03-10,sell,WLD,US9229083632,World,6,110,,2,USD,,,New roof,,,,,,,,",
    ]
    file = io.BytesIO(api.get(route, {"format": "xlsx", "type": "buy"}).content)
    rows = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()
    assert [row[5:9] for row in rows[1:]] == [[10, 100, "", 1], [LONG, "0.0000000001", "", 1000]]


def test_filters_and_order(api, route, fund):
    api.post(route, entry(fund, "deposit", date="2024-03-10"))
    for query, expected in {
        "": "buy sell deposit",
        "ordering=-date": "deposit sell buy",
        "type=sell": "sell",
        f"fund={fund.pk}": "buy sell",
        "start=2024-03-10": "sell deposit",
        "end=2024-01-10": "buy",
        "search=wld+ROOF": "sell",
        "page_size=2&page=2": "deposit",
    }.items():
        found = api.get(f"{route}?{query}").json()["results"]
        assert [one["type"] for one in found] == expected.split(), query
    for query in ("type=x", "fund=x", "start=x", "end=2024-01-01&start=2024-02-01", "search=%00"):
        assert list(api.get(f"{route}?{query}&format=csv").json()) == [query.split("=")[0]]


def test_a_transaction_is_reached_only_through_its_own_ledger(api, user, fund, buy):
    other, allocation = make_ledger(user), make_portfolio(user, [(fund, 1)])
    for method in (api.get, api.put, api.patch, api.delete):
        assert method(f"/api/v1/portfolios/{other.pk}/transactions/{buy.pk}/").status_code == 404
    for method in (api.get, api.post):
        assert method(f"/api/v1/portfolios/{allocation.pk}/transactions/").status_code == 404


def test_a_ledger_is_made_through_the_api(api, ledger):
    made = api.post("/api/v1/portfolios/", {"name": "A", "kind": "ledger", "track_cash": True})
    assert (made.json()["kind"], made.json()["track_cash"]) == ("ledger", True)
    refused = api.patch(f"/api/v1/portfolios/{ledger.pk}/", {"kind": "allocation"})
    assert list(refused.json()) == ["kind"]


def test_queries_do_not_grow_with_the_list(api, pages, route, ledger, user):
    def cost(count):
        funds = [make_series(user, f"{count} {n}") for n in range(count // 10)]
        rows = [entry(one, kind) for one in funds for kind in ("buy", "sell") * 5]
        with CaptureQueriesContext(connection) as queries:
            assert api.post(route, rows).status_code == 201
            assert api.get(route).status_code == api.get(f"{route}?format=csv").status_code == 200
            assert pages.get(route.removeprefix("/api/v1")).status_code == 200
        # SQLite takes rows only in batches.
        return sum(not query["sql"].startswith("INSERT") for query in queries)

    api.get(route)  # a token's first use is recorded
    assert cost(10) == cost(300)
