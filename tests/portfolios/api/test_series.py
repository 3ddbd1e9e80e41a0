import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portfolios.models import Benchmark, ExchangeRate, Fund, RiskFreeRate, Series
from tests.factories import api_client, make_portfolio, make_series, make_user

FUNDS, ME = "/api/v1/funds/", "/api/v1/me/"


@pytest.mark.parametrize("route", ["funds", "benchmarks", "rates", "factors"])
def test_a_name_is_enough_from_creation_to_deletion(api, user, route):
    api.patch(ME, {"currency": "eur"})
    reply = api.post(f"/api/v1/{route}/", {"name": "<b>Première</b>"})
    assert reply.status_code == 201
    made = reply.json()
    expected = {"name": "<b>Première</b>", "currency": "EUR", "shared": False, "simulated": False}
    expected |= {"kind": None, "frequency": None, "count": 0, "first_date": None, "gaps": 0}
    assert made.items() >= expected.items()
    assert Series.objects.get().owner == user
    url = f"/api/v1/{route}/{made['id']}/"
    assert api.put(url, made).json() == made
    assert api.patch(url, {"name": "Second"}).json() == {**made, "name": "Second"}
    assert api.get(f"/api/v1/exchange-rates/{made['id']}/").status_code == 404
    assert api.delete(url).status_code == 204
    assert api.get(url).status_code == 404


def test_a_fund_keeps_all_that_it_is_given(api):
    index = make_series(None, "Index", model=Benchmark)
    body = {"name": "Total", "symbol": "VOO", "category": "US", "expense_ratio": 0.0003}
    body |= {"benchmark": index.pk, "hedged": True, "uses_leverage": True}
    made = api.post(FUNDS, {**body, "isin": "us9229083632", "currency": "GBp"}).json()
    stored = api.get(f"{FUNDS}{made['id']}/").json()
    assert stored.items() >= {**body, "isin": "US9229083632", "currency": "GBX"}.items()


def test_the_summary_describes_the_rows_and_cannot_be_written(api, user):
    dates = ["2020-01-01", "2020-02-01", "2020-05-01"]
    fund = make_series(user, "Gappy", [0.1, 0.2, 0.3], dates=dates, frequency="monthly")
    reply = api.patch(f"{FUNDS}{fund.pk}/", {"count": 9, "kind": "price", "simulated": True})
    summary = {"kind": "return", "frequency": "monthly", "count": 3, "gaps": 2, "simulated": False}
    summary |= {"first_date": "2020-01-31", "last_date": "2020-05-31"}
    assert reply.json().items() >= summary.items()


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("name", " "),
        ("currency", "dollars"),
        ("isin", "US9229083633"),
        ("expense_ratio", 0.75),
        ("expense_ratio", False),
        ("expense_ratio", "NaN"),
        ("benchmark", True),
    ],
)
def test_a_bad_field_is_named(api, field, value):
    reply = api.post(FUNDS, {"name": "Fund", field: value})
    assert (reply.status_code, list(reply.json())) == (400, [field])
    assert not Series.objects.exists()


def test_an_exchange_rate_is_named_after_its_pair_until_renamed(api):
    made = api.post("/api/v1/exchange-rates/", {"base": "eur", "quote": "usd"}).json()
    assert (made["name"], made["base"], made["quote"]) == ("EUR/USD", "EUR", "USD")
    assert ExchangeRate.objects.get().currency == "USD"
    url = f"/api/v1/exchange-rates/{made['id']}/"
    assert api.put(url, {**made, "quote": "CHF"}).json()["name"] == "EUR/CHF"
    api.patch(url, {"name": "Euro"})
    assert api.patch(url, {"quote": "JPY"}).json()["name"] == "Euro"
    assert list(api.patch(url, {"quote": "EUR"}).json()) == ["base"]
    assert api.get("/api/v1/exchange-rates/?base=eur&quote=jpy").json()["count"] == 1
    assert api.get("/api/v1/exchange-rates/?quote=eur").json()["count"] == 0


def test_only_staff_write_to_the_catalog(api, staff):
    keeper = api_client(staff)
    assert api.post(FUNDS, {"name": "Ours", "shared": True}).status_code == 403
    assert keeper.post(FUNDS, {"name": "Private"}).json()["shared"] is False
    made = keeper.post(FUNDS, {"name": "Ours", "shared": True}).json()
    url = f"{FUNDS}{made['id']}/"
    assert api.get(FUNDS).json()["results"] == [made]
    writes = [api.put(url, made), api.patch(url, {"name": ""}), api.delete(url)]
    writes += [write(f"{url}returns/", {}) for write in (api.put, api.post, api.delete)]
    assert {reply.status_code for reply in writes} == {403}
    assert keeper.patch(url, {"name": "Renamed"}).status_code == 200
    assert list(keeper.patch(url, {"shared": False}).json()) == ["shared"]


def test_the_catalog_cannot_point_at_a_private_series(staff):
    private = make_series(staff, "Private")
    body = {"name": "Ours", "shared": True, "benchmark": private.pk}
    reply = api_client(staff).post(FUNDS, body)
    assert (reply.status_code, list(reply.json())) == (400, ["benchmark"])


