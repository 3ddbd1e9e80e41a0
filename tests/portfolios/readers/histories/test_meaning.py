"""Kind, unit, frequency and the choice of columns."""

import numpy as np
import pytest

from portfolios.readers import TOPICS, read
from portfolios.readers.histories.summary import as_json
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

PASTED = {"kind": "return", "unit": "percent", "frequency": "monthly"}


@pytest.mark.parametrize("header", ["", "Date\tReturn\n"])
@pytest.mark.parametrize("row", ["2024-03\t1,2", "Mar 2024\t1.2 %", "31/03/2024\t1.2"])
def test_a_pasted_row(header, row):
    assert values(only(header + row, **PASTED)) == [0.012]


@pytest.mark.parametrize(
    "row", ["2024-03-31, 1.2%", "2024-03-31 1.2", "Mar 2024 1,2 %", "Mar 31, 2024, 1.2"]
)
def test_a_typed_row(row):
    series = only(row, **PASTED)
    assert (days(series), values(series)) == (["2024-03-31"], [0.012])


def test_a_typed_row_with_two_commas_is_asked():
    assert asked("2024-03-31,1,2", **PASTED) == "decimal"
    assert values(only("2024-03-31,1,2", decimal="comma", **PASTED)) == [0.012]


def test_a_typed_row_with_another_separator_is_refused():
    assert refusal("2024-03-31,1.2\n2024-04-30 1.3", **PASTED).startswith("Line 2")


@pytest.mark.parametrize(
    ("header", "cells", "kind", "first"),
    [
        ("Fund", ("10%", "150%", "20%"), "return", 0.1),
        ("Fund", (1.2, -2.5, 0.8), "return", 0.012),
        ("Fund", (0.012, -0.025, 0.008), "return", 0.012),
        ("Fund", (101.2, 99.5, 100.8), "price", 101.2),
        ("Total Returns Index", (2458.9, 2445.9, 2362.7), "price", 2458.9),
        ("Rücknahmepreis", (1.02, 1.03, 1.01), "price", 1.02),
        ("3 Mo", (0.45, 0.48, 0.52), "yield", 0.0045),
        ("Yield (fraction)", (0.45, 0.48, 0.52), "yield", 0.45),
        ("Return (bps)", (12, -25, 8), "return", 0.0012),
        ("Log return", ("10%", "-5%"), "return", np.expm1(0.1)),
    ],
)
def test_kind_and_unit_are_inferred(header, cells, kind, first):
    series = only(monthly(header, *cells))
    assert (series.kind, values(series)[0]) == (kind, first)


@pytest.mark.parametrize(
    ("header", "cells", "topic"),
    [
        ("Value", (3.08, 3.07, 3.06), "kind"),
        ("Rendite", ("3.1%", "3.2%", "3.15%"), "kind"),
        ("Return", (101.2, 99.5, 100.8), "kind"),
        ("Close", (1.2, -2.5, 0.8), "kind"),
        ("Return", (0.1, 1.5, 0.2), "unit"),
        ("Return", (0.15, -0.22, 0.18), "unit"),
        ("Return", (0.012, -0.02, -1.5, 0.011), "unit"),
        ("Return", ("1%", "-2%", 0.03), "unit"),
        ("Return (%)", (0.003, -0.026, 0.011), "unit"),
        ("Yield", (0.05, 0.04, 0.03), "unit"),
        ("A,B", ("1.2,0.012", "-2.5,-0.025", "0.8,0.008"), "unit"),
    ],
)
def test_where_two_readings_fit_it_asks(header, cells, topic):
    assert asked(monthly(header, *cells)) == topic


def test_cells_shown_as_percent_are_not_divided_again_unasked():
    rows = [["Date", "Yield %"], ["2024-01-31", 0.05], ["2024-02-29", 0.04]]
    assert asked(xlsx(A=rows)) == "unit"


def test_a_yield_listed_under_close_is_asked():
    text = monthly("Close", 4.05, 4.25)
    assert read(text, filename="10-Year Bond Yield.csv").questions[0].topic == "kind"
    assert only(text, "High Yield Bond.csv").kind == "price"


def test_the_column_after_open_high_and_low_is_the_close():
    assert values(only(monthly("Open,High,Low,Settle", "5,7,4,6", "6,8,5,7"))) == [6, 7]


def test_cash_takes_the_kind_and_unit_of_the_funds_beside_it():
    rate = every(monthly("Fund,RF", "1.2,0.02", "-2.5,0.02", "0.8,0.01"))["RF"]
    assert (rate.kind, rate.role, values(rate)[0]) == ("return", "rate", 0.0002)


