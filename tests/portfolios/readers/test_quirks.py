"""Habits of public downloads and of pasted tables, each in a small input of our own."""

import json

import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import (
    asked,
    codes,
    days,
    every,
    monthly,
    only,
    refusal,
    values,
    xlsx,
)


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
@pytest.mark.parametrize("header", ["Fund|Mar 2015", "|2015-03-31", "My funds\nName|03/2015"])
@pytest.mark.parametrize("count", [1, 2])
def test_one_month_with_funds_in_rows(separator, header, count):
    text = "\n".join([header, *["Growth|1.2%", "Income|-0.4%"][:count]]).replace("|", separator)
    found = every(text, kind="return", frequency="monthly")
    expected = [("Growth", ["2015-03-31"], [0.012]), ("Income", ["2015-03-31"], [-0.004])]
    assert [(name, days(s), values(s)) for name, s in found.items()] == expected[:count]


def long_table(*names):
    rows = [b"2024-0%d-15,%s,10%d" % (at, name, at) for at, name in enumerate(names, 1)]
    return b"\n".join([b"Date,Fund,NAV", *rows])


def test_a_row_in_another_encoding_stays_with_its_fund():
    content = long_table("Öko".encode(), "Öko".encode("cp1252"), "Öko".encode())
    assert values(every(content)["Öko"]) == [101, 102, 103]
    assert "stray_bytes" in codes(read(content, answers={"encoding": "utf-8"}))


@pytest.mark.parametrize(
    ("name", "damaged"),
    [("Growth", b"Gro\xffwth"), ("Growth", b"Gr\x81wth"), ("Öko", b"\xc3ko")],
)
def test_a_stray_byte_in_a_name_is_refused(name, damaged):
    message = refusal(long_table(name.encode(), damaged, name.encode()))
    assert message.startswith("Line 3")
    assert f"damaged “{name}”" in message


def test_the_question_on_dates_spells_out_both():
    (question,) = read("Date,Close\n03/04/2020,10\n04/04/2020,11").questions
    assert "3 April 2020 (day first) or 4 March 2020 (month first)?" in question.message


@pytest.mark.parametrize("day", ["15/03/2024 17.30.00", "Friday, March 15, 2024Fri, Mar 15, 2024"])
def test_more_dates(day):
    assert days(only(f"Date\tClose\n{day}\t10")) == ["2024-03-15"]


def test_a_grid_with_short_years():
    assert days(only("Year\tJan\tFeb\tMar\n'23\t1%\t-2%\t3%"))[0] == "2023-01-31"


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("benchmark", ["FTSE 100", "IBEX 35", "MSCI Germany", "SP500 TR", "^N225", "CAC 40"]),
        ("rate", ["US 3m TR", "3-Month T-Bill"]),
        ("fund", ["iShares MSCI World", "Fidelity 500 Index", "T-Bill ETF", "US 10Y TR"]),
    ],
)
def test_a_name_suggests_a_role(role, names):
    for name in names:
        assert only(monthly(name, "1%", "-2%", "3%")).role == role, name


def test_a_dollar_sign_names_no_currency_and_says_so():
    series = only(monthly("NAV", "$10.10", "$10.20"))
    assert (series.currency, "currency_unclear" in codes(series)) == ("", True)
    assert "currency_unclear" not in codes(only(monthly("NAV (CAD)", "$10.10", "$10.20")))


def test_distributions_on_another_sheet_are_pointed_out():
    prices = [["Date", "NAV"], ["2024-01-31", 10], ["2024-02-29", 11], ["2024-03-31", 12]]
    paid = [["Ex-Date", "Distribution"], ["2024-02-15", 0.2]]
    assert "distributions_unread" in codes(read(xlsx(Prices=prices, Paid=paid)))


def test_a_yearly_dividend_on_each_month_is_not_paid_twelve_times():
    text = monthly("Price,Dividend,Earnings", *(f"{100 + at},3,7" for at in range(8)))
    assert asked(text) == "distributions"
    assert only(text, distributions="yearly").rows.distribution.tolist() == [0.25] * 8
    income = only(monthly("Price,Dividend", *(f"{100 + at},0.5" for at in range(8))))
    assert income.rows.distribution.tolist() == [0.5] * 8


def test_gains_since_the_start_are_not_taken_for_returns():
    gains = [f"{1.05**month - 1:.8%}" for month in range(12)]
    assert asked(monthly("Return", *gains)) == "returns"
    series = only(monthly("Return", *gains), returns="cumulative")
    assert (days(series)[0], values(series)) == ("2020-02-29", pytest.approx([0.05] * 11))
    assert "cumulative_returns" in codes(only(monthly("Return", *gains[1:])))


def test_excess_returns_are_pointed_out():
    assert "excess_returns" in codes(only(monthly("Excess return", "1%", "-2%")))


def test_a_statistical_office_lists_rates_with_their_attributes():
    header = "CURRENCY,CURRENCY_DENOM,OBS_VALUE,DECIMALS,UNIT_MULT"
    series = only(monthly(header, "USD,EUR,1.1,4,0", "USD,EUR,1.2,4,0"))
    assert (series.name, values(series), codes(series)) == ("EUR/USD", [1.1, 1.2], set())
    assert "unit_multiplier" in codes(only(monthly(header, "NOK,SEK,95,2,2", "NOK,SEK,96,2,2")))


def test_a_base_currency_alone_is_the_currency_of_a_fund():
    series = only(monthly("NAV,Base currency", "10,CHF", "11,CHF"))
    assert (series.role, series.currency) == ("fund", "CHF")


def test_a_second_date_that_is_only_a_label():
    rows = [
        {"date": f"2020-02-{day}", "close": day, "label": f"Feb {day}, 20", "changeOverTime": 0.1}
        for day in (18, 19)
    ]
    assert values(only(json.dumps(rows))) == [18, 19]


def test_names_two_rows_above_repeated_headers():
    text = ",Alpha,Beta\n,Last Price,Last Price\n" + monthly("PX_LAST,PX_LAST", "1,3", "2,4")
    assert {name: values(s) for name, s in every(text).items()} == {"Alpha": [1, 2], "Beta": [3, 4]}


def test_a_market_segment_is_no_name():
    text = monthly("Symbol,Series,High,Low,Close", "ACME,EQ,3,1,2", "ACME,EQ,4,2,3")
    assert only(text).name == "ACME"


def test_a_balance_gives_way_to_the_return_of_the_same_portfolio():
    series = only(monthly("Mine Return,Mine Balance", "1%,101", "-2%,5099"))
    assert (series.name, values(series)) == ("Mine", [0.01, -0.02])


def test_a_fund_with_no_losing_month_is_a_return_like_its_neighbour():
    found = every(monthly("Steady,Wild", "1.7,-2", "1.4,0.9", "0.2,-1.8", "1.5,3.5"))
    assert values(found["Steady"])[0] == 0.017


@pytest.mark.parametrize("name", ["Deutschland 10 Jahre Anleiherendite.csv", "10usy_b_d.csv"])
def test_a_quoted_yield_in_any_language_is_asked(name):
    assert read(monthly("Close", 2.05, 2.25), filename=name).questions[0].topic == "kind"
