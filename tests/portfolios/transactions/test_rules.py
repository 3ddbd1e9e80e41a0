"""What the services refuse, whoever asks."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal
from threading import Barrier, BrokenBarrierError

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.services import transactions as services
from portfolios.services.observations import store_observations
from tests.factories import make_ledger, make_series, transactions


def sell(ledger, fund, units, day="2024-06-03"):
    new = transactions((day, "sell", fund, {"units": units, "price": 1}))
    return services.add_transactions(ledger, new)


@pytest.mark.parametrize(
    ("bought", "in_prices", "in_ledger", "held"),
    [
        (300, 2, None, "600"),
        (300, None, "2", "600"),
        (300, 2, "2", "600"),
        (300, None, "0.3333333333", "100"),
        (300, 0.333333, None, "100"),
        (300, 1 / 3, "0.3333", "100"),
        (100, None, "0.02", "2"),
        (3000, None, "0.0003333333", "1"),
        (10_000, None, "1.0473", "10473"),
        (1_000_000, 0.241917, None, "241917"),
    ],
)
def test_exactly_what_a_split_leaves_can_be_sold(user, fund, bought, in_prices, in_ledger, held):
    if in_prices:
        rows = Rows.of(["2024-02-01", "2024-02-02"], [10, 10 / in_prices], split=[None, in_prices])
        store_observations(fund, Kind.PRICE, rows, Frequency.DAILY)
    lines = [("2024-01-10", "buy", fund, {"units": bought, "price": 10})]
    if in_ledger:
        lines.append(("2024-02-05", "split", fund, {"ratio": in_ledger}))
    ledger = make_ledger(user, *lines)
    with pytest.raises(ValidationError, match=f"with only {held} held"):
        sell(ledger, fund, Decimal(held) + Decimal("1e-10"))
    assert len(sell(ledger, fund, held)) == 1


def test_a_split_that_a_sale_needs_stays(ledger, fund):
    services.add_transactions(ledger, transactions(("2024-04-01", "split", fund, {"ratio": 2})))
    sell(ledger, fund, 8)
    split = ledger.transactions.get(type="split")
    with pytest.raises(ValidationError, match="with only 4 held"):
        services.delete_transactions(ledger, ledger.transactions.filter(pk=split.pk))
    split.ratio = Decimal("1.5")
    with pytest.raises(ValidationError, match="with only 6 held"):
        services.update_transaction(split)
    assert ledger.transactions.get(type="split").ratio == 2


@pytest.mark.django_db(transaction=True)
def test_of_two_racing_sales_exactly_one_wins(user, monkeypatch):
    fund = make_series(user, "World")
    ledger = make_ledger(user, ("2024-01-10", "buy", fund, {"units": 10, "price": 1}))
    start, checked, check = Barrier(2), Barrier(2), services.oversales

    def check_and_wait(*args):
        # Without a lock, both would meet here, having each found ten units.
        found = check(*args)
        with suppress(BrokenBarrierError):
            checked.wait(0.4)
        return found

    def race(_):
        start.wait(30)
        try:
            sell(ledger, fund, 7)
        except ValidationError as error:
            return error.messages[0]
        finally:
            connection.close()
        return "Sold"

    monkeypatch.setattr(services, "oversales", check_and_wait)
    with ThreadPoolExecutor(2) as pool:
        outcomes = sorted(pool.map(race, range(2)))
    assert outcomes == ["On 2024-06-03, 7 units of World would be sold, with only 3 held.", "Sold"]
    assert ledger.transactions.filter(type="sell").count() == 1