def test_a_percent_sign_outranks_the_answer():
    assert values(only(monthly("Return", "1%", 0.03), unit="fraction")) == [0.01, 0.03]


def test_an_answer_against_the_header_is_noted():
    reading = read(monthly("Return (fraction)", 0.5), answers={"unit": "percent"})
    assert (values(reading.series[0]), codes(reading)) == ([0.005], {"unit_overridden"})


def test_frequencies_that_the_dates_do_not_show_are_asked():
    assert asked("2024-03-31,1%", kind="return") == "frequency"
    assert asked("Date,Return\n2023-06-30,1%\n2023-12-31,2%\n2024-06-30,3%") == "frequency"


def test_daily_returns_cannot_be_called_monthly():
    text = "\n".join(f"2024-01-{day},1%" for day in range(15, 25))
    assert "are daily" in refusal(text, **PASTED)


def test_the_adjusted_close_is_shown_and_the_rest_goes_along():
    text = monthly("Open,Close,Adj Close,Dividend,Split", "9,100,49,0,1", "9,51,50.5,0.5,2:1")
    series = only(text)
    assert (values(series), series.column, series.price_only) == ([100, 51], "Adj Close", False)
    np.testing.assert_equal(series.rows.distribution, [np.nan, 0.5])
    np.testing.assert_equal(series.rows.split, [np.nan, 2])
    assert not series.split_adjusted
    shown = as_json(read(text))["series"][0]["observations"]
    assert shown == [["2020-01-31", 49], ["2020-02-29", 50.5]]
    assert np.isnan(only(text, column="Close").rows.adjusted_close).all()


def test_a_total_return_is_preferred_to_a_price_and_a_change_is_not():
    assert only(monthly("NAV,Total return", "10,1%", "11,-2%")).kind == "return"
    assert only(monthly("Price,Change %", "10,1%", "11,10%")).price_only


def test_an_account_value_gives_way_to_its_return():
    text = monthly("Value,Deposits,Return,Cumulative return", "100,0,1%,1%", "202,100,2%,3.02%")
    assert values(only(text)) == [0.01, 0.02]
    assert "cash_flows" in codes(read(monthly("Value,Deposits", "100,0", "202,100")))
    assert "single periods" in refusal(monthly("Cumulative return", "1%", "3.02%"))


def test_closes_that_were_rescaled_do_not_get_their_dividends_twice():
    rows = ["1,1,99.123456,0", "1,1,99.654321,0", "1,1,100.25,0.5", "1,1,100.75,0"]
    series = only(monthly("High,Low,Close,Dividends", *rows))
    assert series.rows.adjusted_close.tolist() == values(series)
    assert asked(monthly("High,Low,Close,Dividends", *rows[:2], "1,1,99.987654,0.5")) == (
        "distributions"
    )


def test_a_dividend_on_a_day_without_a_price_moves_to_the_next():
    series = only("Date,Close,Dividend\n2024-01-05,10,\n2024-01-06,,0.2\n2024-01-08,9.8,")
    np.testing.assert_equal(series.rows.distribution, [np.nan, 0.2])


def test_exchange_rates():
    named = only(monthly("USD per GBP", 1.25, 1.26))
    assert (named.base, named.currency, named.role) == ("GBP", "USD", "fx")
    assert list(every(monthly("USD,DKK", "1.1,7.45", "1.2,7.46"))) == ["EUR/USD", "EUR/DKK"]
    unnamed = monthly("USD,JPY", "1.1,160", "1.2,161")
    assert asked(unnamed) == "base"
    assert list(every(unnamed, base="chf")) == ["CHF/USD", "CHF/JPY"]
    assert not only(monthly("EUR/USD Hedged Equity", 101.5, 102.5)).base


def test_sending_back_every_choice_changes_nothing():
    text = "Date;NAV;Index return;Yield\n31.01.2024;10,5;1.5;0.04%\n29.02.2024;10,6;-2.5;0.05%"
    first = read(text.encode())
    again = read(text.encode(), answers={choice.topic: choice.chosen for choice in first.choices})
    assert len(first.series) == 2
    assert as_json(again) == as_json(first)
    for choice in first.choices:
        assert choice.chosen in [option.value for option in choice.options]


@pytest.mark.parametrize("topic", [*TOPICS, "colour"])
def test_an_invalid_answer_names_its_topic(topic):
    assert topic in refusal(monthly("Close", 1, 2).encode(), **{topic: "nonsense"})
