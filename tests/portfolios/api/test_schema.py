import pytest
import yaml
from django.core.management import call_command
from jsonschema import Draft7Validator
from rest_framework.test import APIClient

from tests.factories import api_client


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    file = tmp_path_factory.mktemp("schema") / "schema.yml"
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", file)
    return yaml.safe_load(file.read_text())


def strict(node):
    """OpenAPI 3.0 as JSON Schema, in which a field that is not described is a fault."""
    if isinstance(node, list):
        return [strict(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: strict(value) for key, value in node.items()}
    if "properties" in node:
        node.setdefault("additionalProperties", False)
    return {"anyOf": [node, {"type": "null"}]} if node.get("nullable") else node


def test_the_schema_generates_without_warnings_and_refusals_are_described(schema):
    replies = schema["paths"]["/api/v1/funds/{id}/prices/"]["put"]["responses"]
    assert list(replies) == ["200", "400", "401", "403", "404", "413", "415", "429"]


def test_real_replies_match_the_schema(schema, api, user):
    components = strict(schema["components"])
    reader = api_client(user, read_only=True)

    def check(status, method, route, body=None, pk=None, client=api):
        reply = getattr(client, method)(f"/api/v1/{route.format(id=pk)}", body)
        assert reply.status_code == status, (method, route)
        operation = schema["paths"][f"/api/v1/{route}"][method]
        described = operation["responses"][str(status)]
        if status == 204:
            return None
        pairs = [(described, reply.json())]
        if body and method != "get" and status < 300:
            pairs.append((operation["requestBody"], body))
        for part, instance in pairs:
            shape = strict(part["content"]["application/json"]["schema"])
            Draft7Validator({**shape, "components": components}).validate(instance)
        return reply.json()

    check(200, "get", "")
    check(200, "get", "me/")
    check(200, "patch", "me/", {"currency": "usd", "benchmark": None})
    held = api.post("/api/v1/funds/", {"name": "Held"}).json()["id"]
    for name, body in {
        **dict.fromkeys(["funds", "benchmarks", "rates", "factors"], {"name": "A"}),  # noqa: RUF024
        "exchange-rates": {"base": "EUR", "quote": "USD"},
        "portfolios": {"name": "A", "holdings": [{"fund": held, "weight": 1}]},
    }.items():
        pk = check(201, "post", f"{name}/", body)["id"]
        one = f"{name}/{{id}}/"
        for kind in ("returns", "prices", "yields"):
            if f"/api/v1/{one}{kind}/" in schema["paths"]:
                cells = {"close": 1.5, "split": None} if kind == "prices" else {"value": 0.01}
                rows = {"observations": [{"date": "2020-01-31", **cells}]}
                check(200, "get", f"{one}{kind}/", pk=pk)
                check(200, "put", f"{one}{kind}/", rows, pk)
                check(200, "post", f"{one}{kind}/", rows, pk)
                check(200, "get", f"{one}{kind}/", pk=pk)
                check(200, "get", one, pk=pk)
                check(400, "post", f"{one}{kind}/", {"observations": [{}]}, pk)
                check(400, "get", f"{one}{kind}/", {"start": "x"}, pk)
                check(204, "delete", f"{one}{kind}/", pk=pk)
        check(200, "get", f"{name}/")
        check(200, "put", one, body, pk)
        check(400, "get", f"{name}/", {"ordering": "x"})
        check(400, "post", f"{name}/", {})
        check(401, "get", f"{name}/", client=APIClient())
        check(403, "delete", one, pk=pk, client=reader)
        check(404, "get", f"{name}/", {"page": 9})
        check(204, "delete", one, pk=pk)
        check(404, "get", one, pk=pk)


def test_a_page_past_the_end_is_described_on_the_screener_too(schema):
    assert "404" in schema["paths"]["/api/v1/screener/"]["get"]["responses"]
