"""Other calendars and alphabets, crowded headers, footers and stray codes."""

import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import asked, codes, days, every, only, refusal, values
from tests.portfolios.readers.tables import DAYS, MONTHS, table, walk


def closes(*dates):
    return "\n".join(["Date,Close", *(f"{day},{50 + at * 1.5}" for at, day in enumerate(dates))])


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("H31.4.30", "2019-04-30"),
        ("R1.5.7", "2019-05-07"),
        ("S49.9.24", "1974-09-24"),
        ("令和元年5月7日", "2019-05-07"),
        ("112/05/08", "2023-05-08"),
        ("X2012.01.31", "2012-01-31"),
    ],
)
def test_other_calendars(written, meant):
    assert days(only(closes(written))) == [meant]


def test_dates_in_five_or_six_digits():
    assert days(only(closes(19951, 19952, 19953, 19954, 19961)))[-2:] == [
        "1995-12-31",
        "1996-03-31",
    ]
    assert days(only(closes(950102, 950103, 950104, 950105, 950113)))[-1] == "1995-01-13"


def test_the_order_of_rows_shows_the_order_of_dates():
    written = ["10/01/2024", "11/01/2024", "12/01/2024", "01/02/2024", "02/02/2024", "05/02/2024"]
    assert days(only(closes(*written), frequency="daily"))[0] == "2024-01-10"
    # Sorted as text, they are in sequence only in the wrong order.
    assert asked(closes(*sorted(written))) == "date_order"
    assert asked(closes(*(f"01/{month:02}/2024" for month in range(1, 13)))) == "date_order"


def test_two_orders_in_one_column_are_named_as_the_cause():
    assert "with the day first" in refusal(closes("13/01/2024", "14/01/2024", "01/15/2024"))


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("日付,終値", "cp932"),
        ("日期,收盘", "gbk"),
        ("날짜,종가", "cp949"),
        ("净值日期,单位净值", "gbk"),
    ],
)
def test_a_few_letters_show_their_code_page(header, encoding):
    series = only(f"{header}\n2024-01-15,1.52\n2024-01-16,1.53".encode(encoding))
    assert (series.column, series.kind) == (header.split(",")[1], "price")


def test_years_with_a_prefix():
    series = only("Name,x2020,x2021,x2022\nOak,410.5,380.1,455.2")
    assert (series.name, days(series)[0], values(series)[0]) == ("Oak", "2020-12-31", 410.5)


def test_days_by_months():
    grid = "Day;Jan;Feb;Mar\n1;;501,5;510,5\n2;498,5;502,5;\n3;499,5;503,5;\nMax;499,5;503,5;510,5"
    series = only(f"Oak - 2023\n{grid}")
    assert (series.name, days(series)[:3]) == ("Oak", ["2023-01-02", "2023-01-03", "2023-02-01"])
    assert values(series) == [498.5, 499.5, 501.5, 502.5, 503.5, 510.5]
    assert "no year" in refusal(grid)


def test_names_survive_many_facts_before_the_months():
    facts = ",".join(f"Fact {letter}" for letter in "ABCDEFGHIJKLMNOPQR")
    found = every(
        f"Name,{facts},Rating Date,Jan-24,Feb-24,Mar-24\n"
        f"Oak,{'Low,0.4,' * 9}2022-01-31,1%,-2%,3%\nElm,{'High,0.5,' * 9}2022-02-28,2%,-1%,4%"
    )
    assert {name: values(one)[0] for name, one in found.items()} == {"Oak": 0.01, "Elm": 0.02}


def test_dates_of_publication_do_not_turn_a_table():
    rows = [f"{day},{2 + at / 10:.1f},{3 + at / 10:.1f}" for at, day in enumerate(MONTHS[:8])]
    heading = (
        "MONEY MARKET RATES\nDescription,Average,Average\nType,Original,Original\n"
        "Units,Per cent,Per cent\nPublication date,01-Mar-2022,01-Feb-2022\nSeries ID,AB,CD\n"
    )
    series = every(heading + "\n".join(rows))["AB"]
    assert (series.kind, values(series)[0]) == ("yield", 0.02)


@pytest.mark.parametrize(
    "footer",
    [
        "Mean,81.2\nDownloaded on\n2024-06-01,by the data service",
        "\n2024-06-01,Source: exchange",
        "2024-06-01,40 rows were exported",
        "Copyright 2024,All rights reserved,1,2",
        "40 rows",
        "\nHighest,91.2\n2023-04-03,91.2",
    ],
)
def test_a_footer_does_not_refuse_the_file(footer):
    assert values(only(table({"Close": walk(1)}) + footer)) == walk(1).tolist()


@pytest.mark.parametrize("code", ["C", "#DIV/0!", "Bank holiday", "-66.0"])
def test_a_stray_code_is_a_missing_value(code):
    cells = [code, 0.021, -0.034, 0.028, -0.026, 0.011, -0.009]
    reading = read(table({"Return": cells}, MONTHS[:7]))
    assert (values(reading.series[0]), codes(reading)) == (cells[1:], {"stray_codes"})


@pytest.mark.parametrize("cell", ["8O.5", "about 80", "inf"])
def test_what_may_be_a_mistyped_number_still_refuses(cell):
    assert cell in refusal(table({"Close": [*walk(1)[:39], cell]}, DAYS))


def test_a_date_in_a_title_is_not_blamed_for_a_table_without_dates():
    assert "No column of dates" in refusal("As of,Made,2024-03-31\nName,A,B\nOak,1.5,\nElm,2.5,")
