import json
from datetime import date

import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import asked, days, only, refusal, values, xlsx, zipped

TEXT = "Date,Close\n2024-01-02,101.5\n2024-01-03,102.25\n"
ROWS = [["Date", "Close"], [date(2024, 1, 2), 101.5], [date(2024, 1, 3), 102.25]]
PAIRS = {"2024-01-02": 101.5, "2024-01-03": 102.25}
RECORDS = [{"date": day, "close": close} for day, close in PAIRS.items()]
EXCEL_XML = (
    '\ufeff\ufeff<?xml version="1.0"?><ss:Workbook><ss:Worksheet ss:Name="S&P"><ss:Table>'
    + "".join(
        f'<ss:Row><ss:Cell><ss:Data ss:Type="DateTime">{day}T00:00:00.000</ss:Data></ss:Cell>'
        f'<ss:Cell ss:Index="3"><ss:Data ss:Type="Number">{close}</ss:Data></ss:Cell></ss:Row>'
        for day, close in PAIRS.items()
    )
    + "</ss:Table></ss:Worksheet></ss:Workbook>"
)
ODS = {
    "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": "<manifest:manifest/>",
    "content.xml": '<office:document-content><table:table table:name="A">'
    + "".join(
        f'<table:table-row><table:table-cell office:value-type="date" office:date-value="{day}"/>'
        f'<table:table-cell office:value-type="float" office:value="{close}"/></table:table-row>'
        for day, close in PAIRS.items()
    )
    + "</table:table></office:document-content>",
}
FILES = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{f"separator {mark!r}": TEXT.replace(",", mark) for mark in (";", "\t", "|", " ", ", ")},
    "sep line": "sep=~\n" + TEXT.replace(",", "~"),
    "old line ends": TEXT.replace("\n", "\r"),
    "code fence": f"```csv\n{TEXT}```",
    "markdown": "| Date | Close |\n|---|--:|\n| 2024-01-02 | 101.5 |\n| 2024-01-03 | 102.25 |",
    "html": "<table><tr><td>2024-01-02<td>101.5<sup>1</sup><tr><td>2024-01-03<td>102.25</table>",
    "excel xml": EXCEL_XML.encode(),
    "xlsx": xlsx(Notes=[["See the next sheet"]], Prices=ROWS),
    "ods": zipped(ODS),
    "zip": zipped({"__MACOSX/._a.csv": b"\0\1", "readme.txt": "Enjoy", "a.csv": TEXT}),
    "zipped xlsx": zipped({"a.xlsx": xlsx(Prices=ROWS)}),
    "json records": json.dumps({"status": "ok", "data": RECORDS}),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json by date": json.dumps({"Daily": {d: {"4. close": str(v)} for d, v in PAIRS.items()}}),
    "json by column": json.dumps({"Close": PAIRS}),
    "json rows": json.dumps({"columns": ["Date", "Close"], "data": list(PAIRS.items())}),
    "json arrays": json.dumps({"t": [1704153600, 1704240000], "close": [101.5, 102.25]}),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_prices(name):
    series = only(FILES[name])
    assert dict(zip(days(series), values(series), strict=True)) == PAIRS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Société Générale", "cp1252"),
        ("Fundusz Małych Spółek", "cp1250"),
        ("Фонд российских облигаций и акций", "cp1251"),
        ("日本株式インデックスファンド", "cp932"),
    ],
)
def test_legacy_code_pages(name, encoding):
    assert only(TEXT.replace("Close", name).encode(encoding)).name == name


def test_the_encoding_can_be_overridden():
    assert only(TEXT.replace("Close", "Mü").encode("cp850"), encoding="cp850").name == "Mü"


def test_a_stored_number_has_no_thousands_mark():
    rows = [["Date", "Close", "Open"], ["2024-01-02", 1.234, "1,5"], ["2024-01-03", 1.235, "1,5"]]
    assert values(only(xlsx(A=rows))) == [1.234, 1.235]


def test_a_workbook_reports_the_row_that_the_user_sees():
    rows = {4: ROWS[0], 5: ROWS[1], 6: [date(2024, 1, 3), "oops"]}
    assert refusal(xlsx(A=rows)).startswith("Line 7: “oops”")


@pytest.mark.parametrize(
    "content",
    [
        xlsx(A=ROWS, B=[ROWS[0], [date(2024, 1, 2), 7], [date(2024, 1, 3), 8]]),
        zipped({"A": TEXT, "B": "Date,Close\n2024-01-02,7\n2024-01-03,8"}),
    ],
    ids=["sheets", "members"],
)
def test_several_sheets_or_members_are_asked(content):
    assert asked(content) == "table"
    assert values(only(content, table="2")) == values(only(content, table="B")) == [7, 8]


def test_unix_times_are_days_at_the_exchange_and_events_join_them():
    sydney_opens = [1704754800, 1704841200]
    chart = {
        "meta": {"symbol": "X.AX", "currency": "AUD", "exchangeTimezoneName": "Australia/Sydney"},
        "timestamp": sydney_opens,
        "events": {
            "dividends": {"a": {"date": sydney_opens[0], "amount": 0.5}},
            "splits": {"b": {"date": sydney_opens[1], "numerator": 3, "denominator": 2}},
        },
        "indicators": {"quote": [{"close": [10, 10.1]}]},
    }
    series = only(json.dumps({"result": [chart]}))
    assert days(series) == ["2024-01-09", "2024-01-10"]
    assert (series.rows.distribution[0], series.rows.split[1]) == (0.5, 1.5)
    assert (series.symbol, series.currency, series.split_adjusted) == ("X.AX", "AUD", True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Date,Close\n", "one line"),
        (b"Fund,Close\nA,1.5", "No column of dates"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
        (b'{"data": [1,]}', "Line 1: the JSON"),
        (b'{"error": "Too many requests"}', "Too many requests"),
        (b"<html>Sign in</html>", "no table"),
        (b"<table><tr><td>2024-01-02<td>1<!-- <tr><td>2024-01-03<td>2", "damaged"),
        (b'Date,Close,Note\n2024-01-02,1,"a\n2024-01-03,2,b\n', "Line 2 has a quote"),
        (b"Date,Action,Quantity,Price\n2024-01-02,Buy,3,10.5", "list of transactions"),
    ],
)
def test_a_refusal_names_its_cause(content, cause):
    assert cause in refusal(content)


def test_lines_count_a_sep_line_and_breaks_within_quotes():
    reading = read('sep=,\nDate,Close,Note\n2024-01-02,1,"a\nb"\n2024-01-03,,\n2024-01-04,2,')
    assert [row.line for row in reading.skipped] == [5]
