"""Lists of holdings. Every file is invented, in the layout of the broker that is named."""

import random
from datetime import date
from decimal import Decimal

import pytest

from portfolios.domain.display import plain
from portfolios.readers.statements import is_statement, read_statement
from tests.portfolios.readers.statements.shorthand import briefs, codes, read
from tests.portfolios.readers.statements.sources.shorthand import held, reasons

FIDELITY = """Account Number,Account Name,Symbol,Description,Quantity,Last Price,Last Price Change,\
Current Value,Today's Gain/Loss Dollar,Total Gain/Loss Dollar,Percent Of Account,Cost Basis Total,\
Average Cost Basis,Type
Z1,Roth,CORXX**,HELD IN MONEY MARKET,,,,$412.50,,,2%,,,Cash,
Z1,Roth,ZORB,ZORB TOTAL MARKET,20,$30.10,+$1.20,$602.00,+$24.00,+$182.00,30%,$420.00,$21.00,Cash,
Z1,Roth, -ZORB250117C40,ZORB JAN 17 2025 $40 CALL,-2,$1.50,,-$300.00,,+$99.00,,$399.00,$2.00,Margin,
Z1,Roth,Pending Activity,,,,$-50.00,,,,,,,
Z2,Joint,912828XX0,UNITED STATES TREAS 1.375%,1000,$99.10,,$991.00,,--,,--,--,Cash,

"The data in this spreadsheet, as of 01/02/2020, is provided to you solely for your use, and is \
not for distribution. It is meant for information alone, and is not an offer to sell or to buy \
anything at all."

"Date downloaded 03/04/2024 3:32 PM ET"
"""
SCHWAB = """"Positions for All-Accounts as of 10:32 AM ET, 2024/03/15"

"Roth IRA ...456"
"Symbol","Description","Qty (Quantity)","Price","Price Chng $ (Price Change $)",\
"Mkt Val (Market Value)","Cost Basis","Gain $ (Gain/Loss $)","Ratings","Security Type",
"QUIL","QUILLON INC","100","$27.50","$0.10","$2,750.00","$2,100.00","$650.00","B","Equity",
"Cash & Cash Investments","--","--","--","--","$34.56","--","--","--","Cash and Money Market",
"Account Total","--","--","--","--","$2,784.56","$2,100.00","$650.00","--","--",

"Individual ...789"
"Symbol","Description","Qty (Quantity)","Price","Price Chng $ (Price Change $)",\
"Mkt Val (Market Value)","Cost Basis","Gain $ (Gain/Loss $)","Ratings","Security Type",
"QUIL","QUILLON INC","2","$27.50","$0.10","$55.00","Incomplete","N/A","B","Equity",
"Account Total","--","--","--","--","$55.00","--","--","--","--",
"""
DEGIRO = """CASH & CASH FUND & FTX CASH (EUR),,,,EUR,"150,00","150,00"
ZORB WORLD,IE0000000022,10,"81,00",EUR,"810,00","810,00"
QUILLON,US0000000011,3,"110,00",USD,"330,00","304,15"
BRIT PLC,GB0000000033,200,"55,50",GBX,"11100,00","130,10"
"""
DEGIRO_HELD = [
    *("cash 150 value=150 EUR", "IE0000000022 10 value=810 EUR"),
    *("US0000000011 3 value=330 USD", "GB0000000033 200 value=111 GBP"),
]
IBKR = """Statement,Header,Field Name,Field Value
Statement,Data,Period,"January 1, 2024 - March 15, 2024"
Statement,Data,WhenGenerated,"2024-03-20, 09:47:33 EDT"
Account Information,Header,Field Name,Field Value
Account Information,Data,Account,U123
Forex Balances,Header,Asset Category,Currency,Description,Quantity,Cost Price,Close Price,Value
Forex Balances,Data,Forex,USD,CAD,100,0.7,0.75,75
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Open,Quantity,Mult,\
Cost Price,Cost Basis,Close Price,Value,Unrealized P/L,Code
Open Positions,Data,Summary,Stocks,CAD,ZORB,-,15,1,50,750,49,735,-15,
Open Positions,Data,Lot,Stocks,CAD,ZORB,"2023-07-07, 15:39:46",15,,50,750,49,735,-15,ST
Open Positions,Total,,Stocks,CAD,,,,,,750,,735,-15,
Open Positions,Total,,Stocks,USD,,,,,,562.5,,551.25,-11.25,
Open Positions,Data,Summary,Options,USD,QUIL 20DEC24 60 C,-,-2,100,8.6,-1720,6.4,-1280,440,
Open Positions,Total,,Options,USD,,,,,,-1720,,-1280,440,
"""
LAYOUTS = {
    "fidelity": (
        FIDELITY,
        [
            *("Z1: cash 412.5 value=412.5", "Z1: ZORB 20 value=602 cost=420"),
            *("Z1: ZORB250117C40 -2 value=-300 cost=-399", "Z1: cash -50 value=-50"),
            "Z2: 912828XX0 1000 value=991 per_100",
        ],
        date(2024, 3, 4),
    ),
    "schwab": (
        SCHWAB,
        [
            "Roth IRA ...456: QUIL 100 value=2750 cost=2100",
            "Roth IRA ...456: cash 34.56 value=34.56",
            "Individual ...789: QUIL 2 value=55",
        ],
        date(2024, 3, 15),
    ),
    **{
        f"degiro {language}": (f"{headers}\n{DEGIRO}", DEGIRO_HELD, None)
        for language, headers in {
            "nl": "Product,Symbool/ISIN,Aantal,Slotkoers,Lokale waarde,,Waarde in EUR",
            "en": "Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR",
            "de": "Produkt,Symbol/ISIN,Anzahl,Schlußkurs,Wert,,Wert in EUR",
            "fr": "Produit,Ticker/ISIN,Quantité,Clôture,Devise,,Montant en EUR",
            "it": "Prodotto,Codice,Quantità,Ultimo,Valore,,Valore in EUR",
            "es": "Producto,Symbol/ISIN,Cantidad,Precio de,Valor local,,Valor en EUR",
        }.items()
    },
    "degiro with the currency in the cell": (
        """Product,Symbool/ISIN,Aantal,Slotkoers,Lokale waarde,Waarde in EUR
        CASH & CASH FUND (EUR),,,,EUR 1.50,"1,50"
        QUILLON,US0000000011,3,"110,00",USD 330.00,"304,15\"""",
        ["cash 1.5 value=1.5 EUR", "US0000000011 3 value=330 USD"],
        None,
    ),
    "interactive brokers": (
        IBKR,
        [
            "U123: ZORB 15 value=735 cost=750 CAD",
            "U123: QUIL 20DEC24 60 C -2 value=-1280 cost=-1720 USD",
        ],
        date(2024, 3, 15),
    ),
    "ing": (
        """Depotübersicht vom 07.08.2024 21:28
        Depotnummer;8001

        ISIN;Wertpapiername;Stück/Nominale;Einheitskennzeichen;Einstandskurs;Währung;Einstandswert;\
Währung;Bewertungskurs;Währung;Zeit;Handelsplatz;Kurswert;Währung;Gewinn/Verlust;Währung
        US0000000001;ZORB;10;Stück;150,00;EUR;1.500,00;EUR;173,00;EUR;21:28 Uhr;Xetra;1.730,00;EUR;\
230,00;EUR
        DE0000000002;BUND 29;2.000;EUR;90,00%;;1.800,00;EUR;98,50%;;21:28 Uhr;Xetra;1.970,00;EUR;\
170,00;EUR
        ;;;;;Depot-Gesamtwert;3.300,00;EUR;;;;;3.700,00;EUR;400,00;EUR""",
        [
            "8001: US0000000001 10 value=1730 cost=1500 EUR",
            "8001: DE0000000002 2000 value=1970 cost=1800 EUR per_100",
        ],
        date(2024, 8, 7),
    ),
    "hargreaves lansdown": (
        """Spreadsheet created at,14-05-2024 01:38
        Stock value:,"1,981.44"

        Code,Stock,Units held,Price (pence),Value (£),Cost (£),Gain/loss (£),Gain/loss (%)
        ZRB,Zorb Trust,192,"1,032.00","1,981.44","2,012.36",-30.92,-1.54
        ,Totals,,,"1,981.44","2,012.36",-30.92,-1.54""",
        ["ZRB 192 value=1981.44 cost=2012.36 GBP"],
        date(2024, 5, 14),
    ),
    "e*trade": (
        """Account Summary
        Account,Net Account Value,Total Gain $,Day's Gain Unrealized $,Cash Purchasing Power
        Brokerage -1234,650.00,95.05,2.00,150.00

        Symbol,Last Price $,Change $,Quantity,Price Paid $,Day's Gain $,Total Gain $,Value $
        ZORB,50.00,0.20,10,40.495,2.00,95.05,500.00
        CASH,,,,,,,150.00,
        TOTAL,,,,404.95,2.00,95.05,650.00,

        Generated at Mar 15 2024 04:10 PM ET""",
        ["ZORB 10 value=500 cost=404.95", "cash 150 value=150"],
        date(2024, 3, 15),
    ),
    "wealthsimple": (
        """Account Number,Symbol,Quantity,Position Direction,Market Price,Market Price Currency,\
Book Value (CAD),Book Value Currency (CAD),Book Value (Market),Book Value Currency (Market),\
Market Value,Market Value Currency,Market Unrealized Returns,Market Unrealized Returns Currency
        H1,ZORB,7,LONG,105.00,CAD,700.00,CAD,700.00,CAD,735.00,CAD,35.00,CAD
        H1,QUIL,2,SHORT,20.00,USD,67.50,CAD,50.00,USD,40.00,USD,10.00,USD

        "As of 2024-05-11 10:11 GMT-04:00\"""",
        ["H1: ZORB 7 value=735 cost=700 CAD", "H1: QUIL -2 value=-40 cost=-50 USD"],
        date(2024, 5, 11),
    ),
    "boursorama": (
        """name;isin;quantity;buyingPrice;lastPrice;intradayVariation;amount;lastMovementDate
        ZORB;FR0000000001;11,00;35,80;40,10;1,13;441,10;02/01/2024""",
        ["FR0000000001 11 value=441.1 cost=393.8"],
        None,
    ),
    "avanza, whose values are in kronor whatever the row's currency": (
        """Namn;Kortnamn;Volym;Marknadsvärde;GAV (SEK);GAV;Valuta;Typ
        Zorb B;ZORB B;14;3506,67;200,50;200,50;SEK;STOCK
        Quillon;QUIL;2;2388,20;1000,00;100,00;USD;STOCK""",
        ["ZORB B 14 value=3506.67 cost=2807 SEK", "QUIL 2 cost=2000 SEK"],
        None,
    ),
    "only units": ("Ticker,Shares\nZORB,10\nQUIL,2.5", ["ZORB 10", "QUIL 2.5"], None),
    "a column of the one day": (
        "Date,Symbol,Quantity,Market value\n2024-03-15,ZORB,10,500\n2024-03-15,QUIL,1,20",
        ["ZORB 10 value=500", "QUIL 1 value=20"],
        date(2024, 3, 15),
    ),
    "a value converted at a rate": (
        "Symbol,Units,Price,Currency,FX rate,Value (EUR)\nZORB,10,50,USD,1.25,400",
        ["ZORB 10 value=400 EUR"],
        None,
    ),
    "funds with the names of totals and of cash": (
        "Symbol,Name,Shares,Price,Value\nTOTL,Total,2,40,80\nCASH,Cash Corp,3,50,150",
        ["TOTL 2 value=80", "CASH 3 value=150"],
        None,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_list_of_holdings(name):
    text, expected, day = LAYOUTS[name]
    statement = read(text)
    assert (held(statement), reasons(statement), statement.questions) == (expected, [], [])
    assert {holding.day for holding in statement.holdings} == {day}
    assert is_statement(text.encode())
    assert statement.lines == []


def test_every_row_is_accounted_for():
    statement = read(SCHWAB)
    assert [one.line for one in statement.holdings] == [5, 6, 11]
    assert [row.line for row in statement.skipped] == [1, 3, 7, 9, 12]
    proof = statement.proof
    assert (proof.rows, proof.confirmed, proof.contradicted) == (3, 3, 0)
    assert proof.unused == ("Price Chng $ (Price Change $)",)


def test_transactions_beneath_the_positions_keep_their_lines():
    statement = read(
        """Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,
        111,ZORB TOTAL MARKET ETF,ZORB,110,20.00,2200.00,


        Account Number,Trade Date,Transaction Type,Symbol,Shares,Share Price,Net Amount,
        111,03/15/2024,Buy,ZORB,10.0,19.00,-190.00,"""
    )
    assert held(statement) == ["111: ZORB 110 value=2200"]
    assert (briefs(statement), statement.lines[0].line) == (["buy ZORB units=10 price=19"], 6)


def test_a_title_does_not_set_the_positions_apart_from_the_trades():
    statement = read(
        IBKR + "Trades,Header,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds\n"
        'Trades,Data,CAD,ZORB,"2024-02-01, 10:00:00",5,50,-250'
    )
    assert {one.account for one in [*statement.holdings, *statement.lines]} == {""}
    assert (len(statement.holdings), len(statement.lines), statement.unread) == (2, 1, [])


@pytest.mark.parametrize(
    ("headers", "cells", "cost"),
    [
        ("Price,Cost basis", "50,400", 400),
        ("Price (pence),Cost (£)", "150,14", 14),
        # Only the gain shows that units which cost 400 each have lost most of their value.
        ("Value,Cost basis,Gain/loss", "500,400,-3500", 4000),
        ("Value,Paid,Gain/loss", "500,400,100", 400),
        ("Value,Average cost", "500,400", 4000),
        ("Cost,Cost basis", "40,400", 400),
    ],
)
def test_a_cost_is_for_one_unit_or_for_all(headers, cells, cost):
    statement = read(f"Symbol,Shares,{headers}\nZORB,10,{cells}")
    assert (statement.holdings[0].cost, codes(statement)) == (cost, set())


def test_a_cost_that_nothing_bears_out_is_asked_about():
    assert read("Symbol,Shares,Price,Cost basis\nZORB,10,50,40").holdings[0].cost == 400
    text = "Symbol,Shares,Cost basis\nZORB,10,400"
    assert [question.topic for question in read(text).questions] == ["cost"]
    assert [read(text, {"cost": of}).holdings[0].cost for of in ("each", "all")] == [4000, 400]


GOOD = "Symbol,Shares,Price,Value,Cost,Gain/loss\nAA,10,5,50,40,10\nBB,2,5,10,8,2\nCC,4,5,20,9,11\n"


@pytest.mark.parametrize(
    ("row", "reason", "contradicted"),
    [
        ("DD,10,5,70,60,10", "units × price", 1),
        ("DD,10,5,5000,4000,1000", "units × price", 1),
        ("DD,1000,5,50,40,10", "units × price", 1),
        ("BOND,1000,5,50,40,10", "units × price", 1),
        ("DD,10,5,50,40,30", "not its gain", 1),
        ("DD,10,5,-50,40,10", "negative", 1),
        ("Total,,,95,,", "worth 80.00, and not 95.00", 1),
        ("DD,ten,5,50,40,10", "not a number", 0),
        ("DD,,,50,40,10", "no units", 0),
        ("DD,1,000,5,5000,40,10", "shifted", 0),
        ("CC,4,5,20,9,11", "may sum them up", 0),
    ],
)
def test_a_row_that_does_not_add_up_is_asked_about(row, reason, contradicted):
    statement = read(GOOD + row)
    assert [one.security.label for one in statement.holdings] == ["AA", "BB", "CC"]
    assert reason in reasons(statement)[0]
    assert (len(statement.unread), statement.proof.contradicted) == (1, contradicted)


@pytest.mark.parametrize(
    ("rows", "units"),
    [
        ("AA,10,5,50,40\nAA,6,5,30,25\nAA,4,5,20,15", [10]),
        ("AA,6,5,30,25\nAA,4,5,20,15\nAA,10,5,50,40", [10]),
        ("AA,10,5,50,40\n,6,5,30,25\n,4,5,20,15", [10]),
        ("AA,10,5,50,31\nAA,6,5,30,25\nAA,4,5,20,15", [10, 6, 4]),
    ],
)
def test_a_summary_and_its_lots_are_not_both_held(rows, units):
    statement = read(f"Symbol,Shares,Price,Value,Total cost\n{rows}")
    assert ([one.units for one in statement.holdings], statement.unread) == (units, [])


def test_a_second_table_of_the_same_positions_is_asked_about():
    statement = read("Symbol,Shares,Value\nAA,10,50\n\nSymbol,Shares,Price\nAA,10,5\nBB,1,5")
    assert held(statement) == ["AA 10 value=50", "BB 1 value=5"]
    assert "may repeat" in reasons(statement)[0]


@pytest.mark.parametrize("name", ["Zorb Core Equity", "Zorb Total Market"])
def test_a_fund_without_units_is_neither_cash_nor_a_total(name):
    statement = read(f"Symbol,Name,Shares,Value\nZORB,{name},,500\nAA,A,1,5")
    assert (held(statement), reasons(statement)) == (
        ["AA 1 value=5"],
        ["It has a value but no units."],
    )


def test_a_day_that_could_be_either_is_asked():
    text = "Holdings as of 03/04/2024\nTicker,Shares,Value\nZORB,10,50"
    assert [question.topic for question in read(text).questions] == ["date_order"]
    assert read(text, {"date_order": "dmy"}).holdings[0].day == date(2024, 4, 3)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Symbol,Shares,NAV\n2024-01-02,ZORB,1000,10.1\n2024-01-03,ZORB,1010,10.2",
        "As of,Symbol,Shares,Market value\n2024-01-31,ZORB,10,100\n2024-02-29,ZORB,10,110",
        "Ticker,Name,Weight (%),Price\nZORB,Zorb,60.5,10\nQUIL,Quillon,39.5,20",
        "Ticker,Sector,Market Value,Weight (%),Shares,Price\nZORB,Energy,1000,60.5,100,10",
        "Shares Outstanding,5000\n\nTicker,Shares,Price,Value\nZORB,100,10,1000",
        "Symbol,Current Price,Trade Date,Purchase Price,Quantity\nZORB,55.1,20220314,40,10",
        "Symbol,Acquired,Quantity,Price,Market value,Cost\nZORB,03/14/2022,10,5,50,40",
        "Date,Symbol,Quantity,Price\n2024-01-02,ZORB,10,5\n2024-01-02,QUIL,1,7",
        "When,Symbol,Quantity,Price,Value\n20240102,ZORB,10,5,50",
        "Type,Symbol,Quantity,Price,Value\nBuy,ZORB,10,5,50",
        "What,Symbol,Quantity,Price,Value\nKauf,ZORB,10,5,50\nVerkauf,QUIL,1,5,5",
        "Symbol,Quantity,Price,Commission\nZORB,10,5,1",
        "Symbol,Quantity,Price\nZORB,10,5\nZORB,-4,6",
        "Symbol,Pay date,Quantity,Gross amount\nZORB,2024-01-02,10,5",
        "Symbol,Quantity,Cost basis,Proceeds,Gain/loss\nZORB,3,50,70,20",
        "Description,Amount\nRent,500\nFood,80",
    ],
)
def test_other_tables_are_not_holdings(text):
    assert read(text).holdings == []


