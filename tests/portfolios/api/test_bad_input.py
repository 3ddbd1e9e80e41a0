"""Every field of every write, given what no field should take."""

import json

import pytest

from portfolios.models import Portfolio, Series
from tests.factories import make_series

# As JSON text, since some of these have no Python value that would encode to them.
NO_FIELD_TAKES = ["NaN", "-Infinity", "9" * 400, '"a\\u0000"', '"\\ud800"', "[[]]", '{"a": 1}']
NO_NUMBER_IS = ['"NaN"', '"inf"', '"sNaN"', "1e999", '"1e999"', '"1_0"', '"١"', "true", "false"]
NUMBERS = {"expense_ratio", "benchmark", "risk_free", "fund", "weight", "value", "close", "split"}
NUMBERS |= {"adjusted_close", "distribution"}


def send(api, method, route, text):
    return api.generic(method, f"/api/v1/{route}", text, content_type="application/json")


@pytest.mark.parametrize(
    ("method", "route", "inside", "fields"),
    [
        ("POST", "funds/", "", "name symbol isin currency expense_ratio benchmark hedged shared"),
        ("POST", "exchange-rates/", "", "base quote"),
        ("PATCH", "me/", "", "currency benchmark risk_free"),
        ("POST", "portfolios/", "", "name kind currency benchmark risk_free rebalance holdings"),
        ("POST", "portfolios/", "holdings", "fund weight since"),
        ("PUT", "funds/{}/returns/", "", "frequency observations"),
        ("PUT", "funds/{}/returns/", "observations", "date value partial"),
        ("PUT", "funds/{}/prices/", "observations", "close adjusted_close distribution split"),
    ],
)
def test_each_field_refuses_nonsense_by_name(api, user, method, route, inside, fields):
    fund = make_series(user, "Fund")
    row = {"date": "2020-01-31", "close" if "prices" in route else "value": 1}
    good = {"name": "A", "base": "EUR", "quote": "USD", "observations": [row]}
    good["holdings"] = [{"fund": fund.pk, "weight": 1}]
    route = route.format(fund.pk)
    for field in fields.split():
        change = {inside: [{**good[inside][0], field: "?"}]} if inside else {field: "?"}
        for text in NO_FIELD_TAKES + (NO_NUMBER_IS if field in NUMBERS else []):
            reply = send(api, method, route, json.dumps(good | change).replace('"?"', text))
            assert reply.status_code == 400, (field, text)
            assert list(reply.json()[inside]["0"] if inside else reply.json()) == [field]
    assert (Series.objects.get().revision, Portfolio.objects.count()) == (fund.revision, 0)
    assert send(api, method, route, json.dumps(good)).status_code in (200, 201)


@pytest.mark.parametrize(
    "text", ["", "{", "[]", "null", "7", b"\xff\xfe\xfd", "[" * 100_000, "9" * 5000], ids=range(8)
)
def test_a_body_that_is_no_object_is_400(api, user, text):
    fund = make_series(user, "Fund")
    for route in ("funds/", "portfolios/", f"funds/{fund.pk}/returns/"):
        assert send(api, "POST", route, text).status_code == 400


def test_a_form_is_refused_rather_than_read_as_no_change(api):
    assert api.patch("/api/v1/me/", {"currency": "EUR"}, format="multipart").status_code == 415


def test_too_large_a_body_is_413(api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    reply = api.post("/api/v1/funds/", {"name": "x" * 100})
    assert (reply.status_code, list(reply.json())) == (413, ["detail"])


@pytest.mark.parametrize("pk", ["0", "-1", "1.5", "x", str(2**63), "9" * 400], ids=range(6))
def test_an_absurd_id_finds_nothing(api, pk):
    for route in ("funds/{}/", "funds/{}/returns/", "portfolios/{}/"):
        assert api.get(f"/api/v1/{route.format(pk)}").status_code == 404
    for route in ("funds/?benchmark={}", "portfolios/?fund={}"):
        reply = api.get(f"/api/v1/{route.format(pk)}")
        assert reply.status_code == 400 or reply.json()["results"] == []
    assert api.get(f"/api/v1/funds/?page={pk}").status_code == 404
    assert api.get(f"/api/v1/funds/?page_size={pk}").status_code == 200
