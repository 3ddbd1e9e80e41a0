import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import codes, days, every, monthly, only, refusal, values

TWO_FUNDS = {
    "wide": "Date,A,B\n2024-01,1%,3%\n2024-02,-2%,4%\n2024-03,5%,-6%",
    "date last": "A,B,Date\n1%,3%,2024-01\n-2%,4%,2024-02\n5%,-6%,2024-03",
    "blank corner lost": "A\tB\n2024-01\t1%\t3%\n2024-02\t-2%\t4%\n2024-03\t5%\t-6%",
    "long": "date,fund,value\n2024-01,A,1%\n2024-01,B,3%\n2024-02,A,-2%\n2024-02,B,4%\n"
    "2024-03,A,5%\n2024-03,B,-6%",
    "long with captions": "Name,Date,Return\nA,2024-01,1%\n,2024-02,-2%\n,2024-03,5%\nBonds\n"
    "B,2024-01,3%\n,2024-02,4%\n,2024-03,-6%",
    "sideways": "Fund,Launch,Jan-24,Feb-24,Mar-24,YTD\nA,2001-05-14,1%,-2%,5%,3.9%\n"
    "B,2009-11-02,3%,4%,-6%,0.7%",
    "side by side": "Date,A,,Date,B\n2024-01,1%,,2024-03,-6%\n2024-02,-2%,,2024-02,4%\n"
    "2024-03,5%,,2024-01,3%",
    "year and month": "Year,Month,A,B\n2024,Jan,1%,3%\n,Feb,-2%,4%\n,Mar,5%,-6%",
    "year grid": ",,Jan,Feb,Mär,Jahr\n2024,A,1%,-2%,5%,3.93%\n,B,3%,4%,-6%,0.69%",
    "stacked year grids": "A\nYear,Jan,Feb,Mar\n2024,1%,-2%,5%\n\nB\nYear,Jan,Feb,Mar\n"
    "2024,3%,4%,-6%",
    "units row": "Date,A,B\n,%,%\n2024-01,1,3\n2024-02,-2,4\n2024-03,5,-6",
    "two header rows": ",A,B\nDate,Return,Return\n2024-01,1%,3%\n2024-02,-2%,4%\n2024-03,5%,-6%",
    "repeated header": "Date,A,B\n2024-01,1%,3%\nPage 2\nDate,A,B\n2024-02,-2%,4%\n2024-03,5%,-6%",
    "row numbers": ",Date,A,B\n0,2023-12,,\n1,2024-01,1%,3%\n2,2024-02,-2%,4%\n3,2024-03,5%,-6%",
}


@pytest.mark.parametrize("layout", TWO_FUNDS)
def test_every_layout_gives_the_same_returns(layout):
    found = every(TWO_FUNDS[layout])
    assert {name: values(series) for name, series in found.items()} == {
        "A": [0.01, -0.02, 0.05],
        "B": [0.03, 0.04, -0.06],
    }
    assert days(found["B"]) == ["2024-01-31", "2024-02-29", "2024-03-31"]


def test_titles_totals_and_footers_are_listed_by_line():
    reading = read(
        "Global Equity\nCurrency:,EUR\n\nDate,Return\n2023-12,1%\n2023,9%\n\n2024-01,-2%\n"
        "2024-02,3%\nTotal,2%\nPast performance is no guide"
    )
    (series,) = reading.series
    assert (series.name, series.currency) == ("Global Equity", "EUR")
    assert values(series) == [0.01, -0.02, 0.03]
    assert [row.line for row in reading.skipped] == [1, 2, 6, 10, 11]
    assert reading.skipped[3].reason == "A total or summary"


@pytest.mark.parametrize("header", ["Date,Return\n", ""])
def test_the_first_section_is_read_and_the_next_is_offered(header):
    text = f"Date,Return\n2024-01,1%\n2024-02,2%\n\nHedged\n{header}2024-01,3%\n2024-02,4%"
    assert values(only(text)) == [0.01, 0.02]
    assert "other_tables" in codes(read(text))
    assert values(only(text, table="Hedged")) == [0.03, 0.04]


def test_a_quarters_subtotal_is_not_its_last_month():
    text = "Date,Return\n2024-02,1%\n2024-03,-2%\nQ1 2024,5%\n2024-04,3%\nSince 01/01/2020,9%"
    assert values(only(text)) == [0.01, -0.02, 0.03]


def test_a_row_short_of_a_field_is_noted():
    assert "short_rows" in codes(read(monthly("Close,Volume", "10,5", "11,5", "1")))


def test_a_remark_between_rows_does_not_end_the_table():
    assert len(only("Date,Return\n2024-01,1%\nnote,revised\n2024-02,2%").rows) == 2


def test_year_totals_settle_the_unit_and_are_not_months():
    series = only("Year,Jan,Feb,Mar,YTD\n2023,2,3,4,9.26\n2024,5,6,,11.3")
    assert values(series) == [0.02, 0.03, 0.04, 0.05, 0.06]


def test_a_year_total_that_does_not_fit_is_noted():
    assert "total_mismatch" in codes(read("Year,Jan,Feb,Mar,YTD\n2023,1%,-2%,3%,9%"))


@pytest.mark.parametrize("separator", [",", " "])
def test_a_total_that_slid_under_a_month_is_refused(separator):
    text = "Year,Jan,Feb,Mar,Apr,YTD\n2023,1%,1%,1%,-1%,2%\n2024,1%,2%,3.02%"
    assert refusal(text.replace(",", separator)).startswith("Line 3")


def test_months_down_and_years_across():
    series = only("Month,2022,2023\nJan,1%,4%\nFeb,-2%,5%\nMar,3%,-6%")
    assert values(series) == [0.01, -0.02, 0.03, 0.04, 0.05, -0.06]


@pytest.mark.parametrize(
    "header",
    [
        "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,",
        "Date,A.Close,B.Close,A.Volume,B.Volume",
    ],
)
def test_fields_are_grouped_by_ticker(header):
    found = every(f"{header}\n2024-01-02,10,20,500,600\n2024-01-03,11,21,700,800")
    assert {name: values(series) for name, series in found.items()} == {
        "A": [10, 11],
        "B": [20, 21],
    }


@pytest.mark.parametrize(
    "names", ["AAPL,MSFT,C,LOW,MO", "High Yield,Low Vol,Target Date 2030,T. Rowe Price,Dividend"]
)
def test_names_that_sound_like_fields_are_series(names):
    text = monthly(names, "50.5,51.5,52.5,53.5,54.5", "51.5,52.5,53.5,54.5,55.5")
    assert list(every(text)) == names.split(",")


def test_a_name_typed_in_two_ways_is_one_series():
    assert only("Fund,Date,Return\nAlpha,2024-01,1%\nALPHA.,2024-02,-2%").name == "Alpha"


def test_a_comment_does_not_turn_a_conflict_into_two_series():
    text = monthly("Return,Note", *["1%,ok", "-1%,ok"] * 4) + "\n2020-01,2%,revised"
    assert [question.topic for question in read(text).questions] == ["repeated"]
