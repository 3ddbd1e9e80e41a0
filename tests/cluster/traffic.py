"""Readers and writers at once. Any 4xx or 5xx raises."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from itertools import cycle

import pytest

from tests.factories import month_ends, random_returns

MONTHS = month_ends(36).astype(str)
MARKET = random_returns(36, seed=5)
ROUNDS = 8


def returns(beta):
    rows = [{"date": d, "value": beta * r} for d, r in zip(MONTHS, MARKET, strict=True)]
    return {"frequency": "monthly", "observations": rows}


class Fund:
    """Its returns are a multiple of its benchmark's, so that multiple is its beta."""

    def __init__(self, site, server, name):
        self.site = site
        index = site.api(server, "benchmarks/", {"name": f"{name} index"})["id"]
        site.api(server, f"benchmarks/{index}/returns/", returns(1), "PUT")
        self.id = site.api(server, "funds/", {"name": name})["id"]
        self.query = f"?benchmark={index}&risk_free_rate=0&window=12"
        self.set_beta(server, 1)

    def set_beta(self, server, beta):
        self.site.api(server, f"funds/{self.id}/returns/", returns(beta), "PUT")

    def beta(self, server):
        return self.site.api(server, f"funds/{self.id}/analysis/{self.query}")["beta"]

    def rolling_betas(self, server):
        points = self.site.api(server, f"funds/{self.id}/history/{self.query}")["points"]
        return [point["beta"] for point in points]


def check_concurrent_use(site, servers):
    first, last = servers[0], servers[-1]
    funds = [Fund(site, first, f"Busy {i}") for i in range(2)]
    common = site.api(first, "funds/", {"name": "Common"})["id"]
    ledger = site.api(first, "portfolios/", {"name": "Busy", "kind": "ledger"})["id"]
    betas = [1 + step / 10 for step in range(1, ROUNDS + 1)]

    def edit(fund):
        for beta, (here, there) in zip(betas, cycle([(first, last), (last, first)])):
            fund.set_beta(here, beta)
            assert fund.beta(there) == pytest.approx(beta)
            assert fund.rolling_betas(there) == pytest.approx([beta] * 25)

    def read(fund):
        seen = 1
        for _, server in zip(range(2 * ROUNDS), cycle(servers)):
            rolling = fund.rolling_betas(server)
            assert rolling == pytest.approx([rolling[0]] * 25), "half of a write was seen"
            assert rolling[0] > seen - 1e-9, "an older report followed a newer one"
            seen = rolling[0]
            fund.beta(server)

    def append(writer):
        for step, server in zip(range(ROUNDS), cycle(servers)):
            row = {"date": MONTHS[3 * step + writer], "value": 0.01}
            body = {"frequency": "monthly", "observations": [row]}
            site.api(server, f"funds/{common}/returns/", body)
            day = date(2020, 1, 1) + timedelta(3 * step + writer)
            deposit = {"date": str(day), "type": "deposit", "amount": 10}
            site.api(server, f"portfolios/{ledger}/transactions/", deposit)

    work = [(job, fund) for job in (edit, read) for fund in funds] + [(append, i) for i in range(3)]
    with ThreadPoolExecutor(len(work)) as threads:
        for running in [threads.submit(*one) for one in work]:
            running.result()

    kept = site.api(last, f"funds/{common}/returns/")["observations"]
    assert [row["date"] for row in kept] == list(MONTHS[: 3 * ROUNDS])
    assert site.api(last, f"portfolios/{ledger}/transactions/")["count"] == 3 * ROUNDS
    assert [fund.beta(one) for fund in funds for one in (first, last)] == pytest.approx([1.8] * 4)
