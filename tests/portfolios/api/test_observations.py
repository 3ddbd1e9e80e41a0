import pytest

from portfolios.models import Benchmark, ExchangeRate, Factor, Fund, RiskFreeRate, Series
from tests.factories import make_series, random_returns, weekdays


@pytest.fixture
def fund(user):
    return make_series(user, "Fund", [0.01, 0.02, 0.03])


@pytest.fixture
def returns(fund):
    return f"/api/v1/funds/{fund.pk}/returns/"


@pytest.fixture
def prices(user):
    return f"/api/v1/funds/{make_series(user, 'Priced').pk}/prices/"


def body(*pairs, **rest):
    return {"observations": [{"date": date, "value": value} for date, value in pairs], **rest}


def pairs(reply):
    return [(row["date"], row["value"]) for row in reply.json()["observations"]]


def counts(reply):
    assert reply.status_code == 200, reply.json()
    return tuple(reply.json()[name] for name in ("added", "corrected", "removed"))


@pytest.mark.parametrize(
    ("route", "model", "kinds"),
    [
        ("funds", Fund, {"return", "price"}),
        ("benchmarks", Benchmark, {"return", "price"}),
        ("factors", Factor, {"return", "price"}),
        ("rates", RiskFreeRate, {"return", "price", "yield"}),
        ("exchange-rates", ExchangeRate, {"price"}),
    ],
)
def test_each_role_has_a_route_for_each_kind_it_holds(api, user, route, model, kinds):
    for kind in ("return", "price", "yield"):
        series = make_series(user, kind, model=model, base="EUR" if model is ExchangeRate else "")
        url = f"/api/v1/{route}/{series.pk}/{kind}s/"
        row = {"date": "2020-01-31", **({"close": "1.5"} if kind == "price" else {"value": 0.05})}
        if kind in kinds:
            assert counts(api.put(url, {"observations": [row]})) == (1, 0, 0)
            stored = api.get(url).json()
            assert stored["kind"] == kind
            assert stored["observations"][0].items() >= row.items()
        else:
            assert api.get(url).status_code == 404


def test_post_adds_and_corrects(api, returns):
    reply = api.post(returns, body(("2015-04-01", 0.04), ("2015-02-10", "-0.5")))
    assert counts(reply) == (1, 1, 0)
    expected = [("2015-01-31", 0.01), ("2015-02-28", -0.5), ("2015-03-31", 0.03)]
    assert pairs(reply) == [*expected, ("2015-04-30", 0.04)]
    assert api.get(returns).json().items() <= reply.json().items()


def test_put_replaces(api, returns):
    reply = api.put(returns, body(("2015-03-31", 0.03), ("2015-06-30", -1), frequency="monthly"))
    assert counts(reply) == (1, 0, 2)
    assert pairs(api.get(returns)) == [("2015-03-31", 0.03), ("2015-06-30", -1)]
    assert counts(api.put(returns, body())) == (0, 0, 2)
    assert api.get(returns).json() == {"kind": None, "frequency": None, "observations": []}


def test_a_range_includes_both_ends(api, returns):
    assert pairs(api.get(f"{returns}?start=2015-02-28&end=2015-02-28")) == [("2015-02-28", 0.02)]
    assert pairs(api.get(f"{returns}?start=2016-01-01")) == []
    assert api.delete(f"{returns}?start=2016-01-01").status_code == 204
    assert api.delete(f"{returns}?end=2015-02-28").status_code == 204
    assert pairs(api.get(returns)) == [("2015-03-31", 0.03)]
    assert api.delete(returns).status_code == 204
    assert pairs(api.get(returns)) == []


@pytest.mark.parametrize(
    ("query", "sent", "field"),
    [
        ("start=", None, "start"),
        ("start=2015-02-30", None, "start"),
        ("start=2015-03-01&end=2015-01-01", None, "end"),
        ("from=2015-03-01", None, "from"),
        ("", {"start": "2015-03-01"}, "non_field_errors"),
    ],
)
def test_a_mistaken_range_deletes_nothing(api, fund, returns, query, sent, field):
    reply = api.delete(f"{returns}?{query}", sent)
    assert (reply.status_code, list(reply.json())) == (400, [field])
    assert fund.observations.count() == 3


