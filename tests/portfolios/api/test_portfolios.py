import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portfolios.models import Benchmark, Holding, Portfolio, RiskFreeRate
from tests.factories import make_portfolio, make_series

URL = "/api/v1/portfolios/"


@pytest.fixture
def funds(user):
    return [make_series(user, f"Fund {number}") for number in range(2)]


def test_a_name_is_enough(api):
    api.patch("/api/v1/me/", {"currency": "GBp"})
    made = api.post(URL, {"name": "Empty"}).json()
    expected = {"kind": "allocation", "currency": "GBP", "rebalance": "monthly", "holdings": []}
    assert made.items() >= expected.items()


def test_a_portfolio_from_creation_to_deletion(api, funds):
    first, second = (fund.pk for fund in funds)
    body = {
        "name": "Mix",
        "benchmark": make_series(None, "Index", model=Benchmark).pk,
        "risk_free": make_series(None, "Bill", model=RiskFreeRate).pk,
        "rebalance": "yearly",
        "holdings": [
            {"fund": first, "weight": 0.6, "since": None},
            {"fund": second, "weight": 0.4, "since": None},
            {"fund": second, "weight": 1, "since": "2020-01-01"},
        ],
    }
    reply = api.post(URL, body)
    made = reply.json()
    assert reply.status_code == 201
    assert made.items() >= body.items()
    url = f"{URL}{made['id']}/"
    assert api.put(url, api.get(url).json()).json() == made
    assert api.patch(url, {"name": "Renamed"}).json() == {**made, "name": "Renamed"}
    revision = Portfolio.objects.get().revision
    changed = api.patch(url, {"holdings": [{"fund": first, "weight": 1}]}).json()
    assert changed["holdings"] == [{"fund": first, "weight": 1, "since": None}]
    assert Portfolio.objects.get().revision != revision
    assert api.patch(url, {"holdings": []}).json()["holdings"] == []
    assert api.delete(url).status_code == 204
    assert not Portfolio.objects.exists()


def test_bad_holdings_are_located_and_change_nothing(api, user, funds):
    first, second = (fund.pk for fund in funds)
    rate = make_series(user, "Bill", model=RiskFreeRate).pk
    url = f"{URL}{make_portfolio(user, [(funds[0], 1)]).pk}/"
    before = api.get(url).json()
    for row, fault in [
        ({"fund": second, "weight": 0.4}, ["The weights add up to 90%, not 100%."]),
        ({"fund": first, "weight": 0.5}, {"1": {"fund": ["Fund 0 is listed twice."]}}),
        ({"fund": rate, "weight": 0.5}, {"1": {"fund": ["Bill is not a fund or a benchmark."]}}),
        ({"fund": second, "weight": 50}, {"1": {"weight": ["A weight lies between 0% and 100%."]}}),
        ({"fund": second}, {"1": {"weight": ["This field is required."]}}),
    ]:
        body = {"name": "Changed", "holdings": [{"fund": first, "weight": 0.5}, row]}
        for reply in (api.post(URL, body), api.put(url, body), api.patch(url, body)):
            assert (reply.status_code, reply.json()) == (400, {"holdings": fault})
    assert api.get(URL).json()["results"] == [before]


def test_search_and_filters(api, user, funds):
    make_portfolio(user, [(funds[0], 1), (funds[0], 1, "2020-01-01")], "Pension", currency="EUR")
    make_portfolio(user, [(funds[1], 1)], "Savings")
    for query, names in {
        "search=SAV": ["Savings"],
        f"fund={funds[0].pk}": ["Pension"],
        "currency=eur": ["Pension"],
        "ordering=-name": ["Savings", "Pension"],
    }.items():
        assert [one["name"] for one in api.get(f"{URL}?{query}").json()["results"]] == names


def test_queries_grow_neither_with_portfolios_nor_with_holdings(api, user):
    funds = [make_series(user, f"Fund {number}") for number in range(50)]
    api.get(URL)  # the first use of a token is recorded

    def queries(size):
        holdings = [{"fund": fund.pk, "weight": 1 / size} for fund in funds[:size]]
        body = {"name": "Mix", "benchmark": funds[0].pk, "holdings": holdings}
        with CaptureQueriesContext(connection) as captured:
            url = f"{URL}{api.post(URL, body).json()['id']}/"
            assert len(api.put(url, body).json()["holdings"]) == size
            api.get(url)
            api.get(URL)
        return len(captured)

    assert queries(1) == queries(10) == queries(50)
    assert Holding.objects.count() == 61
