"""Columns get their roles by what adds up, and none that may matter is passed over."""

import numpy as np
import pytest

from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import is_statement, read_statement
from tests.portfolios.readers.statements.shorthand import briefs, codes, doubts, read

TRADE = "Date,Type,Symbol,Quantity,Price"


def test_a_fee_and_a_rate_under_unknown_headers_are_found_by_the_total():
    # 40 × 25 × 0.9 + 3 and 10 × 30 × 0.8 − 2
    statement = read(f"""
        {TRADE},Price currency,Xa,Xb,Total EUR
        2024-01-02,Buy,AB,40,25,USD,3,0.9,-903
        2024-02-02,Sell,AB,10,30,USD,2,0.8,238
    """)
    assert (statement.columns["Xa"], statement.columns["Xb"]) == ("fee", "exchange_rate")
    assert briefs(statement)[1] == "sell AB units=10 price=30 fee=2.5 USD"
    assert (statement.proof.confirmed, statement.proof.cash) == (2, {"EUR": -665})
    assert not statement.doubts


def test_the_total_that_holds_the_most_charges_is_the_cash():
    statement = read(f"{TRADE},Amount,Xa,Xb\n2024-01-02,Buy,AB,10,20,200,1.5,201.5")
    assert briefs(statement) == ["buy AB units=10 price=20 fee=1.5"]
    assert not statement.doubts


def test_the_price_is_the_one_that_gives_the_total():
    statement = read(f"{TRADE},Xa,Total\n2024-01-02,Buy,AB,10,22,20,200")
    assert briefs(statement) == ["buy AB units=10 price=20"]
    assert "Price" in statement.proof.unused


def test_a_volume_is_the_units_where_nothing_else_is():
    statement = read("Date,Type,Symbol,Volume,Price,Amount\n2024-01-02,Buy,AB,7,20,-140")
    assert (briefs(statement), statement.doubts) == (["buy AB units=7 price=20"], [])


def test_units_and_price_that_could_change_places_are_asked_about():
    text = "Date,Type,Symbol,Xa,Xb,Total\n2024-01-02,Buy,AB,7,20,140"
    assert doubts(read(text)) == ["Xa"]
    answered = read(text, columns={"Xa": "price"})
    assert (briefs(answered), answered.doubts) == (["buy AB units=20 price=7"], [])


def test_a_figure_that_no_sum_explains_is_asked_about():
    text = f"{TRADE},Amount,Xa\n2024-01-02,Buy,AB,10,20,200,1.5"
    assert doubts(read(text)) == ["Xa"]
    assert briefs(read(text, columns={"Xa": "fee"})) == ["buy AB units=10 price=20 fee=1.5"]
    left_out = read(text, columns={"Xa": ""})
    assert (left_out.doubts, left_out.proof.unused) == ([], ("Xa",))


def test_a_figure_beside_a_proven_total_is_only_named():
    statement = read(f"{TRADE},Fee,Amount,Xa\n2024-01-02,Buy,AB,10,20,1,201,7.3")
    assert (statement.doubts, statement.proof.unused) == ([], ("Xa",))


def test_the_days_change_is_no_amount():
    statement = read("""
        Symbol,Current Price,Change,Trade Date,Purchase Price,Quantity
        AB,31,0.2,2022-03-14,20,1
        CD,44,-0.9,2022-04-14,35,3
    """)
    assert briefs(statement) == ["buy AB units=1 price=20", "buy CD units=3 price=35"]
    assert (statement.doubts, statement.proof.unused) == ([], ("Current Price", "Change"))


def test_an_amount_under_a_fees_header_is_not_charged():
    statement = read("Date,Type,Amount,Amount after fees\n2024-01-02,Deposit,9000,9000")
    assert briefs(statement) == ["deposit amount=9000"]


def test_the_parts_of_a_fee_are_not_added_to_their_sum():
    statement = read(
        f"{TRADE},Broker fee,Venue fee,All fees,Total\n2024-01-02,Buy,AB,10,20,1,2,3,203"
    )
    assert (briefs(statement), statement.doubts) == (["buy AB units=10 price=20 fee=3"], [])


def test_tax_under_an_unknown_header_is_found_between_gross_and_net():
    statement = read("Date,Type,Symbol,Xa,Xb,Amount\n2024-01-02,Dividend,AB,40,6,34")
    assert briefs(statement) == ["dividend AB amount=40", "tax AB amount=6"]
    assert not statement.doubts


def test_words_show_their_columns():
    statement = read("""
        Xa,Xb,Xc,Xd,Xe,Quantity,Price,Total
        2024-01-02,Buy,XS0000000009,CHF,Filled,10,20,200
        2024-01-03,Sell,XS0000000009,CHF,Cancelled,10,20,200
    """)
    assert (briefs(statement), statement.doubts) == (["buy XS0000000009 units=10 price=20 CHF"], [])


