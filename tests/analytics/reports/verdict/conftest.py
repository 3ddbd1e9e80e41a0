import numpy as np
import pytest

from portfolios.models import Benchmark, Series
from tests.analytics.reports.verdict.simulated import CASH, NAMES, RATE
from tests.factories import (
    make_series,
)


@pytest.fixture
def markets():
    """Each index has a return of its own, which passes for alpha against Stocks."""
    random = np.random.default_rng(5)
    stocks = random.normal(0.007, 0.04, 120)
    own = random.normal(0, 0.012, (6, 120))
    own = (own - own.mean(axis=1)[:, None] + 0.003) * (np.arange(6) > 0)[:, None]
    return CASH + np.array([1, 1.2, 0.9, 0.05, 0.1, 0.7])[:, None] * (stocks - CASH) + own


@pytest.fixture
def indexes(user, markets):
    return [make_series(user, *pair, model=Benchmark) for pair in zip(NAMES, markets, strict=True)]


@pytest.fixture
def ask(api, user, indexes):
    def ask(subject, report="analysis", status=200, **query):
        if isinstance(subject, np.ndarray):
            subject = make_series(user, "Fund", subject)
        noun = "funds" if isinstance(subject, Series) else "portfolios"
        query = {"benchmark": indexes[0].pk, "risk_free_rate": RATE} | query
        reply = api.get(
            f"/api/v1/{noun}/{subject.pk}/{report}/",
            {k: v for k, v in query.items() if v is not None},
        )
        assert reply.status_code == status, reply.content
        return reply.json()

    return ask
