import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import asked, codes, days, only, refusal, values


def closes(*dates):
    return "\n".join(["Date\tClose", *(f"{day}\t{100 + at}" for at, day in enumerate(dates))])


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-31", "2024/3/31", "31.03.2024", "3/31/2024", "3/31/24", "20240331", "31032024"),
        *("31-Mar-24", "31MAR2024", "March 31st, 2024", "Sunday, 31 March 2024", "31. März 2024"),
        *("31 de marzo de 2024", "31 mars 2024", "31 mrt 2024", "31 марта 2024", "2024年3月31日"),
        *("202403", "Mar-24", "2024-03", "03/2024", "2024M03", "2024.03", "24-Mar"),
        *("Q1 2024", "2024-Q1", "1Q24", "45382", "45382.0", "1711843200", "1711843200000"),
        *("2024-03-31T00:00:00Z", "2024-03-31 00:00:00-04:00", "3/31/2024 4:00:00 PM"),
        "2024-03-31T00:00:00+11:00",
    ],
)
def test_spellings(cell):
    assert days(only(closes(cell))) == ["2024-03-31"]


def test_one_date_settles_the_order_of_all():
    assert days(only(closes("11/01/2024", "12/01/2024", "15/01/2024")))[0] == "2024-01-11"


def test_first_days_of_months_are_not_the_first_days_of_january():
    series = only(closes(*(f"{m:02}/01/{y}" for y in (2022, 2023) for m in range(1, 13))))
    assert (series.frequency, days(series)[1]) == ("monthly", "2022-02-01")


def test_an_order_that_nothing_settles_is_asked():
    text = closes("01/02/2024", "01/03/2024", "01/04/2024")
    assert asked(text) == "date_order"
    assert only(text, date_order="dmy").frequency == "monthly"
    assert only(text, date_order="mdy").frequency == "daily"


def test_two_digit_years_cross_the_century():
    assert days(only(closes("12/31/99", "01/31/00"))) == ["1999-12-31", "2000-01-31"]


def test_two_digit_years_in_order_may_span_more_than_a_century():
    series = only(closes(*(f"31-Dec-{year % 100:02}" for year in range(1915, 2025))))
    assert days(series)[::109] == ["1915-12-31", "2024-12-31"]


@pytest.mark.parametrize("cell", ["2023-02-30", "2023-13", "30 Feb 2023", "2023-0x-28", "soon", ""])
def test_a_row_with_no_real_date_is_refused_by_line(cell):
    assert refusal(closes("2023-01-31", cell, "2023-03-31")).startswith("Line 3")


def test_a_garbled_last_date_is_no_footer():
    assert refusal(closes("2023-01-31", "2023-02-28", "2023-03-3x")).startswith("Line 4")


def test_days_without_a_year_are_not_taken_for_months():
    assert "without a year" in refusal(closes("Mar-11", "Mar-12", "Mar-13"))


def test_dates_half_converted_by_a_spreadsheet_are_refused():
    assert "swapped" in refusal(closes("2024-11-01", "2024-12-01", "15/01/2024", "16/01/2024"))


def test_local_midnights_written_in_utc_move_off_the_weekend():
    series = only(closes(*(f"2024-01-{day:02}T23:00:00Z" for day in (7, 8, 9, 10, 11, 14))))
    assert days(series)[::5] == ["2024-01-08", "2024-01-15"]


def test_late_stamps_that_fit_either_day_are_asked():
    text = closes("2024-01-08T23:00:00Z", "2024-01-09T23:00:00Z")
    assert asked(text) == "stamp_day"
    assert days(only(text, stamp_day="next"))[0] == "2024-01-09"


def test_rows_are_sorted_and_disorder_is_noted():
    assert values(only(closes("2024-01-04", "2024-01-03", "2024-01-02"))) == [102, 101, 100]
    assert "out_of_order" in codes(read(closes("2024-01-03", "2024-01-04", "2024-01-02")))


def test_of_two_dates_on_a_row_the_end_counts():
    text = "Start date,End date,Return\n2024-01-01,2024-01-31,1%\n2024-02-01,2024-02-29,2%"
    assert days(only(text)) == ["2024-01-31", "2024-02-29"]
    assert asked(text.replace("Start date,End date", "Priced,Published")) == "date_column"
