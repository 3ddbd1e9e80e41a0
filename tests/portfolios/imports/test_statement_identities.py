"""Securities under several codes or names, bonds without totals, and what the preview shows."""

from decimal import Decimal

import pytest

from portfolios.models import Series, Transaction
from portfolios.readers.statements.statement import Security
from tests.factories import make_series
from tests.portfolios.imports import built
from tests.portfolios.imports.stating import codes, held, send, send_file, store, table
from tests.portfolios.imports.test_pages import paste

APPLE, SANOFI, SANTANDER = "US0378331005", "FR0000120578", "ES0113900J37"
RENAMED = ("2024-03-08,Name change,OLD,-10", "2024-03-08,Name change,NEW,10")


def prices():
    return [str(one.price.normalize()) for one in Transaction.objects.order_by("date")]


def test_a_bill_that_matures_is_one_fund(api):
    text = (
        "Trades,Header,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds\n"
        "Trades,Data,USD,900000ZB1,2024-01-02,2000,98,-1960\n"
        "Corporate Actions,Header,Currency,Date/Time,Description,Quantity,Proceeds,Value\n"
        'Corporate Actions,Data,USD,2024-07-01,"DUE (900000ZB1, Bill, US900000ZB10)",-2000,2000,'
    )
    assert send_file(api, text.encode()).status_code == 201
    assert (held(), prices()) == ({"900000ZB1": 0}, ["0.98", "1"])


def test_two_securities_with_one_label_are_both_saved(api):
    store(api, "2024-01-02,Buy,A1B2,1,5", "2024-01-03,Buy,,2,7,,,,,A1B2")
    assert Series.objects.count() == Transaction.objects.count() == 2


@pytest.mark.parametrize(
    ("symbol", "name", "units", "quotes", "stored"),
    [
        ("T4", "T 4 1/2 02/15/34", 500, [98], ["0.98"]),
        ("900000ZB1", "", 5000, [35, 2], ["0.35", "0.02"]),
        # Perhaps 5 bonds of 1,000, and perhaps notes in pieces of 25.
        ("900000ZB1", "Oak 4% 2030", 5, [98], ["98"]),
        ("OAKL", "Oak 6% notes due 2030", 2000, [25], ["25"]),
    ],
)
def test_a_bond_without_totals(api, symbol, name, units, quotes, stored):
    rows = [f"2024-03-0{n},Buy,{symbol},{units},{q},,,,,{name}" for n, q in enumerate(quotes, 4)]
    assert "bond_unchecked" in codes(store(api, *rows))
    assert prices() == stored


def test_units_bought_under_their_later_name(api):
    store(api, "2024-01-02,Buy,NEW,10,5")
    for _ in range(2):
        reply = store(api, *RENAMED, "2024-04-02,Sell,NEW,4,6")
        assert ("already_renamed" in codes(reply), held()) == (True, {"NEW": 6})


def test_only_some_units_bought_under_their_later_name(api):
    reply = send(api, "2024-01-02,Buy,NEW,4,5", *RENAMED, dry_run=True).json()
    assert "renamed_in_part" in codes(reply)
    assert reply["questions"]


def test_an_exchange_s_value_is_stored_once_and_is_no_cost(api):
    bought, out = "2024-01-02,Buy,A,10,5,-50", "2024-03-08,Merger,A,-10"
    store(api, bought, f"{out},8", "2024-03-08,Merger,B,4,20")
    assert Transaction.objects.get(type="exchange").price == Decimal(8)
    assert store(api, bought, f"{out},8", "2024-03-08,Merger,B,4,20")["added"] == 0
    assert store(api, bought, out, "2024-03-08,Merger,B,4")["added"] == 0
    store(api, bought, f"{out},8", "2024-03-08,Merger,B,4,20", name="Part", funds={"B": "skip"})
    assert Transaction.objects.get(type="transfer_out").price is None


def test_the_preview_shows_a_late_merger_and_skips_neither_row(pages):
    bought = [f"2024-01-{day},Buy,A,1,5" for day in range(10, 20)]
    page = paste(pages, table(*bought, "2024-03-08,Merger,A,-10", "2024-03-08,Merger,B,4")).text
    assert "A → B" in page
    assert "1 row read together with another" in page
    assert "row skipped" not in page


def buying(*securities):
    return built.statement(*(built.line("2024-01-02", "buy", one, 1, 5) for one in securities))


@pytest.mark.parametrize("files", [1, 2])
@pytest.mark.parametrize(
    ("first", "second", "funds"),
    [
        (Security(isin=APPLE), Security(cusip="037833100"), 1),
        (Security(cusip="037833100"), Security("AAPL", APPLE), 1),
        (Security(isin=APPLE, name="Apple Inc"), Security("AAPL", name="Apple Inc"), 1),
        (Security("SAN", SANOFI), Security("SAN", cusip="F5548N101"), 1),
        (Security("GOOG", name="Alphabet"), Security("GOOGL", name="Alphabet"), 2),
        (Security("SAN", SANOFI, name="San"), Security("SAN", SANTANDER, name="San"), 2),
    ],
)
def test_codes_and_funds(user, first, second, funds, files):
    for securities in [[first, second]] if files == 1 else [[first], [second]]:
        built.stored(user, buying(*securities))
    assert Series.objects.count() == funds


@pytest.mark.parametrize("files", [1, 2])
def test_a_fund_without_an_isin_stands_for_only_one(user, files):
    fund = make_series(user, "San", symbol="SAN")
    both = [Security("SAN", SANOFI), Security("SAN", SANTANDER)]
    for securities in [both] if files == 1 else [both[:1], both[1:]]:
        built.stored(user, buying(*securities))
    assert built.stored(user, buying(*both))["added"] == 0
    assert (fund.transactions.count(), Series.objects.count()) == (1, 2)
