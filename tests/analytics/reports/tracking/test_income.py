from decimal import Decimal

import pytest

from tests.analytics.reports.ledger.keeping import buy, pay, rate, report, sell
from tests.factories import make_ledger


@pytest.fixture
def ledger(user, world):
    rate("EUR", "USD", {"2023-11-15": 1.1, "2024-01-31": 1.2})
    return make_ledger(
        user,
        buy("2023-11-15", world, 100, 100),
        pay("2023-11-15", "tax", 5, world),  # stamp duty
        pay("2023-12-20", "dividend", 100, world),
        pay("2023-12-22", "tax", 15, world),
        pay("2023-12-27", "return_of_capital", 9, world),
        pay("2024-02-01", "interest", 10, currency="EUR"),
        pay("2024-02-01", "tax", 2),
        pay("2024-02-06", "dividend", 40, world),
        pay("2024-02-06", "tax", 12, world),
        pay("2024-02-07", "refund", 6, world),
        sell("2024-02-08", world, 1, 125),
        pay("2024-02-08", "tax", 7, world),  # on the gain
    )


def amounts(rows):
    return [tuple(Decimal(one[name]) for name in ("gross", "tax", "net")) for one in rows]


def test_income_by_month_year_and_holding(api, pages, ledger):
    found = report(api, ledger, "income")
    assert amounts([found]) == [(152, 23, 129)] and found["other_tax"] == "12"
    assert amounts(found["months"]) == [(0, 0, 0), (100, 15, 85), (0, 0, 0), (52, 8, 44)]
    assert [one["partial"] for one in found["months"]] == [True, False, False, True]
    assert amounts(found["years"]) == [(100, 15, 85), (52, 8, 44)]
    assert amounts(found["holdings"]) == [(140, 21, 119), (12, 2, 10)]
    assert [one["symbol"] for one in found["holdings"]] == ["WLD", ""]
    assert "152.00 USD, or 129.00 after" in pages.get(f"/portfolios/{ledger.pk}/income/").text


@pytest.mark.parametrize("query", [{}, {"period": "ytd"}, {"end": "2023-12-20"}])
def test_it_adds_up_to_the_value_tabs(api, ledger, query):
    found, whole = report(api, ledger, "income", **query), report(api, ledger, **query)["income"]
    for rows in (found["months"], found["years"], found["holdings"], [found]):
        assert sum(gross for gross, *_ in amounts(rows)) == Decimal(whole)


def test_an_allocation_has_none(api, portfolio):
    assert report(api, portfolio, "income", 422)["code"] == "not_a_ledger"
