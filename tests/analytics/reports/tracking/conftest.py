from datetime import date

import pytest
from django.utils import timezone

from portfolios.models import Benchmark
from tests.analytics.reports.ledger.keeping import buy, pay, stock
from tests.factories import make_ledger

DAYS = ["2023-11-15", "2023-11-30", "2023-12-29", "2024-01-31", "2024-02-08", "2024-02-09"]


@pytest.fixture(autouse=True)
def today(monkeypatch):
    """Sunday 11 February 2024, until it is called with another day."""

    def move(day):
        monkeypatch.setattr(timezone, "localdate", lambda *_: date.fromisoformat(day))

    move("2024-02-11")
    return move


def priced(owner, name, closes, **fields):
    return stock(owner, dict(zip(DAYS, closes, strict=True)), name, **fields)


@pytest.fixture
def world(user):
    return priced(user, "World", [100, 110, 120, 108, 125, 130], symbol="WLD", category="Equity")


@pytest.fixture
def market(db):
    return priced(None, "Market", [50, 51, 55, 44, 60, 66], model=Benchmark)


@pytest.fixture
def saver(user, world):
    """10 units at 100, and 10 more at 108."""
    return make_ledger(
        user,
        pay("2023-11-15", "deposit", 1000),
        buy("2023-11-15", world, 10, 100),
        pay("2024-01-31", "deposit", 1080),
        buy("2024-01-31", world, 10, 108),
        name="Saver",
        track_cash=True,
    )