def test_a_column_that_may_be_the_side_is_asked_about():
    text = "Date,Xa,Symbol,Quantity,Price\n2024-01-02,Mu,AB,3,10\n2024-01-03,Nu,AB,1,11"
    assert doubts(read(text)) == ["Xa"]
    answered = read(text, columns={"Xa": "type"}, types={"Mu": "buy", "Nu": "sell"})
    assert briefs(answered) == ["buy AB units=3 price=10", "sell AB units=1 price=11"]


def test_the_day_of_a_trade_comes_before_that_of_settlement():
    statement = read("Xa,Value date,Type,Amount\n2024-01-02,2024-01-04,Deposit,5")
    assert str(statement.lines[0].date) == "2024-01-02"


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Debit,Credit", [",70", "30,"]),
        ("Debit,Credit", [",70", "-30,"]),
        ("Amount,Xa", ["70,Credit", "30,Debit"]),
        ("Amount,Af Bij", ["70,Bij", "30,Af"]),
    ],
)
def test_a_direction_in_a_column_of_its_own(headers, cells):
    statement = read(
        f"Date,Type,{headers}\n2024-01-02,Transfer,{cells[0]}\n2024-01-03,Transfer,{cells[1]}"
    )
    assert briefs(statement) == ["deposit amount=70", "withdrawal amount=30"]


@pytest.mark.parametrize(
    "text",
    [
        "Date,ISIN,Number,,Price,Exchange rate,,Fee,,Total\n{},USD,50,1.25,EUR,-2,EUR,-402",
        "Date,ISIN,Number,Price,,Exchange rate,Fee,,Total,\n{},50,USD,1.25,-2,EUR,-402,EUR",
    ],
)
def test_currencies_before_or_after_their_figures(text):
    statement = read(text.format("2024-01-02,XS0000000009,10"))
    assert briefs(statement) == ["buy XS0000000009 units=10 price=50 fee=2.5 USD"]


def test_a_title_names_the_currency():
    statement = read(f"Base currency,NOK\n{TRADE}\n2024-01-02,Buy,AB,1,2")
    assert briefs(statement) == ["buy AB units=1 price=2 NOK"]


def test_the_side_in_a_reference_and_the_units_after_the_name():
    statement = read("""
        Trade date,Reference,Description,Unit cost (p),Quantity,Value (£)
        2024-01-02,B1234567,Moth Fund 10 @ 300.00,300,10,-35.00
        2024-01-03,S1234568,Moth Fund 10 @ 400.00,400,10,35.00
    """)
    assert briefs(statement) == [
        "buy Moth Fund units=10 price=3 fee=5 GBP",
        "sell Moth Fund units=10 price=4 fee=5 GBP",
    ]
    assert "fee_implied" in codes(statement)


def test_a_cell_beyond_the_headers_is_accepted_if_the_row_adds_up():
    text = f"{TRADE},Total,Order ID,\n2024-01-02,Buy,AB,10,20,{{}},,x1"
    assert briefs(read(text.format(200))) == ["buy AB units=10 price=20"]
    assert "more cells" in read(text.format(900)).unread[0].reason


def test_sections_that_repeat_others_are_skipped():
    statement = read("""
        Dividends,Header,Currency,Date,Description,Amount
        Dividends,Data,USD,2024-02-01,AB(XS0000000009) Cash Dividend,5
        Change in Dividend Accruals,Header,Currency,Symbol,Date,Quantity,Net Amount
        Change in Dividend Accruals,Data,USD,AB,2024-01-20,5,5
        Statement of Funds,Header,Currency,Date,Description,Debit,Credit,Balance
        Statement of Funds,Data,USD,2024-02-01,AB(XS0000000009) Cash Dividend,,5,5
    """)
    assert briefs(statement) == ["dividend AB amount=5 USD"]


def test_a_column_of_amounts_for_each_currency():
    statement = read("""
        Date,Type,Amount EUR,Amount USD
        2024-01-02,Deposit,10,
        2024-01-03,Deposit,,20
    """)
    assert briefs(statement) == ["deposit amount=10 EUR", "deposit amount=20 USD"]


def test_an_option_in_columns_is_not_its_shares():
    rows = "\n2024-01-02,Buy,AB,10,20,-200,,,\n2024-01-03,Buy,AB,1,2,-200,2024-06-21,25,C"
    statement = read(f"{TRADE},Amount,Expiration date,Strike,Call/Put{rows}")
    assert briefs(statement)[1] == "buy AB 2024-06-21 Call 25 units=1 price=200"
    unknown = read(f"{TRADE},Amount,Xa,Xb,Xc{rows}")
    assert (len(unknown.lines), [row.line for row in unknown.unread]) == (1, [3])


