"""What each sort of row becomes."""

import pytest

from tests.portfolios.readers.statements.shorthand import briefs, codes, read

HEADERS = "Date,Action,Symbol,Quantity,Price,Fee,Amount\n"


def rows(*texts):
    return read(HEADERS + "\n".join(f"2024-03-{day:02},{t}" for day, t in enumerate(texts, 1)))


@pytest.mark.parametrize(
    ("row", "line", "note"),
    [
        ("Buy,AB,10,20.50,1,-206", "buy AB units=10 price=20.5 fee=1", None),
        ("Buy,AB,10,20.50,1,205", "buy AB units=10 price=20.5 fee=1", None),
        ("Sell,AB,-10,,1,204", "sell AB units=10 price=20.5 fee=1", None),
        ("Buy,AB,1000,243.08,,-2430.80", "buy AB units=1000 price=2.4308", "price_scaled"),
        ("Buy,AB,2,1.50,1,-301", "buy AB units=2 price=150 fee=1", "price_scaled"),
        ("Buy,AB,100,20.00,,-2000.40", "buy AB units=100 price=20.004", "price_from_total"),
        ("Buy,AB,10,20.00,,-204.95", "buy AB units=10 price=20 fee=4.95", "fee_implied"),
        ("Buy,AB,0.1,0.30000000000000004,,", "buy AB units=0.1 price=0.30000000000000004", None),
        ("Dividend,AB,10,0.24,,", "dividend AB amount=2.4", None),
        ("Fee,,0,0,49,", "fee amount=49", None),
        ("Tax Refund,AB,,,,3", "refund AB amount=3", None),
        ("Interest,,,,,-3", "fee amount=3", "reversed"),
        ("Journal,,,,,-99.99", "withdrawal amount=99.99", None),
        ("Journal,AB,-5,,,", "transfer_out AB units=5", None),
        ("Merger,AB,5,0,,", "transfer_in AB units=5", "corporate_action"),
        ("Bonus shares,AB,5,0,,", "buy AB units=5 price=0", "free_units"),
        ("TRANSFER_OUT,$CASH-USD,1,1,,70", "withdrawal amount=70", None),
        ("Reverse Split,AB,-90,,,", "split AB units_added=-90", "split_in_units"),
        ("SPLIT,AB,,,,4", "split AB ratio=4", None),
        ("ETF dealing fee (buy),,,,,-7.5", "fee amount=7.5", None),
        ("Impôts sur dividende,AB,,,,-1", "tax AB amount=1", None),
    ],
)
def test_a_row(row, line, note):
    statement = rows(row)
    assert (briefs(statement), codes(statement)) == ([line], {note} - {None})


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Buy,AB,0,0,,", "quantity is zero"),
        ("FX Credit,,,,,12", "currency conversion"),
        ("Sweep in,MM,5,1,,-5", "cash sweep"),
        ("Reinvestment,MM,0,0,,-5", "cash sweep"),
        ("Transfer from Acme Ltd to Acme Europe UAB,AB,3,,,0", "own companies"),
    ],
)
def test_a_row_that_changes_nothing_is_skipped_with_the_reason(row, reason):
    statement = rows(row)
    assert not statement.lines
    assert reason in statement.skipped[0].reason


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Buy,AB,3,X17,1,5", "not a number"),
        ("Buy,AB,3,1,200.50,0,3601.50", "more cells"),
        ("Buy,,3,10,,", "no security"),
        ("Buy,AB,3,,,", "neither a price nor a total"),
        ("Buy Cancel,AB,-3,10,,30", "not in this file"),
        ("Cash Merger,AB,,,,300", "without units"),
        ("Frobnicate,AB,3,10,,", "not a known type"),
        ("Credit,,,,,500", "not a known type"),
    ],
)
def test_an_unclear_row_is_unread(row, reason):
    statement = rows(row)
    assert not statement.lines
    assert reason in statement.unread[0].reason


@pytest.mark.parametrize(
    ("texts", "lines"),
    [
        (["Reinvestment,AB,2,5,,10"], ["dividend AB amount=10", "buy AB units=2 price=5"]),
        (
            ["Dividend,AB,,,,10", "Reinvestment,AB,2,5,,10"],
            ["dividend AB amount=10", "buy AB units=2 price=5"],
        ),
        (["Reinvest Shares,AB,2,5,,-10"], ["buy AB units=2 price=5"]),
        (["Buy,AB,2,5,,-10"] * 2 + ["Buy Cancel,AB,-2,5,,10"], ["buy AB units=2 price=5"]),
        (["Buy,AB,2,5,,-10", "Tax,AB,,,,1"], ["buy AB units=2 price=5", "refund AB amount=1"]),
        (
            ["Buy,AB,20,5,,", "Stock Dividend,AB,1,,,"],
            ["buy AB units=20 price=5", "split AB units_added=1"],
        ),
        (["Fee,AB,-0.5,10,,"], ["sell AB units=0.5 price=10", "fee AB amount=5"]),
    ],
)
def test_rows_that_belong_together(texts, lines):
    assert briefs(rows(*texts)) == lines


