"""Real files, through the API, against figures computed with R and statsmodels."""

import json

import pytest
from pytest import approx


def upload(api, path, **fields):
    with path.open("rb") as file:
        reply = api.post("/api/v1/imports/", {"file": file, **fields}, format="multipart")
    assert reply.status_code == 201, reply.json()
    return {series["column"]: series["id"] for series in reply.json()["series"]}


def assert_figures(report, expected):
    assert {name: report[name] for name in expected} == approx(expected, abs=1e-10, rel=0)


def test_managers(api, samples):
    reference = json.loads((samples / "reference/managers.json").read_text())
    path, bills = samples / reference["file"], reference["risk_free"]
    query = {"risk_free": upload(api, path, columns=[bills], role="rate")[bills]}
    ids = upload(api, path, columns=[*reference["funds"], reference["benchmark"]])
    query["benchmark"] = ids[reference["benchmark"]]

    assert len(reference["funds"]) == 7
    for name, expected in reference["funds"].items():
        route = f"/api/v1/funds/{ids[name]}"
        assert_figures(api.get(f"{route}/analysis/", query).json(), expected["analysis"])
        robust = api.get(f"{route}/analysis/", query | {"errors": "newey_west"}).json()
        assert_figures(robust, expected["newey_west"])
        points = api.get(f"{route}/history/", query | {"window": 36}).json()["points"]
        for point, wanted in zip(points[-3:], expected["history_36_last"], strict=True):
            assert point["date"] == wanted.pop("date")
            assert_figures(point, wanted)


@pytest.mark.parametrize("field", ["analysis", "trailing"])
def test_thrift_savings_plan(api, samples, field):
    reference = json.loads((samples / "reference/tsp.json").read_text())
    ids = upload(api, samples / reference["file"])
    (rate,) = upload(api, samples / reference["risk_free"]).values()
    query = {"benchmark": ids[reference["benchmark"]], "risk_free": rate}
    weights = {"CFund": 0.5, "SFund": 0.2, "FFund": 0.3}
    holdings = [{"fund": ids[name], "weight": weight} for name, weight in weights.items()]
    mix = api.post("/api/v1/portfolios/", {"name": "Mix", "holdings": holdings}).json()["id"]

    assert len(reference["funds"]) == 3
    for name, periods in reference["funds"].items():
        route = f"/api/v1/funds/{ids[name]}" if name in ids else f"/api/v1/portfolios/{mix}"
        whole = api.get(f"{route}/analysis/", query).json()
        assert [whole["start"], whole["end"]] == [
            reference[f"{x}_period"] for x in ("first", "last")
        ]
        for period, expected in periods.items():
            if field == "analysis":
                report = api.get(f"{route}/analysis/", query | {"period": period}).json()
            else:
                (report,) = [row for row in whole["trailing"] if row["period"] == period]
                expected = {key: expected[key] for key in ("n", "alpha", "beta", "annual_return")}
            assert_figures(report, expected)
