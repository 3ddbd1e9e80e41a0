"""QIF's investment accounts. In these tests, a bar stands for the end of a line."""

from datetime import date

import pytest

from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import is_statement
from tests.portfolios.readers.statements.shorthand import briefs, codes, read
from tests.portfolios.readers.statements.sources.shorthand import reasons

QIF = """!Option:AutoSwitch|!Account|NBank|TBank|^|NBroker|TInvst|^|!Clear:AutoSwitch
!Type:Security|NZorb Corp|SZORB|TStock|^
!Account|NBank|TBank|^|!Type:Bank|D3/14'24|T-500.00|L[Broker]|^
!Account|NBroker|TInvst|^|!Type:Invst |D3/14'24|NBuy|YZorb Corp|I12 1/2|Q1,000|T12,500.00|^^
!Account|NPension|TInvst|^|!Type:Invst|D4/ 1' 5|NDiv|YZorb Corp|U5.00|T5.00|^
!Type:Prices|"ZORB",13," 4/ 1'24"|^""".replace("|", "\n")


def qif(*records, day="3/15'24", **answers):
    text = "|".join(f"D{day}|{record}|^" for record in records)
    return read(f"!Type:Invst|{text}".replace("|", "\n").replace("¦", "|"), answers)


def test_accounts_and_securities():
    statement = read(QIF)
    assert is_statement(QIF.encode())
    assert briefs(statement) == ["dividend ZORB amount=5", "buy ZORB units=1000 price=12.5"]
    assert [(line.account, line.date) for line in statement.lines] == [
        ("Pension", date(2005, 4, 1)),
        ("Broker", date(2024, 3, 14)),
    ]
    assert [row.reason for row in statement.skipped] == ["It is not in an investment account."]


TRADE = "YAB|I10|Q5|O1"
ACTIONS = {
    f"NBuy|{TRADE}|T51": ["buy AB units=5 price=10 fee=1"],
    f"NBuy|{TRADE}|T-51": ["buy AB units=5 price=10 fee=1"],
    f"NBuy|{TRADE}": ["buy AB units=5 price=10 fee=1"],
    f"NBuyX|{TRADE}|T51|L[Bank]|$51": ["buy AB units=5 price=10 fee=1", "deposit amount=51"],
    f"NSellX|{TRADE}|T49|L[Bank]": ["sell AB units=5 price=10 fee=1", "withdrawal amount=49"],
    f"NShtSell|{TRADE}|T49": ["sell AB units=5 price=10 fee=1 short"],
    f"NCvrShrt|{TRADE}|T51": ["buy AB units=5 price=10 fee=1"],
    "NBuy|YAB|I10|Q5|O-0.01|T49.99": ["buy AB units=5 price=10", "refund AB amount=0.01"],
    "NDivX|YAB|T3|L[Bank]": ["dividend AB amount=3", "withdrawal amount=3"],
    **{f"N{word}|YAB|T3": ["dividend AB amount=3"] for word in ("CGLong", "CGMid", "CGShort")},
    **{
        f"NReinv{word}|YAB|I10|Q0.3|T3": ["dividend AB amount=3", "buy AB units=0.3 price=10"]
        for word in ("Div", "Lg", "Md", "Sh")
    },
    "NReinvInt|YAB|Q3|T3": ["interest AB amount=3", "buy AB units=3 price=1"],
    "NIntInc|T3": ["interest amount=3"],
    "NMiscInc|T3": ["interest amount=3"],
    "NMiscExp|T3": ["fee amount=3"],
    "NMiscExp|T-3": ["refund amount=3"],
    "NMiscExpX|T3|LTax:Foreign¦[Bank]": ["tax amount=3", "deposit amount=3"],
    "NMargInt|T3": ["fee amount=3"],
    "NRtrnCap|YAB|T3": ["return_of_capital AB amount=3"],
    "NShrsIn|YAB|I10|Q5|T51|O1": ["transfer_in AB units=5 price=10.2"],
    "NShrsIn|YAB|Q5": ["transfer_in AB units=5"],
    "NShrsOut|YAB|I10|Q5": ["transfer_out AB units=5"],
    "NStkSplit|YAB|Q12.5": ["split AB ratio=1.25"],
    **{f"N{word}|T3|L[Bank]": ["deposit amount=3"] for word in ("XIn", "ContribX", "Cash")},
    **{f"N{word}|T3|L[Bank]": ["withdrawal amount=3"] for word in ("XOut", "WithdrwX")},
    "NCash|T-3|L[Fee account]": ["withdrawal amount=3"],
    "NCash|T-3|LBank Chrg": ["fee amount=3"],
    "NCash|T3|LInterest Inc": ["interest amount=3"],
    "NBuy|YAB|I10,50|Q1.000|T10.500,00": ["buy AB units=1000 price=10.5"],
}


@pytest.mark.parametrize("record", ACTIONS)
def test_an_action(record):
    statement = qif(record)
    assert (briefs(statement), statement.unread) == (ACTIONS[record], [])


def test_a_reinvestment_beside_a_dividend_has_its_own_income():
    statement = qif("NDiv|YAB|T30", "NReinvLg|YAB|I10|Q2|T20")
    assert [line.amount for line in statement.lines] == [30, 20, None]


def test_the_prices_around_a_split_test_its_ratio():
    before, after = "NBuy|YAB|I100|Q1|T100", "NBuy|YAB|I52|Q1|T52"
    assert codes(qif(before, "NStkSplit|YAB|Q20", after)) == set()
    assert codes(qif(before, "NStkSplit|YAB|Q20")) == {"split_per_10"}
    assert "speak against" in reasons(qif(before, "NStkSplit|YAB|Q2", after))[0]


def test_the_order_of_day_and_month_is_asked():
    assert [question.topic for question in qif("NXIn|T3", day="3/ 4'24").questions] == [
        "date_order"
    ]
    assert qif("NXIn|T3", day="3/ 4'24", date_order="dmy").lines[0].date == date(2024, 4, 3)


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        ("NExercise|YAB|Q5", "not a known action"),
        ("NDiv|YAB|Tfive", "not a number"),
        ("NDiv|YAB|T5|D3/16'24|NDiv|YAB|T6", "run together"),
    ],
)
def test_what_is_unclear_is_asked_about(record, reason):
    statement = qif(record)
    assert (statement.lines, reason in reasons(statement)[0]) == ([], True)


def test_a_file_that_ends_within_a_figure():
    assert "cut short" in reasons(read("!Type:Invst\nD3/15'24\nNXIn\nT50"))[0]


def test_a_bank_account_alone_is_refused():
    with pytest.raises(Unreadable, match="investment account"):
        read("!Type:Bank\nD3/15'24\nT-5\n^")
