from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Portfolio, Series, Transaction
from portfolios.services.observations import store_observations
from tests.factories import make_series, weekdays
from tests.portfolios.imports.stating import BUY, SELL, URL, codes, held, send, store


def split_adding(units, day="2024-02-05"):
    return f"{day},Stock Split,VOO,{units}"


def fund_that_splits(user, ratio):
    """On 5 February 2024."""
    fund = make_series(user, "Index", symbol="VOO")
    closes, splits = [400, 400 / ratio, 400 / ratio], [np.nan, ratio, np.nan]
    rows = Rows.of(weekdays(3, "2024-02-02"), closes, split=splits)
    store_observations(fund, Kind.PRICE, rows, Frequency.DAILY)


def test_a_sale_of_what_was_never_bought_asks_and_stores_nothing(api):
    reply = send(api, BUY, SELL)
    (question,) = reply.json()["questions"]
    assert (reply.status_code, reply.json()["code"]) == (422, "question")
    assert (question["security"], question["units"], question["date"]) == ("VOO", "5", "2024-01-01")
    assert not (Portfolio.objects.exists() or Series.objects.exists())
    assert send(api, BUY, SELL, dry_run=True).json()["questions"] == [question]


def test_the_answer_is_a_transfer_the_day_before_and_is_not_repeated(api):
    for _ in range(2):
        store(api, BUY, SELL, openings={"VOO": {"units": 20, "price": "430.5"}})
    opening = Transaction.objects.get(type="transfer_in")
    assert (opening.date, opening.units, opening.price) == (date(2024, 1, 1), 20, Decimal("430.5"))
    assert held() == {"VOO": 15}


@pytest.mark.parametrize(
    ("answer", "status", "said"),
    [
        ({"VOO": 4}, 422, "at least 5 units"),
        ({"VOO": -9}, 422, "positive"),
        ({"VOO": "1e30"}, 422, "too large"),
        ({"VOO": "many"}, 400, "Enter a number"),
        ({"VOO": [1]}, 400, "Enter a number"),
        ({"VTI": 5}, 400, "It has VOO"),
    ],
)
def test_answers_that_do_not_work(api, answer, status, said):
    reply = send(api, BUY, SELL, openings=answer)
    assert (reply.status_code, said in reply.text) == (status, True)


def test_skipping_a_security_lists_its_rows(api):
    reply = store(api, BUY, SELL, "2024-01-03,Buy,BND,2,70", openings={"VOO": "skip"})
    assert [row["line"] for row in reply["skipped"]] == [2, 3]
    assert [fund.symbol for fund in Series.objects.all()] == ["BND"]


def test_the_stored_ledger_and_stored_splits_count(api, user):
    fund_that_splits(user, 2)
    store(api, BUY)
    assert send(api, "2024-03-04,Sell,VOO,6,235", dry_run=True).json()["questions"] == []
    # 3 units became 6. The 2 that are missing were 1 before the split.
    assert send(api, BUY, SELL).json()["questions"][0]["units"] == "1"


def test_an_earlier_sale_must_not_starve_a_stored_one(api):
    store(api, BUY, "2024-03-04,Sell,VOO,3,470")
    assert send(api, "2024-02-01,Sell,VOO,1,450").json()["questions"][0]["units"] == "1"


@pytest.mark.parametrize(
    ("bought", "added"),
    [("1", "9"), ("300", "-200"), ("0.08215963", "0.16431924"), ("123457", "7919")],
)
def test_a_split_in_units_gives_the_broker_s_units(api, bought, added):
    total = Decimal(bought) + Decimal(added)
    rows = [f"2024-01-02,Buy,VOO,{bought},400", split_adding(added)]
    assert store(api, *rows)["securities"][0]["units"] == str(total)
    assert held() == {"VOO": total}
    assert store(api, *rows, f"2024-03-04,Sell,VOO,{total},1")["added"] == 1
    assert held() == {"VOO": 0}


def test_a_split_of_what_is_not_held_has_no_guess(api):
    assert send(api, split_adding(20)).json()["questions"][0]["units"] is None
    assert send(api, split_adding(20), suggested_openings=True).status_code == 422
    assert send(api, split_adding(20), openings={"VOO": 0}).status_code == 422
    store(api, split_adding(20), openings={"VOO": 10})
    assert Transaction.objects.get(type="split").ratio == 3


def test_a_stored_ratio_tells_what_a_split_applied_to(api, user):
    fund_that_splits(user, 3)
    assert "opening_possible" in codes(send(api, BUY, split_adding(20), dry_run=True).json())
    store(api, BUY, split_adding(20), suggested_openings=True)
    assert Transaction.objects.get(type="transfer_in").units == 7
    assert held() == {"VOO": 30}


def test_the_earlier_statement_doubles_the_opening_until_it_is_removed(api):
    store(api, BUY, SELL, suggested_openings=True)
    earlier = "2023-06-01,Buy,VOO,5,390"
    assert "opening_doubled" in codes(store(api, earlier))
    assert held() == {"VOO": 5}
    assert store(api, earlier, remove_openings=True)["removed"] == 1
    assert held() == {"VOO": 0}


def test_an_earlier_statement_that_explains_a_part_and_its_undoing(api):
    pk = store(api, BUY, SELL, suggested_openings=True)["portfolio"]["id"]
    store(api, "2023-06-01,Buy,VOO,3,390", remove_openings=True, suggested_openings=True)
    openings = Transaction.objects.filter(type="transfer_in").values_list("date", "units")
    assert list(openings) == [(date(2023, 5, 31), 2)]
    assert api.post(f"{URL}undo/", {"portfolio": pk}).status_code == 200
    assert list(openings.all()) == [(date(2024, 1, 1), 5)]


def test_a_dividend_on_nothing_offers_an_opening_without_requiring_it(api):
    paid = "2024-03-28,Dividend,VOO,,,15"
    assert "opening_possible" in codes(store(api, paid, suggested_openings=True))
    for _ in range(2):
        store(api, paid, openings={"VOO": 10})
    assert held() == {"VOO": 10}
