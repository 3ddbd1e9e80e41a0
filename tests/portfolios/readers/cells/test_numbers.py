import numpy as np
import pytest

from portfolios.readers import read
from portfolios.readers.cells.numerals import Numerals
from tests.portfolios.readers.shorthand import asked, codes, every, monthly, only, refusal, values


def numerals(*cells):
    return Numerals(np.array(cells, dtype=object))


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("1,234.5", "point", 1234.5),
        ("1.234,5", "comma", 1234.5),
        ("1\u202f234,5", "comma", 1234.5),
        ("1’234.5", "point", 1234.5),
        ("1,23,456.7", "point", 123456.7),
        ("$1,234", "point", 1234),
        ("-$5.25", "point", -5.25),
        ("12,5 €", "comma", 12.5),
        ("Rs.12", "point", 12),
        ("(1.5%)", "point", -1.5),
        ("−1,5", "comma", -1.5),
        ("1.5-", "point", -1.5),
        ("+.5", "point", 0.5),
        ("1,5E-03", "comma", 0.0015),
        ("１２．５", "point", 12.5),
    ],
)
def test_spellings(cell, mark, value):
    assert numerals(cell).read(mark).values.tolist() == [value]


@pytest.mark.parametrize(
    "cell", ["1.2.3", "0,125", "12,34", "--5", "(5", "5M", "1.2¹", "ca. 5", "1e999", "1_0", "#REF!"]
)
def test_what_is_almost_a_number_is_bad(cell):
    assert numerals(cell).read("point").bad.all()


@pytest.mark.parametrize("mark", ["", "null", ".", "--", "N/A", "#N/A", "n.a.", "-99.99", "-999"])
def test_a_missing_mark_is_skipped_and_listed(mark):
    reading = read(monthly("Return (%)", 1.5, mark, -2.5, 1))
    assert values(reading.series[0]) == [0.015, -0.025, 0.01]
    assert [row.line for row in reading.skipped] == [3]
    assert codes(reading.series[0]) == {"missing_values", "gaps"}


@pytest.mark.parametrize("cell", ["inf", "-Infinity", "#DIV/0!", "about 2", "-150%"])
@pytest.mark.parametrize("others", [(), ("1%", "-2%")])
def test_a_bad_value_is_refused_by_line(cell, others):
    message = refusal(monthly("Return", *others, cell))
    assert message.startswith(f"Line {len(others) + 2}: ")
    assert f"{cell}”" in message


@pytest.mark.parametrize("mark", ["NaN", "nan"])
def test_nan_is_a_gap_in_a_table(mark):
    reading = read(monthly("Return", "1%", mark, "-2%", "3%"))
    assert values(reading.series[0]) == [0.01, -0.02, 0.03]
    assert [row.line for row in reading.skipped] == [3]
    late = monthly("A,B", *[f"1%,{mark}", f"-1%,{mark}"] * 4, "2%,0.3%")
    assert values(every(late)["B"]) == [0.003]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (monthly("Return", "NaN"), 2),
        (monthly("A,B", "nan,nan", "nan,nan"), 2),
        (monthly("Fund,Return", "Growth,NaN"), 2),
        ("2020-01-31,NaN", 1),
        ("2020-01-31,1%\n2020-02-29,NaN", 2),
    ],
)
def test_nan_alone_or_among_typed_rows_is_refused(text, line):
    assert refusal(text).lower() == f"line {line}: “nan” is not a number."


def test_a_star_after_an_estimate_is_ignored():
    assert values(only(monthly("Return", "1%", "-2.5%*"))) == [0.01, -0.025]


def test_one_cell_settles_the_mark_of_its_column():
    assert values(only(monthly("Close", "100,000", "1.000,125", separator=";"))) == [100, 1000.125]


def test_another_column_settles_the_mark():
    text = monthly("Close;Open", "1.250;1.249,5", "1.260;1.250", separator=";")
    assert values(only(text)) == [1250, 1260]


def test_a_mark_that_nothing_settles_is_asked():
    text = monthly("Close", "1.250", "1.260", separator=";")
    assert asked(text) == "decimal"
    assert values(only(text, decimal="comma")) == [1250, 1260]
    assert values(only(text, decimal="point")) == [1.25, 1.26]


def test_two_marks_in_a_column_are_refused():
    assert "Line 4: “1,7”" in refusal(monthly("Close", "1.5", "1.6", "1,7", separator=";"))


def test_an_unquoted_thousands_mark_is_refused():
    assert "Line 3 has more values" in refusal(monthly("Close", "999.5", "1,000.5"))


def test_pence_stay_pence_and_do_not_mix_with_pounds():
    series = only(monthly("Price", "243.08p", "250p"))
    assert (values(series), series.currency) == ([243.08, 250], "GBX")
    assert "mix GBP and GBX" in refusal(monthly("Price", "243.08p", "£2.50"))
