from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from portfolios.forms.transaction_fields import RatioField
from portfolios.models import Fund, Transaction
from portfolios.models.transaction_text import total_of
from tests.factories import make_portfolio, make_series
from tests.portfolios.pages.browsing import error_beside, submit, text, values


@pytest.fixture
def page(pages, ledger):
    return pages.get(reverse("transactions", args=[ledger.pk]))


def enter(page, kind, **typed):
    return submit(page, {"date": "2024-04-01", "type": kind, "fund": "wld", **typed})


def test_a_ledger_is_created_edited_and_deleted(pages, user, fund):
    form = pages.get(reverse("portfolio-new"), {"kind": "ledger"})
    assert not {"rebalance", "holdings-0-fund"} & values(form).keys()
    assert "required" in error_beside(submit(form), "name")
    reply = submit(form, {"name": "Broker", "track_cash": "on"})
    ledger = user.portfolios.get(kind="ledger", track_cash=True)
    assert reply.url == reverse("transactions", args=[ledger.pk])
    empty = pages.get(reply.url)
    assert "No transactions yet" in text(empty)
    enter(empty, "buy", units="1", price="2")
    submit(pages.get(reverse("portfolio-edit", args=[ledger.pk])), {"name": "Bank"})
    asking = pages.get(reverse("portfolio-delete", args=[ledger.pk]))
    assert "Delete Bank? This deletes the portfolio and its 1 transaction." in text(asking)
    submit(asking)
    assert not user.portfolios.exists()


def test_an_allocation_has_no_transactions(pages, user, fund):
    allocation = make_portfolio(user, [(fund, 1)])
    assert pages.get(reverse("transactions", args=[allocation.pk])).status_code == 404


def test_an_entry_is_exact_and_the_next_keeps_its_date_and_type(pages, page, ledger):
    reply = enter(page, "sell", units="0,1000000001", price="1,234.50", currency="GBp")
    one = ledger.transactions.first()
    assert (one.units, one.price, one.currency) == (Decimal("0.1000000001"), 1234.5, "GBX")
    after = pages.get(reply.url)
    assert "Sell on 2024-04-01, World, 0.1000000001 units at 1,234.50 GBX" in text(after)
    assert '<option value="sell" selected>' in after.text
    assert (values(after)["date"], values(after)["units"]) == ("2024-04-01", "")


@pytest.mark.parametrize(("amount", "paid"), [("", "51.5"), ("52", "52")])
def test_a_reinvested_dividend_is_a_dividend_and_a_buy(page, ledger, amount, paid):
    enter(page, "reinvested", units="0.5", price="101", fee="1", amount=amount)
    assert list(ledger.transactions.values_list("type", "units", "amount", "fee")[:2]) == [
        ("buy", Decimal("0.5"), None, 1),
        ("dividend", None, Decimal(paid), None),
    ]


def test_a_split_is_typed_as_brokers_write_it():
    field = RatioField()
    typed = {"2": 2, "2:1": 2, "1-for-50": "0.02", "3 For 2": 1.5, "3/2": 1.5, "0,5": 0.5}
    assert {text: field.clean(text) for text in typed} == {t: Decimal(v) for t, v in typed.items()}
    for bad in ("1:0", "0:1", "-1:-2", "1:2:3", "two", "2:", "1-50"):
        with pytest.raises(ValidationError):
            field.clean(bad)
    shown = [field.prepare_value(Decimal(ratio)) for ratio in ("0.3333333333", "0.3333")]
    assert shown == ["1-for-3", "0.3333"]


