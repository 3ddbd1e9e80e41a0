"""Rates per year or per period, dividends, and what an answer does."""

import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import asked, codes, every, monthly, only, refusal, values

SMALL = (0.0031, 0.00317, 0.00324)
FUNDS = (1.2, -2.5, 0.8)


def beside_fund(header, *cells):
    return monthly(f"Fund,{header}", *map("{},{}".format, FUNDS, cells))


def test_a_rate_that_the_file_calls_monthly_is_a_return():
    text = "This file holds monthly Treasury bill rates.\n" + monthly("Risk Free Rate", *SMALL)
    series = only(text, unit="fraction")
    assert (series.kind, series.role, values(series)[0]) == ("return", "rate", 0.0031)
    assert only(text, unit="fraction", kind="yield").kind == "yield"
    assert only(text, unit="fraction", rate="year").kind == "yield"


def test_a_low_bill_rate_is_asked_and_a_high_one_is_per_year():
    low = monthly("T-bill", "0.31%", "0.32%", "0.33%")
    assert asked(low) == "rate"
    assert [only(low, rate=rate).kind for rate in ("year", "period")] == ["yield", "return"]
    assert only(monthly("T-bill", 4.31, 4.32, 4.33)).kind == "yield"
    assert only(monthly("T-bill yield", 0.31, 0.32, 0.33)).kind == "yield"


def test_a_twelfth_of_the_rate_beside_it_is_per_month():
    found = every(monthly("Yield,T-bill", "4.8%,0.40%", "4.92%,0.41%", "5.04%,0.42%"))
    assert [series.kind for series in found.values()] == ["yield", "return"]


def test_cash_beside_funds_that_would_earn_too_much_is_asked():
    assert asked(monthly("Fund,RF", "1%,0.9%", "-2%,0.95%", "1%,3.5%")) == "rate"
    assert asked(beside_fund("Risk-free rate", 0.4, 0.41, 0.42)) == "rate"


def test_an_overnight_index_is_a_rate():
    assert only(monthly("Sterling overnight index average (SONIA)", 4.4, 4.5, 4.4)).kind == "yield"


def test_a_yield_borrows_its_unit_only_along_a_curve():
    cells = ("4.1,0.021", "4.2,0.022", "4.3,0.023")
    text = monthly("Long Interest Rate,Excess Yield", *cells)
    assert asked(text) == "unit"
    assert [values(one)[0] for one in every(text, unit="fraction").values()] == [0.041, 0.021]
    assert "answer_limited" in codes(read(text, answers={"unit": "fraction"}))
    assert values(every(monthly("10 Yr,1 Mo", *cells))["1 Mo"])[0] == 0.00021


def test_an_answer_that_names_a_column_holds_whatever_the_file_shows():
    text = beside_fund("Other", 2.2, -1.5, 0.7)
    found = every(text, unit="other=percent; Fund=omit")
    assert list(found) == ["Other"]
    assert every(monthly("A,B", "50,60", "51,61"), kind="B=yield")["B"].kind == "yield"
    assert "no column “oak”" in refusal(text, unit="Oak=percent")


def test_basis_points_do_not_overrule_an_answer():
    assert values(only(monthly("Return (bps)", 0.01, -0.02), unit="fraction")) == [0.01, -0.02]


@pytest.mark.parametrize(
    ("topic", "text"),
    [
        ("kind", beside_fund("Odd", 3.08, 3.07, 3.06)),
        ("unit", beside_fund("Odd yield", 0.05, 0.04, 0.03)),
        ("rate", beside_fund("Risk-free rate", 0.4, 0.41, 0.42)),
        ("repeated", monthly("Fund,Odd", "50,60", "51,61") + "\n2020-02,51,62"),
        ("decimal", monthly("Fund;Odd", "50;1.234", "51;1.235", separator=";")),
    ],
)
def test_a_question_about_a_column_offers_to_leave_it_out(topic, text):
    (question,) = read(text).questions
    assert (question.topic, question.options[-1].label) == (topic, "Leave it out")
    reading = read(text, answers={topic: question.options[-1].value})
    assert [series.name for series in reading.series] == ["Fund"]
    assert "left_out" in codes(reading)
    again = {choice.topic: choice.chosen for choice in reading.choices}
    assert list(every(text, **again)) == ["Fund"]


def test_leaving_out_the_only_column_says_so():
    assert "left out" in refusal(monthly("Value", 3.08, 3.07, 3.06), kind="omit")


@pytest.mark.parametrize(
    ("answer", "price_only", "total_return"),
    [("", True, False), ("included", False, True), ("excluded", True, False)],
)
def test_whether_prices_include_dividends_is_a_choice(answer, price_only, total_return):
    reading = read(monthly("Oak", 50, 51), answers={"dividends": answer})
    (series,), chosen = reading.series, {c.topic: c.chosen for c in reading.choices}
    assert (series.price_only, series.total_return) == (price_only, total_return)
    assert series.dividends == chosen["dividends"] == (answer or "unknown")


def test_there_is_no_such_choice_where_dividends_are_listed():
    reading = read(monthly("Close,Dividend", "50,0", "51,0.5"))
    assert "dividends" not in [choice.topic for choice in reading.choices]
