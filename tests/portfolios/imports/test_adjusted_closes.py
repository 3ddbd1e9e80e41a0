"""Closes that already include dividends."""

import pytest

from portfolios.domain.periods import Kind
from portfolios.exports import series_table
from portfolios.models import Series
from portfolios.services.imports.undo import undo_imports
from portfolios.services.observations import stored_rows
from tests.factories import make_series, weekdays
from tests.portfolios.imports.making import values
from tests.portfolios.imports.stating import codes, send_file


def put(api, header, *cells, first=0, time="", **fields):
    days = weekdays(first + len(cells), "2024-03-04")[first:]
    text = "\n".join([header, *(f"{d}{time},{c}" for d, c in zip(days, cells, strict=True))])
    reply = send_file(api, text.encode(), "Oak.csv", **fields)
    assert reply.status_code == 201, reply.json()
    return Series.objects.get(), codes(reply.json())


@pytest.mark.parametrize(
    ("header", "cell", "time", "marked"),
    [
        ("Date,Adj Close", "9", "", True),
        ("Date,Close,Adj Close", "10,9", "", False),
        ("Price,Close,High,Low,Open,Volume\nTicker,A,A,A,A,A\nDate,,,,,", "9,9,9,9,5", "", True),
        ("Date,Close,High,Low,Open,Volume\n,^GSPC,^GSPC,^GSPC,^GSPC,^GSPC", "9,9,9,9,5", "", False),
        ("Date,Open,High,Low,Close,Volume", "9,9,9,9.1234567,5", " 00:00:00-05:00", True),
        ("Date,Open,High,Low,Close,Volume", "9,9,9,9.12,5", "", False),
        (f"Ticker{',A' * 5}\nPrice,Open,High,Low,Close,Volume", "9,9,9,9.1234567,5", "", True),
        ("Price,Close\nTicker,A\nDate,", "9.1234567", "", True),
        ("Price,Close\nTicker,A\nDate,", "9.12", "", False),
        ("Price,Adj Close\nTicker,A\nDate,", "9.1234567", "", True),
        # 9 + 1/1024 is exact in single precision, as a feed's closes are.
        ("Date,Close", "9.0009765625", " 00:00:00-05:00", True),
        ("Date,Close", "9.1234567", " 00:00:00-05:00", False),
        ("Date,Close", "9.0009765625", "", False),
    ],
)
def test_which_files_hold_them(api, header, cell, time, marked):
    series, notes = put(api, header, *[cell] * 3, time=time)
    assert series.total_return is marked is ("total_return" in notes)
    assert not (marked and series.price_only)


def test_traded_closes_replace_them_until_that_is_undone(api, user):
    series, _ = put(api, "Date,Adj Close", 98, 99, 99)
    series, _ = put(api, "Date,Close", 100, 101, 99, series=series.pk)
    assert (series.total_return, series.price_only) == (False, True)
    undo_imports(user, [series.pk])
    series.refresh_from_db()
    assert (series.total_return, series.price_only) == (True, False)


def test_importing_them_again_marks_a_series_that_lacks_the_mark(api):
    put(api, "Date,Adj Close", 98, 99, 99)
    Series.objects.update(total_return=False)
    assert put(api, "Date,Adj Close", 98, 99, 99)[0].total_return


def test_a_file_with_both_joins_its_adjusted_closes_on(api):
    put(api, "Date,Adj Close", 97, 98, 99)
    series, notes = put(api, "Date,Close,Adj Close", "100,98", "101,99", "99,99", first=1)
    assert (series.total_return, values(series)) == (True, [97, 98, 99, 99])
    assert "adjusted_closes_used" in notes


def test_the_latest_adjusted_closes_are_traded_ones_and_earlier_ones_are_not(api):
    put(api, "Date,Close", 100, 101, 99, 98, 97, 96)
    series, notes = put(api, "Date,Adj Close", 97, 96, 95, first=4)
    assert (series.total_return, "mixed_closes" in notes) == (False, False)
    series, notes = put(api, "Date,Adj Close", 99, 99, first=1)
    assert (series.total_return, "mixed_closes" in notes) == (False, True)


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("marks", [(True, None, False), (False, 1.5, False), (False, None, True)])
def test_an_export_keeps_the_marks(api, user, form, marks):
    fields = dict(zip(("total_return", "fixed_price", "per_100"), marks, strict=True))
    series = make_series(user, "Oak", [1, 2, 3], kind="price", **fields)
    content = getattr(series_table(series, Kind.PRICE, stored_rows(series)), f"as_{form}")()
    series.delete()
    assert send_file(api, content, f"oak.{form}").status_code == 201
    assert Series.objects.values(*fields).get() == fields


def test_the_answer_on_dividends_marks_the_series_and_outlasts_the_same_file(api):
    def marks(**fields):
        series, _ = put(api, "Date,Close", 100, 101, 99, **fields)
        return series.price_only, series.total_return

    assert marks() == (True, False)
    assert marks(dividends="included") == (False, True)
    assert marks() == (False, True)
    assert marks(dividends="excluded") == (True, False)
