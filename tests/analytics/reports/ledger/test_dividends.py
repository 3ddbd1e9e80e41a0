"""The dividends that a ledger lacks. The fund costs 100, and pays 1 on each of `EX`."""

from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
from django.urls import reverse

from analytics.inputs.options import Options
from analytics.inputs.severity import severity_of
from analytics.inputs.study import study_of
from analytics.reports.dividends import add_dividends, missing_dividends
from portfolios.domain.payouts import ESTIMATED
from portfolios.domain.periods import Kind
from portfolios.domain.rows import Rows
from portfolios.models import ExchangeRate
from portfolios.readers.statements import read_statement
from portfolios.services.observations import store_observations
from portfolios.services.statements.flow import import_statement
from portfolios.services.statements.instructions import Instructions
from portfolios.services.statements.undo import undo_statement, undoable_statements
from portfolios.services.transactions import add_transactions
from tests.factories import make_group, make_ledger, make_series, transactions, weekdays

DAYS = weekdays(260, "2023-01-02")
EX = [date(2023, 3, 15), date(2023, 6, 15), date(2023, 9, 15)]


def paying(user, name="Payer", ex=EX, each=1, split=None, **fields):
    fund = make_series(user, name, **fields)
    paid = np.where(np.isin(DAYS, np.array(ex, "datetime64[D]")), each, np.nan)
    splits = np.where(np.datetime64(split) == DAYS, 2, np.nan)
    rows = Rows.of(DAYS, np.full(DAYS.size, 100), distribution=paid, split=splits)
    store_observations(fund, Kind.PRICE, rows, None)
    return fund


def holding(user, fund, *lines, price=100, **fields):
    return make_ledger(
        user, ("2023-01-03", "buy", fund, {"units": 50, "price": price}), *lines, **fields
    )


def proposed(portfolio):
    return [(one.date, one.amount) for one in missing_dividends(portfolio).dividends]


def notes(portfolio):
    doubts = study_of(portfolio.owner, portfolio, Options()).source.doubts
    return [severity_of(one) for one in doubts if one.code == "income_missing"]


def test_units_bought_on_the_ex_date_earn_nothing_and_those_sold_then_do(user, api):
    fund = paying(user)
    ledger = holding(
        user,
        fund,
        (EX[0], "buy", fund, {"units": 10, "price": 100}),
        (EX[1], "sell", fund, {"units": 60, "price": 100}),
    )
    assert (proposed(ledger), notes(ledger)) == ([(EX[0], 50), (EX[1], 60)], ["flaw"])
    address = f"/api/v1/portfolios/{ledger.pk}/dividends/"
    listed = api.get(address).json()
    assert Decimal(listed["total"]) == 110
    first = {"keys": [listed["dividends"][0]["key"]]}
    added = [
        api.post(address, body, format="json").json()["added"] for body in (first, first, {}, {})
    ]
    assert (added, proposed(ledger), notes(ledger)) == ([1, 0, 1, 0], [], [])


@pytest.mark.parametrize(
    ("kind", "late", "fields", "named"),
    [
        ("dividend", 0, {"amount": 50}, True),
        ("dividend", 55, {"amount": 50}, True),
        ("dividend", 100, {"amount": 50}, True),
        ("dividend", 20, {"amount": 32.5}, True),
        ("dividend", 20, {"amount": 25, "currency": "EUR"}, True),
        ("dividend", 20, {"amount": 42.5}, False),
        ("interest", 3, {"amount": 50}, True),
        ("buy", 20, {"units": 0.5, "price": 0}, True),
        ("transfer_in", 20, {"units": 0.5}, True),
    ],
)
def test_one_that_the_ledger_has_is_never_proposed(user, kind, late, fields, named):
    make_series(user, "", [2] * 260, model=ExchangeRate, base="EUR", kind="price", dates=DAYS)
    fund = paying(user)
    paid = [(day + timedelta(late), kind, fund if named else None, fields) for day in EX]
    assert proposed(holding(user, fund, *paid)) == []


@pytest.mark.parametrize("gap", [0, 1, 2])
def test_the_one_left_out_is_the_one_proposed(user, gap):
    fund = paying(user)
    paid = [
        (day + timedelta(12), "dividend", fund, {"amount": 42.5}) for day in EX if day != EX[gap]
    ]
    assert proposed(holding(user, fund, *paid)) == [(EX[gap], 50)]


def test_a_years_dividends_entered_as_one(user):
    fund = paying(user)
    assert proposed(holding(user, fund, ("2023-12-29", "dividend", fund, {"amount": 127.5}))) == []


@pytest.mark.parametrize(
    "traits",
    [{"name": "World UCITS ETF (Acc)"}, {"total_return": True}, {"each": 40}],
)
def test_none_for_income_that_is_kept_or_that_the_price_belies(user, traits):
    assert proposed(holding(user, paying(user, **traits))) == []


def test_splits_and_pence(user):
    fund = paying(user, split="2023-05-01", split_adjusted=True, currency="GBX")
    found = missing_dividends(holding(user, fund, price=200, currency="GBP")).dividends
    assert [(one.units, one.per_unit, one.amount, one.currency) for one in found[:2]] == [
        (50, 0.02, 1, "GBP"),
        (100, 0.01, 1, "GBP"),
    ]


def test_a_groups_go_to_the_ledgers_that_lack_them(user, pages):
    fund = paying(user)
    whole = holding(user, fund, *[(day, "dividend", fund, {"amount": 50}) for day in EX])
    group = make_group(user, [whole, bare := holding(user, fund)])
    address = reverse("ledger-dividends", args=[group.pk])
    assert "worth 150.00 USD" in pages.get(address).text
    keys = [one.key for one in missing_dividends(group).dividends]
    assert pages.post(address, {"dividend": keys[1:]}).url == group.get_absolute_url()
    assert (proposed(bare), whole.transactions.count()) == ([(EX[0], 50)], 4)


def test_the_brokers_own_replaces_an_estimate(user):
    ledger = holding(user, fund := paying(user))
    add_dividends(ledger)
    add_transactions(ledger, transactions(("2023-07-03", "dividend", fund, {"amount": 42.5})))
    paid = ledger.transactions.filter(type="dividend").order_by("date")
    assert [(one.date.month, one.amount) for one in paid] == [(3, 50), (7, 42.5), (9, 50)]


def test_a_small_gap_does_not_withhold_the_verdict(user):
    fund = paying(user, each=0.05)
    ledger = holding(user, fund, *[(day, "dividend", fund, {"amount": 2.5}) for day in EX[1:]])
    assert notes(ledger) == ["warning"]


def test_undoing_an_import_brings_back_the_estimates_that_it_replaced(user):
    ledger = holding(user, fund := paying(user))
    add_dividends(ledger)
    paid = ledger.transactions.filter(type="dividend").order_by("date")
    file = f"Date,Type,Name,Amount\n2023-07-03,Dividend,{fund.name},42.50".encode()
    import_statement(user, read_statement(file), Instructions(ledger=ledger))
    assert [one.amount for one in paid.all()] == [50, 42.5, 50]
    undo_statement(user, undoable_statements(user).get())
    assert [(one.amount, one.note) for one in paid.all()] == [(50, ESTIMATED)] * 3
