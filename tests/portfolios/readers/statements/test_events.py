"""Mergers, write-offs, short sales and conversions, in the shapes that brokers give them."""

import pytest

from tests.portfolios.readers.statements.shorthand import briefs, codes, read

HEADER = "Date,Action,Symbol,Description,Quantity,Price,Amount"
SECTION = "Corporate Actions"


def day(*rows):
    """After a purchase, which shows that money that leaves is negative."""
    lines = [HEADER, "2024-01-02,Buy,X,X Corp,1,5,-5", *(f"2024-03-04,{row}" for row in rows)]
    statement = read("\n".join(lines))
    assert not statement.unread
    assert len({row.line for row in (*statement.lines, *statement.skipped)}) == len(rows) + 1
    return briefs(statement)[1:], codes(statement) - {"price_scaled", "cost_assumed"}


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        (["Stock Merger,B,Beta,50,,", "Stock Merger,A,Alpha,-100,,"],
         ["exchange A units=100 to_units=50 B"]),
        (["MRGS,A,Alpha,100S,,", "MRGS,B,Beta,50,,"], ["exchange A units=100 to_units=50 B"]),
        # Amounts with the sign of their units are values, and those against it are cash.
        (["MERGER MER PAYOUT,A,Alpha,-10,,-900", "MERGER MER FROM,B,Beta,5,,900"],
         ["exchange A units=10 price=90 to_units=5 B"]),
        (["Conversion (outgoing),A,Alpha,-10,90,900", "Conversion (incoming),B,Beta,5,180,-900"],
         ["exchange A units=10 price=90 to_units=5 B"]),
        (["Merger,A,Alpha,-10,,120", "Merger,B,Beta,5,,"],
         ["exchange A units=10 amount=120 to_units=5 B"]),
        (["Merger,A,Alpha,-10,,", "Merger,B,Beta,5,,", "Merger,A,Alpha,,,120",
          "Cash In Lieu,B,Beta,,,3"], ["exchange A units=10 amount=123 to_units=5 B"]),
        (["Cash Merger,A,Alpha,,,950", "Cash Merger Adj,A,Alpha,-10,,"],
         ["sell A units=10 price=95"]),
        (["Cash Merger,A,Alpha,-10,,950", "Stock Merger,B,Beta,-4,,", "Stock Merger,C,Gamma,2,,"],
         ["sell A units=10 price=95", "exchange B units=4 to_units=2 C"]),
        (["Conversion,A1,Oak Inv,-10,,", "Conversion,B1,Elm Inv,-20,,",
          "Conversion,B2,Elm Adm,7,,", "Conversion,A2,Oak Adm,3,,"],
         ["exchange A1 units=10 to_units=3 A2", "exchange B1 units=20 to_units=7 B2"]),
        # 600 and 300 of 900 are 6 and 3 of the 9 units.
        (["Exchange Out,A,Alpha,-9,,-900", "Exchange In,B,Beta,2,,600", "Exchange In,C,Cee,1,,300"],
         ["exchange A units=6 price=100 to_units=2 B",
          "exchange A units=3 price=100 to_units=1 C"]),
        (["Merger,A,Alpha,-10,,", "Merger,B,Beta,5,,-200"],
         ["sell A units=10 price=0", "buy B units=5 price=40"]),
        (["CUSIP Change,A,Alpha,-10,,", "CUSIP Change,A,Alpha,10,,"], []),
        (["Reorg,A,Alpha,-10,,", "Reorg,A,Alpha,5,,"], ["split A ratio=0.5"]),
        (["Journal,A,Alpha,-10,9,", "Journal,A,Alpha,10,9,"], []),
        (["Transfer out,A,Alpha,10,,", "Transfer in,B,The Merger Fund,5,,"],
         ["transfer_out A units=10", "transfer_in B units=5"]),
        (["Worthless Security Removal,A,Alpha,-10,,"], ["sell A units=10 price=0"]),
        (["Transfer out,A,Alpha deemed worthless,10,0.01,"], ["sell A units=10 price=0"]),
        (["Dividend (Return of capital),A,Alpha,10,0.5,5"], ["return_of_capital A amount=5"]),
        (["ADR Fee,A,Alpha,,,2", "Refund,,,,,3"], ["refund A amount=2", "refund amount=3"]),
        (["Sell Short,A,Alpha,10,9,90", "Cash Dividend,A,Alpha,,,-4", "Buy to Cover,A,,10,8,-80"],
         ["sell A units=10 price=9 short", "fee A amount=4", "buy A units=10 price=8"]),
        (["YOU SOLD OPENING TRANSACTION,A240419P45,PUT,-1,1.5,150"],
         ["sell A240419P45 units=1 price=150 short"]),
        (["Sell to Open,A240419P45,,1,1.5,"], ["sell A240419P45 units=1 price=150 short"]),
        (["YOU SOLD SHORT TERM BOND,A,Vanguard,-1,9,9"], ["sell A units=1 price=9"]),
    ],
)  # fmt: skip
def test_the_rows_of_a_day(rows, lines):
    assert day(*rows)[0] == lines