def test_the_route_of_another_kind_leaves_the_rows_alone(api, fund):
    url = f"/api/v1/funds/{fund.pk}/prices/"
    assert api.get(url).json() == {"kind": "return", "frequency": "monthly", "observations": []}
    assert api.delete(url).status_code == 204
    for rows in ([], [{"date": "2020-01-31", "close": 1}]):
        assert "holds returns" in api.put(url, {"observations": rows}).json()["observations"][0]
    assert fund.observations.count() == 3


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        (100, "100"),
        ("431.10", "431.1"),
        (1e-7, "0.0000001"),
        ("1e12", "1000000000000"),
        (81.91674041748047, "81.9167404175"),
    ],
)
def test_prices_are_decimal_strings(api, prices, given, shown):
    row = {"date": "2020-01-02", "close": given, "distribution": "0.0", "split": 2}
    assert api.put(prices, {"observations": [row]}).json()["observations"] == [
        {
            "date": "2020-01-02",
            "close": shown,
            "adjusted_close": None,
            "distribution": "0",
            "split": "2",
            "partial": False,
        }
    ]


def test_what_is_read_can_be_put_back_and_changes_nothing(api, user):
    dates = ["2020-01-01", "2020-02-01", "2020-03-01", "2020-04-17"]
    for kind in ("return", "price"):
        series = make_series(user, kind, [1 / 3, 2 / 3, 1 / 7, 0.5], kind=kind, dates=dates)
        url = f"/api/v1/funds/{series.pk}/{kind}s/"
        read = api.get(url).json()
        assert [(row["date"], row["partial"]) for row in read["observations"][-2:]] == [
            ("2020-03-31", False),
            ("2020-04-17", True),
        ]
        assert counts(api.put(url, read)) == (0, 0, 0)
        assert Series.objects.get(pk=series.pk).revision == series.revision
    read["observations"][0]["close"] = "0.3333333334"
    assert counts(api.put(url, read)) == (0, 1, 0)


@pytest.mark.parametrize(
    ("row", "field", "words"),
    [
        ({"date": "2020-02-30", "value": 0}, "date", "YYYY-MM-DD"),
        ({"date": "2999-01-31", "value": 0}, "date", "future"),
        ({"date": "2020-01-02", "value": 0}, "date", "two values for the month to 2020-01-31"),
        ({"date": "2020-02-29", "value": -1.01}, "value", "2020-02-29: a return cannot be below"),
        ({"date": "2020-02-29", "value": "NaN"}, "value", "finite"),
        ({"date": "2020-02-29", "value": True}, "value", "finite"),
        ({"date": "2020-02-29", "value": None}, "value", "required"),
        ({"date": "2020-02-29", "value": 0, "partial": "half"}, "partial", "boolean"),
        ({"date": "2020-02-29", "value": 0, "dividend": 1}, "dividend", "no such field"),
        (["2020-02-29", 0], "non_field_errors", "object"),
    ],
)
def test_a_bad_row_is_located_and_nothing_is_stored(api, returns, row, field, words):
    before = api.get(returns).json()
    rows = [{"date": "2020-01-31", "value": 0.01}, row]
    for write in (api.put, api.post):
        reply = write(returns, {"frequency": "monthly", "observations": rows})
        assert reply.status_code == 400
        assert list(reply.json()["observations"]) == ["1"]
        assert words in reply.json()["observations"]["1"][field][0]
    assert api.get(returns).json() == before


def test_a_bad_price_is_named_close_and_many_faults_are_counted(api, prices):
    rows = [{"date": str(day), "close": 0} for day in weekdays(25)]
    faults = api.put(prices, {"observations": rows}).json()["observations"]
    assert faults["0"] == {"close": ["2015-01-01: the price must be above zero."]}
    assert (len(faults), faults["non_field_errors"]) == (21, ["And 5 more."])


def test_another_frequency_cannot_be_added(api, returns):
    reply = api.post(returns, body(("2020-01-02", 0.01), frequency="daily"))
    assert (reply.status_code, list(reply.json())) == (400, ["frequency"])


def test_ten_thousand_returns_come_back_exactly(api, returns, django_assert_max_num_queries):
    days = weekdays(10_000, "1980-01-01").astype(str).tolist()
    sent = list(zip(days, random_returns(10_000, seed=1).tolist(), strict=True))
    api.get("/api/v1/me/")  # a token's first use is recorded
    with django_assert_max_num_queries(12):
        assert counts(api.put(returns, body(*sent))) == (10_000, 0, 3)
    assert pairs(api.get(returns)) == sent