@pytest.mark.parametrize(
    ("one", "other", "lines"),
    [
        ("Stock split close,AB,40", "Stock split open,AB,10", ["split AB ratio=0.25"]),
        ("Stock Split,AB,9", "Stock Split,AB,18", ["split AB units_added=27"]),
        (
            "Reverse Split,OLD,-40",
            "Reverse Split,NEW,4",
            ["exchange OLD units=40 to_units=4 NEW"],
        ),
    ],
)
def test_a_split_in_two_rows(one, other, lines):
    assert briefs(read(f"{HEADERS}2024-03-01,{one}\n2024-03-01,{other}")) == lines


def test_a_fee_in_another_currency_is_converted_or_stands_alone():
    statement = read("""
        Action,Time,Ticker,No. of shares,Price / share,Currency (Price / share),Exchange rate,Total,Currency (Total),Conversion fee,Currency (Conversion fee)
        Market buy,2024-03-01 10:00:00,AB,10,50,USD,1.25,402,EUR,2,EUR
        Market buy,2024-03-02 10:00:00,AB,10,50,USD,0.80,402,EUR,2,EUR
        Market buy,2024-03-03 10:00:00,AB,10,50,USD,Not available,402,EUR,2,EUR
        Market buy,2024-03-04 10:00:00,CD,10,250,GBX,100,25,GBP,,
    """)  # noqa: E501
    assert briefs(statement) == [
        *["buy AB units=10 price=50 fee=2.5 USD"] * 2,
        *("buy AB units=10 price=50 USD", "fee AB amount=2 EUR", "buy CD units=10 price=2.5 GBP"),
    ]


def test_portfolio_performance_values_include_fees_and_taxes():
    statement = read("""
        Datum;Typ;Wert;Buchungswährung;Bruttobetrag;Währung Bruttobetrag;Gebühren;Steuern;Stück;Name
        2024-01-15T00:00;Kauf;-1.005,00;EUR;1.100,00;USD;5,00;;10;AB
        2024-02-15T00:00;Dividende;7,50;EUR;;;;2,50;10;AB
        2024-03-15T00:00;Verkauf;520,00;EUR;;;5,00;15,00;5;AB
        2024-04-15T00:00;Auslieferung;220,00;EUR;;;;;2;AB
        2024-05-15T00:00;Steuerrückerstattung;4,00;EUR;;;;;;
    """)
    assert briefs(statement) == [
        "buy AB units=10 price=100 fee=5 EUR",
        *("dividend AB amount=10 EUR", "tax AB amount=2.5 EUR"),
        "sell AB units=5 price=108 fee=20 EUR",
        "transfer_out AB units=2 price=110 EUR",
        "refund amount=4 EUR",
    ]


def test_amounts_before_charges_and_tax_repaid_on_a_loss():
    statement = read("""
        date,type,symbol,shares,price,amount,fee,tax,transaction id
        2024-01-02,Buy,AB,10,30,300,1,0,a
        2024-01-03,Dividend,AB,10,1,10,0,2.5,b
        2024-01-04,Sell,AB,10,20,200,1,-25,c
    """)
    assert briefs(statement)[1:] == [
        *("dividend AB amount=10", "tax AB amount=2.5"),
        *("sell AB units=10 price=20 fee=1", "refund AB amount=25"),
    ]
    assert [line.external_id for line in statement.lines] == ["a", "b", "b:tax", "c", "c:refund"]


def test_a_bond_is_priced_per_unit_of_face_value():
    statement = read("""
        Date,Action,Symbol,Quantity,Price,Accrued Interest,Amount
        2024-01-02,YOU BOUGHT,912828ZZ1,5000,98.5,20,-4945
    """)
    assert briefs(statement) == ["buy 912828ZZ1 units=5000 price=0.985", "fee 912828ZZ1 amount=20"]


def test_an_option_does_not_add_to_its_shares():
    statement = read("""
        Activity Date,Instrument,Description,Trans Code,Quantity,Price,Amount
        6/20/2024,AB,AB 7/19/2024 Call $220.00,BTO,1,$2.10,($210.00)
    """)
    assert briefs(statement) == ["buy AB 7/19/2024 Call $220.00 units=1 price=210"]