def test_what_rests_on_order_or_lacks_a_side_is_pointed_out():
    rows = ["Merger,B,Bee,5,,", "Merger,A,Ant,-1,,", "Merger,D,Doe,7,,", "Merger,C,Cat,-2,,"]
    paired = ["exchange A units=1 to_units=5 B", "exchange C units=2 to_units=7 D"]
    assert day(*rows) == (paired, {"paired_by_order"})
    assert day(rows[0]) == (["transfer_in B units=5"], {"corporate_action"})


def test_legs_days_apart_and_an_old_ticker_that_is_listed_by_its_cusip():
    statement = read(f"""
        {HEADER}
        2024-01-02,Buy,OLD,OLD MILL CORP,10,5,-50
        2024-03-04,Stock Merger,123456AB7,OLD MILL CORP XXXMANDATORY MERGER,-10,,
        2024-03-06,Stock Merger,NEW,NEW MILL,4,,
    """)
    assert briefs(statement)[1:] == ["exchange OLD units=10 to_units=4 NEW"]


def test_an_assignment_of_shares_is_not_taken_for_the_end_of_an_option():
    assert read(f"{HEADER}\n2024-03-04,Assigned,A,Alpha,100,,").unread


def test_rows_that_name_their_security_last():
    at, merged = f"{SECTION},Data,USD,2024-03-04", "OLD(US0000000001) Merged(Acquisition)"
    statement = read(f"""
        Trades,Header,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds,Code
        Trades,Data,USD,OLD,2024-01-02,10,5,-50,O
        Trades,Data,USD,SH,2024-01-02,-3,5,15,O;P
        {SECTION},Header,Currency,Date/Time,Description,Quantity,Proceeds,Value
        {at},"{merged} 1 for 2 AND USD 3 (NEW, NEW INC, US0000000002)",5,0,150
        {at},"BUY(US0000000003) Merged FOR USD 8 PER SHARE (BUY, BUY INC, US0000000003)",-2,16,-15
        {at},"{merged} 1 for 2 AND USD 3 (OLD, OLD INC, US0000000001)",-10,30,-180
    """)
    assert briefs(statement)[1:] == [
        "sell SH units=3 price=5 USD short",
        "sell BUY units=2 price=8 USD",
        "exchange OLD units=10 price=18 amount=30 to_units=5 USD NEW",
    ]


def test_the_legs_of_conversions_are_paired_by_their_rate():
    statement = read("""
        Date,Description,FX,Amount,Currency
        2024-03-04,FX Debit,,-100,EUR
        2024-03-04,FX Debit,,-200,EUR
        2024-03-04,FX Credit,1.1,220,USD
        2024-03-04,FX Credit,1.1,110,USD
        2024-03-05,FX Credit,1.1,7,USD
    """)
    assert briefs(statement) == [
        "conversion amount=100 to_amount=110 EUR USD",
        "conversion amount=200 to_amount=220 EUR USD",
    ]
    assert codes(statement) == {"conversion_alone"}


def test_a_conversion_in_one_row():
    named = [f"Currency conversion {part}" for part in ("from amount", "to amount", "fee")]
    statement = read(f"""
        Action,Time,Total,Currency (Total),{",".join(f"{n},Currency ({n})" for n in named)}
        Currency conversion,2024-03-04,-0.17,USD,100,EUR,110,USD,-0.17,USD
    """)
    assert briefs(statement) == [
        "conversion amount=100 to_amount=110 EUR USD",
        "fee amount=0.17 USD",
    ]


@pytest.mark.parametrize(
    ("headers", "cells", "price"),
    [
        ("Price,Cost Basis", "90,500", " price=50"),
        ("Price,Cost basis per share", "90,50", " price=50"),
        ("Market Price,Market Value", "90,900", ""),
    ],
)
def test_a_transfer_s_price_is_its_cost(headers, cells, price):
    statement = read(f"Date,Type,Symbol,Quantity,{headers}\n2024-03-04,Transfer in,A,10,{cells}")
    assert briefs(statement) == [f"transfer_in A units=10{price}"]


def test_ofx():
    def row(tag, code, rest):
        named = f"<SECID><UNIQUEID>{code}</SECID>"
        return f"<{tag}><DTTRADE>20240304{named}{rest}</{tag}>"

    rows = [
        row("SELLOPT", "P", "<UNITS>-1<UNITPRICE>1.5<TOTAL>150<OPTSELLTYPE>SELLTOOPEN"),
        row("CLOSUREOPT", "P", "<OPTACTION>EXPIRE<UNITS>1"),
        row("RETOFCAP", "A", "<TOTAL>12"),
        row("TRANSFER", "A", "<UNITS>10<TFERACTION>IN<AVGCOSTBASIS>500<UNITPRICE>90"),
        row("TRANSFER", "B", "<MEMO>Name change<UNITS>-4<TFERACTION>OUT"),
        row("TRANSFER", "C", "<MEMO>Name change<UNITS>4<TFERACTION>IN"),
    ]
    assert briefs(read(f"<OFX>{''.join(rows)}</OFX>")) == [
        "sell P units=1 price=150 short",
        "buy P units=1 price=0",
        "return_of_capital A amount=12",
        "transfer_in A units=10 price=50",
        "exchange B units=4 to_units=4 C",
    ]
