"""Lists of holdings: as a ledger's start, as an allocation, and as the check on transactions."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from portfolios.models import ExchangeRate, Portfolio, Series, Transaction
from portfolios.readers.statements.statement import Security
from portfolios.services.statements.flow import OpenQuestions
from tests.factories import make_series
from tests.portfolios.imports.built import (
    LISTED,
    holding,
    line,
    statement,
    stored,
    topics,
    tried,
    undo,
)
from tests.portfolios.imports.stating import codes, held

LIST = statement(holding("QUIL", 10, 500, 400), holding("ZORB", "4.5", 90, 81))
BOUGHT = line("2024-02-01", "buy", "QUIL", 4, 45, fee=1)


def entries(*fields, **filters):
    return list(Transaction.objects.filter(**filters).order_by("id").values_list(*fields))


def weights():
    return dict(Portfolio.objects.get().holdings.values_list("fund__symbol", "weight"))


def test_a_list_opens_a_ledger_at_cost_once_and_is_undone(user):
    reply = stored(user, LIST)
    assert (len(reply["transactions"]), topics(reply)) == (2, [])
    assert "holdings_assumed" in codes(reply)
    expected = [(LISTED, "transfer_in", 10, 40), (LISTED, "transfer_in", Decimal("4.5"), 18)]
    again = stored(user, LIST, suggested_openings=True)
    assert (again["added"], again["proof"]["positions"]["matching"]) == (0, 2)
    assert entries("date", "type", "units", "price") == expected
    assert undo(user) == (2, True)
    assert not Series.objects.exists()


def test_a_list_taken_as_today_s_is_not_doubled_at_its_own_date(user):
    stored(user, LIST, holdings_today=True)
    assert set(entries("date")) == {(timezone.localdate(),)}
    again = stored(user, LIST, suggested_openings=True)
    assert (again["added"], codes(again)) == (0, ["not_compared"])


def test_cash_a_short_position_and_a_missing_cost(user):
    rows = holding("QUIL", 10, 500), holding("ZORB", -5, -100, -150), holding(None, 1000)
    stored(user, statement(*rows, holding("GONE", 0)), track_cash=True)
    # The 1,000 of cash have the 100 that the short sale brings in.
    assert entries("type", "units", "price", "amount", "short") == [
        ("transfer_in", 10, 50, None, False),
        ("sell", 5, 20, None, True),
        ("deposit", None, None, 900, False),
    ]
    assert stored(user, statement(*rows))["added"] == 0


def test_bonds_and_money_market_funds_are_marked(user):
    bond = holding(Security(cusip="900000ZB1"), 5000, 4900, 4875, per_100=True)
    stored(user, statement(bond, holding("SWVXX", 250, 250)))
    assert entries("fund__per_100", "fund__fixed_price", "price") == [
        (True, None, Decimal("0.975")),
        (False, 1, 1),
    ]


def test_an_allocation_has_the_weights_of_the_values(user):
    rows = holding("QUIL", 10, 500), holding("QUIL", 2, 100), holding("ZORB", 10, 200)
    read = statement(*rows, holding(None, 80), holding("BEAR", -1, -30))
    reply = stored(user, read, allocation=True)
    assert codes(reply) == ["holdings_assumed", "cash_left_out", "short_left_out"]
    assert not stored(user, read, allocation=True)["portfolio"]["created"]
    with pytest.raises(ValidationError, match="other weights"):
        stored(user, LIST, allocation=True)
    assert weights() == {"QUIL": 0.75, "ZORB": 0.25}
    assert undo(user) == (0, True)
    assert not (Portfolio.objects.exists() or Series.objects.exists())


def test_values_in_two_currencies_need_a_rate(user):
    read = statement(holding("QUIL", 1, 300), holding("ZORB", 1, 8000, currency="GBX"))
    with pytest.raises(ValidationError, match="GBP/USD"):
        stored(user, read, allocation=True, currency="USD")
    rate = {"model": ExchangeRate, "kind": "price", "base": "USD", "currency": "GBP"}
    make_series(user, "Pound", [0.5, 0.8], **rate)
    stored(user, read, allocation=True, currency="USD")
    assert weights() == {"QUIL": 0.75, "ZORB": 0.25}


@pytest.mark.parametrize("row", [BOUGHT, holding("ZORB", 1)])
def test_what_cannot_be_weighed_is_refused(user, row):
    with pytest.raises(ValidationError, match=r"Only a list|no value for ZORB"):
        stored(user, statement(holding("QUIL", 10, 500), row), allocation=True)


@pytest.mark.parametrize(("allocation", "report"), [(True, "analysis"), (False, "performance")])
def test_reports_say_what_the_history_assumes(api, user, allocation, report):
    closes = [50, 52, 51, 55, 54, 57, 56, 60]
    days = [f"2024-{month:02}-28" for month in range(2, 10)]
    fund = make_series(user, "Quillon", closes, kind="price", dates=days, symbol="QUIL")
    read = statement(holding("QUIL", 10, 500, 400))
    pk = stored(user, read, allocation=allocation, benchmark=fund)["portfolio"]["id"]
    assert "holdings_assumed" in codes(api.get(f"/api/v1/portfolios/{pk}/{report}/").json())
    if not allocation:
        stored(user, statement(line("2024-05-28", "buy", "QUIL", 1, 55)))
        assert "holdings_assumed" not in codes(api.get(f"/api/v1/portfolios/{pk}/{report}/").json())


@pytest.mark.parametrize("together", [True, False])
def test_holdings_supply_the_openings_with_their_cost(user, together):
    if not together:
        stored(user, statement(BOUGHT))
    read = statement(*[BOUGHT] * together, *LIST.holdings)
    offered = tried(user, read)
    assert (codes(offered), topics(offered)) == (["opening_possible"] * 2, [])
    assert offered["proof"]["positions"]["differing"] == 2
    for _ in range(2):
        stored(user, read, suggested_openings=True)
    # 400 in all, less the 181 of the purchase, for 6 units.
    assert entries("date", "units", "price", type="transfer_in") == [
        (date(2024, 1, 31), 6, Decimal("36.5")),
        (date(2024, 1, 31), Decimal("4.5"), 18),
    ]


def test_after_a_sale_no_cost_follows(user):
    sold = line("2024-02-01", "sell", "QUIL", 4, 45)
    stored(user, statement(sold, holding("QUIL", 10, 500, 400)), stated_openings=True)
    assert entries("units", "price", type="transfer_in") == [(14, None)]


def test_the_comparison_is_at_the_holdings_date(user):
    stored(user, statement(BOUGHT, line("2024-06-03", "sell", "QUIL", 4, 60)))
    reply = stored(user, statement(holding("QUIL", "4.000", 200)))
    assert reply["proof"]["positions"] == {
        "date": "2024-03-15",
        "matching": 1,
        "made_to_match": 0,
        "differing": 0,
    }


def test_holdings_that_are_rounded_match(user):
    bought = line("2024-02-01", "buy", "QUIL", "1.234567", 45)
    assert topics(tried(user, statement(bought, holding("QUIL", "1.2345")))) == ["differences"]
    assert tried(user, statement(bought, holding("QUIL", "1.2346")))["notes"] == []


@pytest.mark.parametrize(
    ("answer", "units"), [("keep", {"QUIL": 4, "OLD": 7}), ("adjust", {"QUIL": 3, "OLD": 0})]
)
def test_more_than_the_holdings_have_is_one_question(user, answer, units):
    stored(user, statement(BOUGHT, line("2024-02-01", "buy", "OLD", 7, 1)))
    read = statement(holding("QUIL", 3, 150))
    with pytest.raises(OpenQuestions) as asked:
        stored(user, read, suggested_openings=True)
    (question,) = asked.value.questions
    assert "QUIL (4, not 3), OLD (7, not 0)" in question["message"]
    stored(user, read, differences=answer)
    assert held() == units


def test_the_missing_sale_replaces_the_transfer_that_stood_for_it(user):
    stored(user, statement(BOUGHT, holding("QUIL", 1)), differences="adjust")
    stored(user, statement(line("2024-03-01", "sell", "QUIL", 3, 50)), remove_openings=True)
    assert entries("type", "units") == [("buy", 4), ("sell", 3)]
    undo(user)
    assert entries("type", "units") == [("buy", 4), ("transfer_out", 3)]


def test_an_earlier_list_does_not_bring_back_what_was_sold_since(user):
    stored(user, LIST)
    older = statement(holding("SOLD", 3, 30, day=date(2024, 1, 31)))
    assert stored(user, older, stated_openings=True)["added"] == 0


def test_a_later_list_adds_its_further_units_on_its_own_date(user):
    stored(user, statement(holding("QUIL", 10, 500, 400)))
    june = date(2024, 6, 28)
    stored(user, statement(holding("QUIL", 15, 900, 675, day=june)), suggested_openings=True)
    assert entries("date", "units", "price") == [(LISTED, 10, 40), (june, 5, 55)]


def test_the_earlier_statement_replaces_only_what_it_explains(user):
    stored(user, LIST)
    assert codes(tried(user, statement(BOUGHT))) == ["opening_doubled"]
    stored(user, statement(BOUGHT), remove_openings=True)
    assert held() == {"QUIL": 10, "ZORB": Decimal("4.5")}
    opening = entries("date", "units", "price", type="transfer_in", fund__symbol="QUIL")
    assert opening == [(date(2024, 1, 31), 6, Decimal("36.5"))]
    undo(user)
    assert entries("date", "units", fund__symbol="QUIL") == [(LISTED, 10)]


def test_an_opening_short_sale_and_opening_cash_are_doubled_too(user):
    stored(user, statement(holding("ZORB", -5, -100), holding(None, 600)), track_cash=True)
    before = entries("type", "units", "amount", "short")
    sold = line("2024-02-01", "sell", "ZORB", 5, 30)
    earlier = statement(line("2024-01-02", "deposit", amount=450), replace(sold, short=True))
    assert stored(user, earlier, remove_openings=True)["removed"] == 2
    assert held() == {"ZORB": -5}
    undo(user)
    assert set(entries("type", "units", "amount", "short")) == set(before)
