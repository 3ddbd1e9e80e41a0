"""Requests generated from our own schema: no 5xx, and no reply that differs from the schema.

BETALINE_TEST_EXAMPLES=50 makes a longer run, with that many valid and invalid requests a route.
"""

import os
import re
import sqlite3
from contextlib import closing

import pytest
import requests
import schemathesis
from hypothesis import Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from tests.compatibility.site import fill, offline, on_site
from tests.servers import fetch, serving

pytestmark = pytest.mark.any_database

EXAMPLES = int(os.environ.get("BETALINE_TEST_EXAMPLES", "2"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
FUNDS = ["Active", "Income", "Europe"]
# What an id may stand for, by the name of its field or of the list that it follows in a path.
MEANINGS = {
    "benchmark": ["Market", "Income"],
    "risk_free": ["Bill"],
    "fund": FUNDS,
    "core": FUNDS,
    "portfolio": ["Ledger", "Allocation"],
    "funds": FUNDS,
    "benchmarks": ["Market"],
    "rates": ["Bill"],
    "factors": ["SMB", "HML"],
    "exchange-rates": ["EUR/USD"],
    "portfolios": ["Allocation", "Ledger"],
    "transactions": ["Transaction"],
    "shares": ["Share"],
    "links": ["Link"],
    "feeds": ["Europe"],
    "jobs": ["Job"],
}
# In place of generated text, which would hardly ever get past the first check.
PLAUSIBLE = {
    "currency": "USD",
    "base": "GBP",
    "quote": "USD",
    "username": "viewer",
    "file": "date,New return\n2021-01-31,1.5%\n2021-02-28,-2%\n2021-03-31,0.4%\n",
}
LEDGER_ONLY = ("/transactions/", "/shares/", "/links/", "/performance/", "/value/")


def drop(refused, case):
    """Take out the fields that were refused, so that the others reach the code behind them."""
    parts = [part for part in (case.query, case.body) if isinstance(part, dict)]
    return [part.pop(name) for part in parts for name in refused if name in part]


class Site:
    """Sends generated requests, with ids that exist, and undoes whatever they store."""

    def __init__(self, address, made, database, session):
        self.address, self.database, self.session = address, database, session
        self.headers = {"Authorization": f"Bearer {made['token']}"}
        self.ids = made["ids"] | {"Transaction": 1}
        self.untouched = sqlite3.connect(":memory:")
        database.backup(self.untouched)
        self.turn = 0

    def real(self, name):
        return self.ids[MEANINGS[name][self.turn % len(MEANINGS[name])]]

    def realistic(self, node, name=None):
        if isinstance(node, list):
            return [self.realistic(item) for item in node]
        if isinstance(node, dict):
            return {key: self.realistic(value, key) for key, value in node.items()}
        if name in MEANINGS and type(node) is int:
            return self.real(name)
        if isinstance(node, float) and self.turn % 2 == 0:
            return abs(node) % 1
        if isinstance(node, str) and self.turn % 4 != 3:
            if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", node):
                return f"{2021 + int(node[:4]) % 4}{node[4:]}"
            return PLAUSIBLE.get(name, node)
        return node

    def aim(self, case):
        steps = case.path.split("/")
        for name in case.path_parameters:
            if (listing := steps[steps.index(f"{{{name}}}") - 1]) in MEANINGS:
                case.path_parameters[name] = self.real(listing)
        if any(part in case.path for part in LEDGER_ONLY):
            case.path_parameters["id"] = self.ids["Ledger"]
        if case.path.endswith("/tax/"):
            case.query = {"income_yield": 0.02, "benchmark_yield": 0.01} | case.query
        if case.path.endswith("/calculator/") and isinstance(case.body, dict):
            yearly = {"fund_return": 0.1, "benchmark_return": 0.08, "risk_free_rate": 0.02}
            case.body = {"beta": 0.9, **yearly} | case.body
        case.query, case.body = self.realistic(case.query), self.realistic(case.body)
        for name in {"funds", "factors"} & set(case.query):
            case.query[name] = ",".join(str(self.ids[one]) for one in MEANINGS[name])

    def send(self, case):
        reply = case.call(self.address, self.session, self.headers, allow_redirects=False)
        if case.method.upper() != "GET" and reply.status_code < 300:
            self.untouched.backup(self.database)
        return reply

    def probe(self, operation, mode):
        """The statuses that it answered, and its faults."""
        statuses, faults = set(), []
        self.turn = 0

        @seed(EXAMPLES)
        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(operation.as_strategy(generation_mode=mode))
        def one(case):
            # Every eighth goes just as it was generated.
            if self.turn % 8 != 7:
                self.aim(case)
            self.turn += 1
            for _ in range(3):
                reply = self.send(case)
                statuses.add(reply.status_code)
                try:
                    case.validate_response(reply, checks=CHECKS)
                except FailureGroup as group:
                    faults.append(f"{operation.label}: {group.message}")
                    break
                if reply.status_code != 400 or not drop(reply.json(), case):
                    break

        one()
        return statuses, faults[:1]


@pytest.fixture
def site(tmp_path):
    made = on_site(tmp_path, fill)
    with (
        serving(offline(tmp_path), tmp_path / "server.log") as address,
        closing(sqlite3.connect(tmp_path / "betaline.sqlite3", timeout=60)) as database,
        requests.Session() as session,
    ):
        session.trust_env = False  # no proxy
        yield Site(address, made, database, session)


def test_generated_requests_get_replies_that_the_schema_describes(site):
    schema = schemathesis.openapi.from_dict(fetch(f"{site.address}/api/schema/?format=json"))
    faults, unanswered = [], []
    for operation in (result.ok() for result in schema.get_all_operations()):
        statuses, found = site.probe(operation, GenerationMode.POSITIVE)
        if operation.body or operation.query:
            found += site.probe(operation, GenerationMode.NEGATIVE)[1]
        faults += found
        if operation.method == "get" and 200 not in statuses:
            unanswered.append(operation.path)
    assert not faults, "\n".join(faults)
    # Otherwise a run of nothing but refusals would pass.
    assert unanswered == []
