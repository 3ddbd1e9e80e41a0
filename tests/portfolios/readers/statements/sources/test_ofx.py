"""OFX and QFX."""

import re
from datetime import date

import pytest

from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import is_statement
from portfolios.readers.statements.statement import Security
from tests.portfolios.readers.statements.shorthand import briefs, codes, read
from tests.portfolios.readers.statements.sources.shorthand import held, reasons

FUND = "<SECID><UNIQUEID>123456789<UNIQUEIDTYPE>CUSIP</SECID>"
OFX = f"""<OFX><INVSTMTRS><CURDEF>USD<INVTRANLIST>
<BUYMF><INVBUY><INVTRAN><FITID>a<DTTRADE>20240102160000[-5:EST]</INVTRAN>{FUND}<UNITS>+010.000
<UNITPRICE>20,5<COMMISSION>1<TOTAL>-206</INVBUY></BUYMF>
<REINVEST><INVTRAN><FITID>b<DTTRADE>20240202</INVTRAN>{FUND}<TOTAL>-10<UNITS>0.5<UNITPRICE>20
</REINVEST>
<SPLIT><INVTRAN><FITID>c<DTTRADE>20240302</INVTRAN>{FUND}<NUMERATOR>3<DENOMINATOR>2</SPLIT>
<INCOME><INVTRAN><FITID>d<DTTRADE>20240402</INVTRAN>{FUND}<INCOMETYPE>DIV<TOTAL>8<WITHHOLDING>2
<CURRENCY><CURRATE>1.1<CURSYM>EUR</CURRENCY></INCOME>
<INVBANKTRAN><STMTTRN><TRNTYPE>DEBIT<DTPOSTED>20240502<TRNAMT>-50<FITID>e</STMTTRN></INVBANKTRAN>
</INVTRANLIST><INVPOS>{FUND}<UNITS>15.75</INVPOS></INVSTMTRS>
<SECINFO>{FUND}<SECNAME>A &amp; B<TICKER>AB</SECINFO></OFX>"""


@pytest.mark.parametrize("closed", [False, True])
def test_ofx(closed):
    text = re.sub(r"<(\w+)>([^<\n]+)", r"<\1>\2</\1>", OFX) if closed else OFX
    statement = read(text)
    assert is_statement(text.encode())
    assert briefs(statement) == [
        "buy AB units=10 price=20.5 fee=1 USD",
        *("dividend AB amount=10 USD", "buy AB units=0.5 price=20 USD"),
        "split AB ratio=1.5 USD",
        *("dividend AB amount=10 EUR", "tax AB amount=2 EUR"),
        "withdrawal amount=50 USD",
    ]
    assert [line.external_id for line in statement.lines][:3] == ["a", "b:dividend", "b"]
    assert statement.stated_positions == {Security("AB", "", "123456789", "A & B"): 15.75}


def test_an_ofx_file_that_is_cut_short_is_refused():
    with pytest.raises(Unreadable, match="cut short"):
        read(OFX[:200])


def record(tag, rest, code="A"):
    return f"<{tag}><DTTRADE>20240304<SECID><UNIQUEID>{code}</SECID>{rest}</{tag}>"


def ofx(*records):
    return read(f"<OFX>{''.join(records)}</OFX>")


SALE = record("SELLSTOCK", "<FITID>2<UNITS>-40<UNITPRICE>50<TOTAL>2000")


