"""Finding the tables, their columns, and the way that dates and numbers are written."""

from datetime import date

import pytest

from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import as_json, is_statement
from tests.portfolios.readers.statements.shorthand import briefs, codes, read

HEADERS = "Date,Type,Symbol,Quantity,Price"


def test_a_trade_in_a_sentence_and_an_amount_under_no_header():
    statement = read("""
        Datum,Product,ISIN,Omschrijving,Mutatie,,Saldo,,Order Id
        15-05-2019,WORLD,XS0000000009,"Compra 6 WORLD 500@49,785 EUR (XS0000000009)",EUR,-298.71,EUR,1,x
        16-05-2019,WORLD,XS0000000009,"Verkoop 1.000 @ 2,5 EUR",EUR,"2500,00",EUR,1,y
    """)  # noqa: E501
    assert briefs(statement) == [
        "buy XS0000000009 units=6 price=49.785 EUR",
        "sell XS0000000009 units=1000 price=2.5 EUR",
    ]
    assert not any(line.external_id for line in statement.lines)


def test_a_trade_in_two_tables_counts_once_and_two_fills_stay_two():
    statement = read("""
        Date,Details,Amount,Balance
        26/10/2023,Bought 10 High Dividend Fund,-50.00,0
        26/10/2023,Bought 10 High Dividend Fund,-50.00,0
        Balance,0

        Date,InvestmentName,Quantity,Price,Cost
        30/10/2023,High Dividend Fund (HDF),10,5,50
        30/10/2023,High Dividend Fund (HDF),10,5,50
    """)
    assert briefs(statement) == ["buy HDF units=10 price=5"] * 2
    assert {line.date for line in statement.lines} == {date(2023, 10, 26)}
    assert [row.line for row in statement.skipped] == [2, 3, 4]


def test_a_report_in_sections():
    statement = read("""
        Statement,Header,Field Name,Field Value
        Statement,Data,Title,Activity
        Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds,Comm/Fee,Code
        Trades,Data,Order,Stocks,USD,AB,"2024-01-02, 10:00:00",-5,10,50,-1,C
        Trades,Data,ClosedLot,Stocks,USD,AB,2023-01-02,5,8,,,
        Trades,Data,Order,Forex,USD,EUR.USD,"2024-01-02, 10:00:00",100,1.1,-110,-2,
        Trades,SubTotal,,Stocks,USD,AB,,-5,,50,-1,
        Dividends,Header,Currency,Date,Description,Amount
        Dividends,Data,USD,2024-02-01,AB(XS0000000009) Cash Dividend USD 1 per Share,5
        Dividends,Data,Total,,,5
    """)  # noqa: E501
    assert briefs(statement) == [
        "sell AB units=5 price=10 fee=1 USD",
        "conversion amount=110 fee=2 to_amount=100 USD EUR",
        "dividend AB amount=5 USD",
    ]
    assert not statement.unread


def test_a_descending_file_is_turned_round_within_each_day_too():
    statement = read(f"{HEADERS}\n2024-01-03,Buy,C,1,1\n2024-01-02,Buy,B,1,1\n2024-01-02,Buy,A,1,1")
    assert [line.security.label for line in statement.lines] == ["A", "B", "C"]


def test_the_order_of_dates_is_asked_unless_another_column_shows_it():
    text = f"{HEADERS},Settlement Date\n12/03/2024,Buy,AB,1,1,"
    assert [choice.topic for choice in read(text).questions] == ["date_order"]
    assert not read(text).lines
    assert read(text, {"date_order": "mdy"}).lines[0].date == date(2024, 12, 3)
    assert read(text + "14/03/2024").lines[0].date == date(2024, 3, 12)


def test_the_decimal_mark_is_asked_unless_another_column_shows_it():
    text = "Datum;Typ;Name;Stück;Kurs\n02.01.2024;Kauf;Fonds;1.500;"
    assert [choice.topic for choice in read(text + "2").questions] == ["decimal"]
    assert briefs(read(text + "2", {"decimal": "point"})) == ["buy Fonds units=1.5 price=2"]
    assert briefs(read(text + "2,5")) == ["buy Fonds units=1500 price=2.5"]


def test_rows_with_odd_dates():
    statement = read(f"""
        {HEADERS}
        04/17/2023 as of 04/15/2023,Buy,AB,1,1
        02/30/2023,Buy,AB,1,1
        01/01/2099,Buy,AB,1,1
        Total,,,3,
    """)
    assert [line.date for line in statement.lines] == [date(2023, 4, 15)]
    assert [row.line for row in statement.unread] == [3]
    assert [row.line for row in statement.skipped] == [4, 5]