@pytest.mark.parametrize("seed", range(60))
def test_known_holdings_read_back_from_a_random_layout(seed):
    rng = random.Random(seed)
    unknown = rng.choice(["Shares", "Price", "Market value", "Total cost", ""])
    headers = ["Symbol", "Shares", "Price", "Market value", "Total cost", "Gain/loss", "Score", "X"]
    rows, expected = [], []
    for symbol in rng.sample(["AA", "BB", "CC", "DD", "EE", "FF"], rng.randint(2, 6)):
        units, price, cost, *decoys = (Decimal(rng.randint(101, 99_999)) / 100 for _ in range(5))
        value = round(units * price, 2)
        rows.append([symbol, units, price, value, cost, value - cost, *decoys])
        expected.append(f"{symbol} {plain(units)} value={plain(value)} cost={plain(cost)}")
    marks, order = str.maketrans(*rng.choice([",,", (",.", ".,")])), rng.sample(range(8), 8)
    table = [["Zzz" if header == unknown else header for header in headers]]
    table += [[row[0], *(f"{n:,.2f}".translate(marks) for n in row[1:])] for row in rows]
    text = "\n".join(";".join(row[at] for at in order) for row in table)
    assert held(read_statement(text.encode())) == expected


def test_dated_lots_and_a_price_paid_without_commission():
    statement = read("""
        Symbol,Last price,Quantity,Price paid,Total gain,Value
        AA,10,30,8,60,300
        01/16/2018,10,10,8,20,100
        02/16/2018,10,20,8,40,200
        AA,10,100,9,95,1000
        03/16/2018,10,100,9,95,1000
    """)
    assert [(one.units, one.cost) for one in statement.holdings] == [(30, 240), (100, 905)]