@pytest.mark.parametrize("rank", [{}, {"is_staff": True}, {"is_staff": True, "is_superuser": True}])
def test_what_is_someone_elses_does_not_exist(user, rank):
    fund = make_series(user, "Secret", [0.01])
    portfolio = make_portfolio(user, [(fund, 1)])
    client = api_client(make_user("other", **rank))
    for route, pk, methods in [
        ("funds/{}/", fund.pk, "get put patch delete"),
        ("funds/{}/returns/", fund.pk, "get put post delete"),
        ("portfolios/{}/", portfolio.pk, "get put patch delete"),
    ]:
        for method in methods.split():
            send = getattr(client, method)
            theirs, unknown = (send(f"/api/v1/{route.format(one)}") for one in (pk, 999_999))
            assert (theirs.status_code, theirs.content) == (404, unknown.content)
    assert client.get(FUNDS).json()["count"] == 0
    assert client.get("/api/v1/portfolios/").json()["count"] == 0


def test_someone_elses_id_in_a_body_reads_like_an_unknown_one(api, outsider):
    def replies(pk):
        return [
            api.post(FUNDS, {"name": "A", "benchmark": pk}),
            api.patch(ME, {"benchmark": pk}),
            api.patch(ME, {"risk_free": pk}),
            api.post("/api/v1/portfolios/", {"name": "A", "benchmark": pk}),
            api.post("/api/v1/portfolios/", {"name": "A", "risk_free": pk}),
            api.post("/api/v1/portfolios/", {"name": "A", "holdings": [{"fund": pk, "weight": 1}]}),
        ]

    unknown = [(400, reply.content) for reply in replies(999_999)]
    for model in (Fund, RiskFreeRate):
        secret = make_series(outsider, "Secret", model=model)
        assert [(reply.status_code, reply.content) for reply in replies(secret.pk)] == unknown


def test_a_series_in_use_stays(api, user):
    fund = make_series(user, "Held", [0.01])
    make_portfolio(user, [(fund, 1)])
    reply = api.delete(f"{FUNDS}{fund.pk}/")
    assert reply.status_code == 400
    assert reply.json() == {
        "non_field_errors": ["Held cannot be deleted while a portfolio uses it."]
    }
    assert fund.observations.count() == 1


def test_search_filters_and_ordering(api, user):
    index = make_series(None, "Index", model=Benchmark)
    make_series(user, "Alpha Growth", [0.01], symbol="AG", category="Tech", expense_ratio=0.01)
    make_series(None, "Beta Growth", currency="GBX", benchmark=index, simulated=True)
    make_series(user, "Core Bond", [9, 10], kind="price", expense_ratio=0.002, hedged=True)
    for query, initials in {
        "": "ABC",
        "search=growth+beta": "B",
        "symbol=ag": "A",
        "category=tech": "A",
        "currency=GBp": "B",
        "shared=true": "B",
        "shared=false": "AC",
        "simulated=true": "B",
        "hedged=1": "C",
        "kind=price": "C",
        "frequency=monthly": "AC",
        f"benchmark={index.pk}": "B",
        "ordering=expense_ratio": "CAB",
        "ordering=-expense_ratio": "ACB",
        "ordering=-count,name": "CAB",
    }.items():
        found = api.get(f"{FUNDS}?{query}").json()["results"]
        assert "".join(fund["name"][0] for fund in found) == initials, query
    for query in ("shared=maybe", "ordering=owner", "kind=soup", "benchmark=1.5", "search=%00"):
        reply = api.get(f"{FUNDS}?{query}")
        assert (reply.status_code, list(reply.json())) == (400, [query.partition("=")[0]])


def test_pages_cover_the_list_in_a_fixed_number_of_queries(api, user):
    index = make_series(None, "Index", model=Benchmark)
    ids = [make_series(user, "Same", [0.01], benchmark=index).pk for _ in range(12)]
    first = api.get(f"{FUNDS}?page_size=8&ordering=-name").json()
    second = api.get(first["next"]).json()
    assert (first["count"], first["previous"], second["next"]) == (12, None, None)
    assert [fund["id"] for fund in first["results"] + second["results"]] == ids
    for size in (1, 12):
        with CaptureQueriesContext(connection) as queries:
            api.get(f"{FUNDS}?page_size={size}")
        assert len(queries) == 3  # the token, the count and the page


def test_preferences_change_and_the_account_does_not(api, user):
    index = make_series(None, "Index", model=Benchmark)
    bill = make_series(user, "Bill", model=RiskFreeRate)
    wanted = {"currency": "CHF", "benchmark": index.pk, "risk_free": bill.pk}
    assert (
        api.put(ME, {**wanted, "is_staff": True, "username": "x", "email": "x"}).status_code == 200
    )
    account = {"id": user.pk, "username": "owner", "email": "owner@example.com", "is_staff": False}
    account |= {"income_tax_rate": None, "gains_tax_rate": None, "review_email": False}
    assert api.get(ME).json() == account | wanted
    assert api.patch(ME, {"risk_free": index.pk}).json() == {
        "risk_free": ["Index is not a risk-free rate."]
    }
    assert api.patch(ME, {"benchmark": None}).json() == account | wanted | {"benchmark": None}


def test_the_root_lists_routes_that_answer(api):
    routes = api.get("/api/v1/").json()
    for name in ("me", "funds", "benchmarks", "rates", "factors", "exchange-rates", "portfolios"):
        assert routes[name] == f"http://testserver/api/v1/{name}/"
        assert api.get(routes[name]).status_code == 200
