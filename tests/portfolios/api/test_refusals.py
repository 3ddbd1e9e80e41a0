"""Refusals that Django or DRF would otherwise give as a page, a 404 or a 500."""

import json
import re

import pytest

from tests.factories import make_ledger
from tests.servers import ROOT

PATHS = json.loads((ROOT / "docs/openapi.json").read_text())["paths"]


def test_a_mistyped_route_is_json_too(api, client):
    assert "no such route" in api.get("/api/v1/fnuds/").json()["detail"]
    assert client.get("/api/v1/fnuds/").status_code == 404


@pytest.mark.parametrize("absurd", ["-1", str(2**63)])
def test_an_absurd_id_is_a_json_404_on_every_route(api, user, absurd):
    ledger = make_ledger(user)
    for path, methods in PATHS.items():
        addresses = {re.sub(r"{\w+}", absurd, path)} - {path}
        if "_id}" in path:
            addresses.add(re.sub(r"{\w+_id}", absurd, path).format(id=ledger.pk))
        for address in addresses:
            for method in methods:
                reply = api.generic(method.upper(), address, "{}", "application/json")
                assert reply.status_code == 404, (method, address)
                assert list(reply.json()) == ["detail"]


def test_an_unknown_format_is_named_wherever_format_is_taken(api):
    offering = [
        path
        for path, methods in PATHS.items()
        if any(one["name"] == "format" for one in methods.get("get", {}).get("parameters", ()))
    ]
    assert "/api/v1/comparison/" in offering
    for path in offering:
        reply = api.get(path.format(id=1), {"format": "pdf"})
        assert reply.status_code == 400, path
        assert reply.json() == {"format": ["Choose from: json, csv, xlsx."]}


def test_too_many_fields_are_refused_with_the_limit(api, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 3
    fields, form = "series=1&" * 5, "application/x-www-form-urlencoded"
    for reply in (
        api.post("/api/v1/imports/undo/", fields, content_type=form),
        api.post("/api/v1/imports/", {"series": [1] * 5}, format="multipart"),
        api.get(f"/api/v1/funds/?{fields}"),
    ):
        assert reply.status_code == 400
        assert "at most 3 parameters" in reply.json()["detail"]