def test_shared_ids_void_orders_and_several_accounts():
    statement = read(f"""
        {HEADERS},Transaction ID,Account,Status
        2024-01-02,Buy,AB,1,1,x,ISA,Filled
        2024-01-02,Buy,AB,1,1,x,ISA,Filled
        2024-01-02,Buy,AB,1,1,y,SIPP,Filled
        2024-01-02,Buy,AB,1,1,z,SIPP,Cancelled
    """)
    assert [line.external_id for line in statement.lines] == ["", "", "y"]
    assert codes(statement) == {"several_accounts"}


def test_an_unknown_table_is_read_once_it_is_mapped():
    text = (
        "When,What,Which,Many,Each\n2024-01-02,1,AB,3,10\n2024-01-03,2,AB,1,11\n2024-01-04,1,AB,1,9"
    )
    unmapped = read(text)
    assert (len(unmapped.unread), codes(unmapped)) == (3, {"columns_missing"})
    assert unmapped.examples["Many"] == "3"
    columns = dict(zip(unmapped.columns, ["date", "type", "symbol", "units", "price"], strict=True))
    assert [row.word for row in read(text, columns=columns).unread] == ["1", "2", "1"]
    mapped = read(text, columns=columns, types={"1": "buy", "2": "sell"}, skipped_lines={4})
    assert briefs(mapped) == ["buy AB units=3 price=10", "sell AB units=1 price=11"]
    assert mapped.layout == unmapped.layout
    with pytest.raises(Unreadable, match="not a type"):
        read(text, columns=columns, types={"1": "gift"})


def test_json_gives_a_splits_ratio_and_asks_for_what_is_missing():
    printed = as_json(
        read(f"""
            {HEADERS}
            2024-01-02,Buy,AB,2,100.10
            2024-02-02,Stock Split,AB,18,
            2024-03-02,Sell,CD,5,10
            2024-04-02,Gift,AB,1,
        """)
    )
    assert printed["transactions"][:2] == [
        {"date": "2024-01-02", "type": "buy", "symbol": "AB", "units": "2", "price": "100.10"},
        {"date": "2024-02-02", "type": "split", "symbol": "AB", "units": "18", "ratio": "10"},
    ]
    word, opening = printed["questions"]
    assert (word["word"], opening["symbol"], opening["units"]) == ("Gift", "CD", "5")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Date,Symbol,Shares,Price\n2024-01-02,AB,3,10", True),
        ("Date,Type,Value\n2024-01-02,Deposit,10", True),
        ("Date,Type,Value\n2024-01-02,Index,10", False),
        ("Date,Symbol,NAV,Shares\n2024-01-02,AB,10,3000", False),
        ("Date,Close,Dividend\n2024-01-02,10,0.1", False),
        ("Xa,Xb,Xc\n2024-01-02,Dividend,10\n2024-01-02,Tax,-1", True),
        ("Xa,Xb,Xc,Xd,Xe" + "\n2024-01-02,3,17,2,53\n2024-01-03,7,19,1,134" * 2, True),
        ("Xa,Xb,Xc,Xd" + "\n2024-01-02,3,17,51\n2024-01-03,7,19,133" * 2, False),
        ("", False),
    ],
)
def test_detection(text, expected):
    assert is_statement(text.encode()) is expected


@pytest.mark.parametrize("sale", ["-1,10,10", "1,10,10"])
def test_without_a_known_type_the_signs_tell_the_side(sale):
    rows = f"\n2024-01-02,Stock,AB,3,10,-30\n2024-01-03,Stock,AB,{sale}"
    expected = ["buy AB units=3 price=10", "sell AB units=1 price=10"]
    assert briefs(read(f"Date,Class,Symbol,Quantity,Price,Amount{rows}")) == expected
    assert briefs(read(f"{HEADERS},Amount{rows}", types={"Stock": "auto"})) == expected


def test_symbols_and_currencies_as_people_type_them():
    statement = read(
        f"{HEADERS},Currency\n2024-01-02,buy,ab,1,2,usd.\n2024-01-03,BUY,ＡＢ,1,2,ＵＳＤ"
    )
    assert briefs(statement) == ["buy AB units=1 price=2 USD"] * 2