@pytest.mark.parametrize("figures", ["<UNITS>40<TOTAL>-2000", "<UNITS>-40<TOTAL>2000"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_reversal_is_left_out_with_what_it_reverses(figures, order):
    reversal = record("SELLSTOCK", f"<FITID>3<REVERSALFITID>2<UNITPRICE>50{figures}")
    statement = ofx(*[SALE, reversal][::order])
    assert (statement.lines, statement.unread, len(statement.skipped)) == ([], [], 2)


@pytest.mark.parametrize(
    ("rest", "reason"),
    [("9<UNITS>40<TOTAL>-2000", "not in this file"), ("2<UNITS>10<TOTAL>-500", "not the same")],
)
def test_a_reversal_that_matches_nothing_is_asked_about(rest, reason):
    statement = ofx(SALE, record("SELLSTOCK", f"<FITID>3<REVERSALFITID>{rest}"))
    assert briefs(statement) == ["sell A units=40 price=50"]
    assert reason in reasons(statement)[0]


def test_a_sale_with_both_signs_turned_round_is_no_second_sale():
    assert ofx(SALE, record("SELLSTOCK", "<UNITS>40<UNITPRICE>50<TOTAL>-2000")).lines == []


def test_a_correction_replaces_a_bank_transaction():
    wrong = "<STMTTRN><DTPOSTED>20240304<FITID>1<TRNAMT>500</STMTTRN>"
    right = "<STMTTRN><DTPOSTED>20240305<TRNAMT>50<CORRECTFITID>1<CORRECTACTION>REPLACE</STMTTRN>"
    assert briefs(ofx(wrong, right)) == ["deposit amount=50"]


@pytest.mark.parametrize(
    ("figures", "lines"),
    [
        ("15<NEWUNITS>1<DENOMINATOR>10", ["split A ratio=0.1", "sell A units=0.5 price=500"]),
        (
            "14<NEWUNITS>4<DENOMINATOR>3",
            ["split A ratio=0.2857142857", "return_of_capital A amount=250"],
        ),
    ],
)
def test_cash_in_lieu_of_a_fraction(figures, lines):
    assert briefs(ofx(record("SPLIT", f"<NUMERATOR>1<FRACCASH>250<OLDUNITS>{figures}"))) == lines


@pytest.mark.parametrize(
    ("tag", "figures", "kinds"),
    [
        ("BUYDEBT", "10000<TOTAL>-9855", ("buy", "fee")),
        ("BUYDEBT", "10000<TOTAL>-9905", ("buy", "fee")),
        ("SELLDEBT", "-10000<TOTAL>9845", ("sell", "interest")),
        ("SELLDEBT", "-10000<TOTAL>9895", ("sell", "interest")),
    ],
)
def test_accrued_interest_within_the_total_or_beside_it(tag, figures, kinds):
    statement = ofx(record(tag, f"<UNITPRICE>98.5<COMMISSION>5<ACCRDINT>50<UNITS>{figures}"))
    assert briefs(statement) == [
        f"{kinds[0]} A units=10000 price=0.985 fee=5",
        f"{kinds[1]} A amount=50",
    ]


BOND = "<DEBTINFO><SECINFO><UNIQUEID>A</SECINFO><PARVALUE>1000</DEBTINFO>"
QUOTE = "<SECINFO><UNIQUEID>A<UNITPRICE>60</SECINFO>"


@pytest.mark.parametrize(
    ("figures", "listed", "price", "notes"),
    [
        ("10<AVGCOSTBASIS>500", QUOTE, "10 price=50", set()),
        ("10<AVGCOSTBASIS>50", QUOTE, "10 price=50", set()),
        ("10<AVGCOSTBASIS>50", "", "10 price=50", {"cost_per_unit"}),
        ("5000<AVGCOSTBASIS>97<UNITPRICE>99", BOND, "5000 price=0.97", set()),
        ("5000<AVGCOSTBASIS>4850<UNITPRICE>99", BOND, "5000 price=0.97", set()),
    ],
)
def test_a_transfers_cost(figures, listed, price, notes):
    statement = ofx(record("TRANSFER", f"<TFERACTION>IN<UNITS>{figures}"), listed)
    assert (briefs(statement), codes(statement)) == ([f"transfer_in A units={price}"], notes)


def test_positions_alone():
    def position(kind, code, rest):
        return f"<POS{kind}><INVPOS><UNIQUEID>{code}{rest}</INVPOS></POS{kind}>"

    statement = ofx(
        "<DTASOF>20240315120000<CURDEF>USD<ACCTID>7",
        position("DEBT", "B", "<UNITS>5000<UNITPRICE>99<MKTVAL>4950"),
        position("OPT", "P", "<POSTYPE>SHORT<UNITS>2<UNITPRICE>1.5<MKTVAL>450"),
        position("STOCK", "S", "<UNITS>3<UNITPRICE>10<MKTVAL>30<CURRENCY><CURSYM>EUR</CURRENCY>"),
        position("STOCK", "W", "<UNITS>3<UNITPRICE>10<MKTVAL>80"),
        "<INVBAL><AVAILCASH>12.5</INVBAL>",
        "<OPTINFO><SECINFO><UNIQUEID>P</SECINFO><SHPERCTRCT>150</OPTINFO>",
    )
    assert held(statement) == [
        *("7: B 5000 value=4950 USD per_100", "7: P -2 value=-450 USD"),
        *("7: S 3 value=30 EUR", "7: cash 12.5 value=12.5 USD"),
    ]
    assert {one.day for one in statement.holdings} == {date(2024, 3, 15)}
    assert reasons(statement) == ["Its units × price is not its value."]


def test_cash_that_is_also_a_position_counts_once():
    fund = "<INVPOS><UNIQUEID>M<UNITS>12.5<UNITPRICE>1<MKTVAL>12.5</INVPOS>"
    assert held(ofx(fund, "<AVAILCASH>12.50")) == ["M 12.5 value=12.5"]