def test_the_more_exact_of_two_types():
    statement = read("""
        Date,Transaction code,Xa,Symbol,Quantity,Price,Amount
        2024-01-02,Receive Deliver,Sell to Close,AB,10,20,200
    """)
    assert briefs(statement) == ["sell AB units=10 price=20"]


def test_a_security_that_only_a_sentence_names():
    statement = read("""
        Date,Type,Description,Amount
        2024-01-02,Buy,MTH - Moth Fund: Bought 4.0 shares (executed at 2024-01-02),-40
        2024-01-03,Dividend,"MTH - Moth Fund: Cash dividend, received on 2024-01-03",1
        2024-01-04,Sell,Sold 1.0 shares (executed at 2024-01-04),11
    """)
    assert briefs(statement) == ["buy MTH units=4 price=10", "dividend MTH amount=1"]
    assert [row.reason for row in statement.unread] == ["It names no security."]


def test_unknown_headers_under_a_preamble_with_figures():
    statement = read("Client,123\nPrinted,2024-02-01\nXa,Xb,Xc,Xd\n2024-01-02,Buy,AB,3")
    assert list(statement.columns) == ["Xa", "Xb", "Xc", "Xd"]


def test_a_purchase_and_a_sale_side_by_side():
    statement = read("""
        Symbol,Quantity,Buy date,Buy price,Sell date,Sell price
        AB,10,2024-01-02,5,2024-03-04,6
        CD,3,2024-02-02,7,,
    """)
    assert briefs(statement) == [
        *("buy AB units=10 price=5", "buy CD units=3 price=7", "sell AB units=10 price=6")
    ]


def test_a_report_of_realized_gains_is_refused_as_such():
    with pytest.raises(Unreadable, match="closed positions"):
        read("Symbol,Quantity,Date acquired,Date sold,Proceeds\nAB,1,2023-01-02,2024-01-02,9")


@pytest.mark.parametrize(
    ("other", "count"), [("Paris,90,EUR", 2), ("Paris,4,USD", 2), ("Paris,4.1,EUR", 1)]
)
def test_one_ticker_on_two_markets(other, count):
    rows = f"2024-01-02,Buy,AB,1,Madrid,4,EUR\n2024-01-03,Buy,AB,1,{other}"
    statement = read(f"Date,Type,Symbol,Quantity,Exchange,Price,Currency\n{rows}")
    assert len({line.security for line in statement.lines}) == count


def test_markets_give_prices_their_currencies():
    rows = "2024-01-02,Buy,AB,1,4,NYSE\n2024-01-03,Buy,CD,1,5,ASX"
    assert [line.currency for line in read(f"{TRADE},Market\n{rows}").lines] == ["USD", "AUD"]


def test_a_name_after_the_type_in_one_cell():
    statement = read("Date;Libellé;Qté;Cours;Débit;Crédit\n16/01/2024;ACH CPT MOTH;20;6,00;121,50;")
    assert briefs(statement) == ["buy MOTH units=20 price=6 fee=1.5"]


def test_unknown_words_are_not_passed_over_for_the_amounts_sign():
    rows = "2024-01-02,Mu,AB,10,5,-50\n2024-01-03,Nu,AB,10,0.5,5"
    assert doubts(read(f"Date,Xa,Symbol,Quantity,Price,Amount\n{rows}")) == ["Xa"]


@pytest.mark.parametrize("written", ["{:.2f}%", "{:.0f}", "{:.1f}", "{:.4f}"])
def test_returns_do_not_add_up_as_trades_by_chance(written):
    random = np.random.default_rng(1)
    for rows in (2, 3, 4, 6, 12):
        figures = random.normal(0.5, 4, (rows, 12)) / (100 if written == "{:.4f}" else 1)
        lines = ["Date," + ",".join(f"Acme {n}" for n in range(12))]
        lines += [
            f"2020-{month:02}-28," + ",".join(map(written.format, row))
            for month, row in enumerate(figures, 1)
        ]
        assert not is_statement("\n".join(lines).encode())


def test_an_amount_that_could_be_a_spreadsheets_day_is_asked_about():
    statement = read_statement(
        b"Date,Type,Symbol,Units,Price,Debit,Zq,Exchange rate,Currency\n"
        b"2022-10-02,Buy,QUIL,200,400.00,72000.00,,0.9,EUR\n"
        b"2022-11-09,Sell,QUIL,115,387.59,,42099.06,0.9445,EUR\n"
    )
    (doubt,) = [doubt for doubt in statement.doubts if doubt.column == "Zq"]
    assert "credit" in doubt.options