@pytest.mark.usefixtures("unchanged")
def test_refusals_stand_beside_their_field(page):
    trade = {"units": "5", "price": "1"}
    for kind, typed, field, message in [
        ("sell", trade, "units", "On 2024-04-01, 5 units of World would be sold, with only 4 held"),
        ("buy", {"units": "5"}, "price", "needed for a buy"),
        ("buy", {**trade, "amount": "5"}, "amount", "does not apply"),
        ("buy", {**trade, "price": "1,250"}, "price", "could be 1250 or 1.250"),
        ("buy", {**trade, "currency": "€"}, "currency", "three-letter"),
        ("buy", {**trade, "note": "x" * 501}, "note", "500"),
        ("buy", {**trade, "fund": "\0"}, "fund", "Null"),
        ("reinvested", {"units": "5"}, "price", "needed"),
        ("reinvested", {**trade, "amount": "-1"}, "amount", "positive"),
        ("reinvested", {**trade, "date": "2199-01-01"}, "date", "future"),
        ("split", {"ratio": "1-for-50", "date": "2024-02-01"}, "ratio", "with only 0.2 held"),
    ]:
        assert message in error_beside(enter(page, kind, **typed), field)


def test_an_unknown_fund_is_created_only_when_asked_and_with_its_entry(page, user, ledger):
    typed = {"fund": "VWRL", "units": "1", "price": "9000", "currency": "GBX"}
    offer = enter(page, "buy", **typed)
    assert "Create “VWRL” as a private fund" in text(offer)
    assert error_beside(enter(offer, "sell", **typed, create_fund="VWRL"), "units")
    assert error_beside(enter(offer, "buy", **typed | {"fund": "VW"}, create_fund="VWRL"), "fund")
    assert not user.series.exists()
    enter(offer, "buy", **typed, create_fund="VWRL")
    fund = Fund.objects.get(owner=user, name="VWRL", symbol="VWRL", currency="GBX")
    assert ledger.transactions.first().fund_id == fund.pk


def test_the_default_currency_is_the_funds(pages, ledger, user, outsider):
    make_series(user, "Pence", currency="GBX")
    make_series(outsider, "Theirs", currency="CHF")
    address = reverse("ledger-currency", args=[ledger.pk])
    found = [pages.get(address, {"fund": name}).json()["currency"] for name in ("pence", "Theirs")]
    assert found == ["GBX", "USD"]


def test_the_list_has_totals_and_filters(pages, page):
    assert "1,001.00 USD" in text(page)
    found = pages.get(page.wsgi_request.path, {"search": "roof", "start": "2024-02-01"})
    assert [row["total"] for row in found.context["rows"]] == [658]
    assert "?search=roof&amp;start=2024-02-01&amp;format=csv" in found.text
    for name in ("start", "fund", "type"):
        bad = pages.get(page.wsgi_request.path, {name: "x", "page": "x", "entry_date": "x"})
        assert (list(bad.context["filters"].errors), bad.context["rows"]) == ([name], [])


def test_a_fee_adds_to_what_is_paid_and_comes_out_of_what_is_received():
    expected = {"dividend": 99, "interest": 99, "tax": 101, "deposit": 101, "withdrawal": 101}
    totals = {
        kind: total_of(Transaction(type=kind, amount=Decimal(100), fee=1)) for kind in expected
    }
    assert totals == expected


def test_editing(pages, ledger, buy):
    form = pages.get(reverse("transaction-edit", args=[ledger.pk, buy.pk]), {"back": "type=buy"})
    assert "with only 5 held" in error_beside(submit(form, {"units": "5"}), "units")
    assert submit(form, {"units": "6"}).url.endswith("/transactions/?type=buy")
    buy.refresh_from_db()
    assert (buy.units, buy.price, buy.fee) == (6, 100, 1)


def test_a_purchase_goes_only_with_the_sale_that_needs_it(pages, ledger, buy, sale):
    address = reverse("transactions-delete", args=[ledger.pk])
    assert "with only 0 held" in text(submit(pages.get(address, {"id": buy.pk})))
    asking = pages.get(address, {"id": [buy.pk, sale.pk, "x"]})
    assert "Delete 2 transactions" in text(asking)
    assert ledger.transactions.count() == 2
    submit(asking)
    assert not ledger.transactions.exists()


def test_a_traded_fund_cannot_be_deleted(pages, page, user):
    fund = make_series(user, "Own")
    enter(page, "dividend", fund="Own", amount="1")
    asking = pages.get(reverse("series-delete", args=[fund.pk]))
    assert "Take it out of these first: Ledger" in text(asking)
    assert submit(asking).status_code == 409
