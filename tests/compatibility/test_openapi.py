import json
from copy import deepcopy

import pytest
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

from tests.compatibility.openapi import losses
from tests.servers import ROOT

TEXT, NUMBER = {"type": "string"}, {"type": "number"}


def holding(name):
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{name}"}}}}


SMALL = {
    "paths": {
        "/a/": {
            "post": {
                "parameters": [{"in": "query", "name": "q", "schema": TEXT | {"enum": ["x", "y"]}}],
                "requestBody": holding("In"),
                "responses": {"200": holding("Out"), "404": {}},
            }
        }
    },
    "components": {
        "schemas": {
            "In": {
                "properties": {
                    "kind": TEXT | {"enum": ["buy", "sell"]},
                    "fee": NUMBER | {"nullable": True},
                    "units": {"oneOf": [TEXT, NUMBER]},
                    "name": TEXT,
                },
                "required": ["name"],
            },
            "Out": {
                "properties": {
                    "points": {"type": "array", "items": {"$ref": "#/components/schemas/Point"}},
                    "last": {"allOf": [{"$ref": "#/components/schemas/Point"}]},
                    "beta": NUMBER | {"nullable": True},
                    "code": TEXT | {"enum": ["good"]},
                    "window": {"oneOf": [TEXT, NUMBER]},
                },
                "required": ["beta"],
            },
            "Point": {"properties": {"alpha": NUMBER}},
        }
    },
}
POST = "paths /a/ post"
IN, OUT, POINT = (f"components schemas {name}" for name in ("In", "Out", "Point"))
QUERY = SMALL["paths"]["/a/"]["post"]["parameters"][0]
GONE = object()


def changed(place, value):
    node = document = json.loads(json.dumps(SMALL))
    *way, last = (int(step) if step == "0" else step for step in place.split())
    for step in way:
        node = node[step]
    if value is GONE:
        del node[last]
    else:
        node[last] = deepcopy(value)
    return document


def test_the_committed_schema_has_lost_nothing():
    committed = json.loads((ROOT / "docs/openapi.json").read_text())
    current = OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True))
    assert "/api/v1/funds/{id}/analysis/" in committed["paths"]
    assert losses(committed, json.loads(current)) == []


@pytest.mark.parametrize(
    ("place", "value", "loss"),
    [
        ("paths /a/", GONE, "/a/: path removed"),
        (POST, GONE, "POST /a/: method removed"),
        (f"{POST} parameters 0", GONE, "query.q: removed"),
        (f"{POST} parameters 0 required", True, "query.q: newly required"),
        (f"{POST} parameters 0 schema enum", ["x"], "query.q: value 'y' removed"),
        (f"{POST} parameters 0 schema type", "integer", "query.q: type changed"),
        (
            f"{POST} parameters",
            [QUERY, QUERY | {"name": "r", "required": True}],
            "query.r: newly required",
        ),
        (f"{POST} requestBody required", True, "body: newly required"),
        (f"{POST} requestBody", GONE, "body: application/json removed"),
        (f"{POST} responses 404", GONE, "404: status removed"),
        (f"{IN} properties fee", GONE, "body fee: removed"),
        (f"{IN} properties fee nullable", False, "body fee: null no longer accepted"),
        (f"{IN} properties kind enum", ["buy"], "body kind: value 'sell' removed"),
        (f"{IN} properties name enum", ["a"], "body name: newly limited to a list"),
        (f"{IN} properties name format", "date", "body name: type changed"),
        (f"{IN} properties units", TEXT, "body units: one of its forms changed"),
        (f"{IN} required", ["name", "fee"], "body fee: newly required"),
        (f"{OUT} required", [], "200 beta: no longer always given"),
        (f"{OUT} properties last nullable", True, "200 last: newly nullable"),
        (f"{OUT} properties window oneOf 0 type", "array", "window: one of its forms changed"),
        (f"{POINT} properties alpha", GONE, "200 points[] alpha: removed"),
        (f"{POINT} properties alpha", TEXT, "200 points[] alpha: type changed"),
        (f"{POINT} properties alpha nullable", True, "200 points[] alpha: newly nullable"),
    ],
)
def test_a_loss_is_named(place, value, loss):
    assert losses(SMALL, changed(place, value))[0].endswith(loss)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("paths /b/", {"get": {"responses": {}}}),
        ("paths /a/ get", {"responses": {}}),
        (f"{POST} parameters", [QUERY | {"name": "r"}, QUERY]),
        (f"{POST} responses 429", {}),
        (f"{IN} properties note", TEXT),
        (f"{IN} properties kind enum", ["buy", "sell", "split"]),
        (f"{IN} properties name nullable", True),
        (f"{IN} properties name", {"oneOf": [TEXT, NUMBER]}),
        (f"{IN} required", []),
        (f"{OUT} properties beta nullable", False),
        (f"{OUT} properties code enum", ["good", "poor"]),
        (f"{OUT} required", ["beta", "code"]),
        (f"{POINT} properties beta", NUMBER),
    ],
)
def test_growth_passes(place, value):
    assert losses(SMALL, changed(place, value)) == []
