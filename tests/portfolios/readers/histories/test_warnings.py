import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import asked, codes, days, monthly, only, refusal, values


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Adj Close", (100, 101, 99), {"total_return"}),
        ("Close", (100, 101, 99), {"price_only"}),
        ("Adj Close", (100, 101, 25), {"likely_split", "total_return"}),
        ("Close,Split", ("100,", "101,", "25,4"), {"price_only"}),
        ("Adj Close", (30.1, 30.2, 3023), {"likely_unit_change", "total_return"}),
        ("Adj Close", (100, 101, 101, 101, 101), {"stale_prices", "total_return"}),
        ("Adj Close", (0, 0, 10, 11), {"zero_prices", "total_return"}),
        ("Close,Adj Close", ("10,9", "11,", "12,12"), {"missing_adjusted_close"}),
        ("Return", ("1%", "150%"), {"extreme_return"}),
        ("Return", ("1%", "-2%") * 4 + ("0.01%", "-0.02%") * 4, {"likely_unit_change"}),
        ("Yield", ("4%", "4.1%", "0.041%"), {"likely_unit_change"}),
        ("3 Year Return", ("1%", "-2%"), {"trailing_returns"}),
    ],
)
def test_notes(header, cells, expected):
    assert codes(only(monthly(header, *cells))) == expected


def test_future_dates_are_noted():
    assert "future_dates" in codes(only("Date,Return\n2099-01,1%"))


def test_a_negative_price_is_refused():
    assert refusal(monthly("Close", 10, -11, 12), kind="price").startswith("Line 3: “-11”")


def test_an_exact_repeat_is_dropped_and_listed():
    reading = read(monthly("Return", "1%", "2%") + "\n2020-01,1%")
    assert values(reading.series[0]) == [0.01, 0.02]
    assert [row.line for row in reading.skipped] == [4]


def test_two_values_for_a_period_are_asked():
    text = "Date,Return\n2024-01-31,1%\n2024-02-29,2%\n2024-03-31,3%\n2024-02-28,4%"
    assert asked(text) == "repeated"
    assert "Lines 3 and 5" in read(text).questions[0].message
    assert values(only(text, repeated="first")) == [0.01, 0.02, 0.03]
    assert values(only(text, repeated="last")) == [0.01, 0.04, 0.03]
    assert "conflicting_repeats" in codes(only(text, repeated="last"))


def test_todays_price_replaces_its_months_row_and_is_partial():
    series = only("Date,Close\n2024-01-01,10\n2024-02-01,11\n2024-03-01,12\n2024-03-11,13")
    assert days(series) == ["2024-01-01", "2024-02-01", "2024-03-11"]
    assert series.rows.partial.tolist() == [False, False, True]
