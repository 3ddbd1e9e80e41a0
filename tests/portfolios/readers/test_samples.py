"""Real public files, which are not ours to keep: BETALINE_SAMPLES names their folder."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from portfolios.readers import read
from portfolios.readers.histories.summary import as_json
from tests.portfolios.readers.shorthand import asked, codes, every, only, refusal

if not os.environ.get("BETALINE_SAMPLES"):
    pytest.skip("BETALINE_SAMPLES is not set", allow_module_level=True)

DATA = Path(os.environ["BETALINE_SAMPLES"]) / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text(encoding="utf-8"))
SERIES = [name for name in EXPECTED if not name.startswith("transactions/")]
# What someone who knows the file would answer.
ANSWERS = {
    "prices/ishares-ivv-spreadsheetml.xls": {"table": "Historical"},
    "rates/fred-tb3ms-value-header.csv": {"kind": "yield"},
    "returns/ishares-canada-monthly-percent.csv": {"kind": "return"},
    "returns/performanceanalytics-bacon.csv": {"unit": "fraction"},
}
# These files have no header that could be the expected one.
HEADERLESS = {"factors/ff3-monthly-headerless.CSV", "returns/year-by-month-grid-numeric.csv"}


def assert_as_expected(series, expected):
    observations = series["observations"]
    assert (series["kind"], series["frequency"]) == (expected["kind"], expected["frequency"])
    assert len(observations) == expected["count"]
    for found, (day, value) in (
        (observations[0], expected["first"]),
        (observations[-1], expected["last"]),
    ):
        assert found == [day, pytest.approx(value, rel=1e-9)]


@pytest.mark.parametrize("name", SERIES)
def test_a_file_reads_as_expected_without_help_from_its_name(name):
    expected, content = EXPECTED[name], (DATA / name).read_bytes()
    reading = read(content)
    if reading.questions:
        assert expected.get("may_ask")
        reading = read(content, answers=ANSWERS[name])
    found = as_json(reading)["series"]
    if "select" in expected:
        found = [series for series in found if series["symbol"] in expected["select"].values()]
    elif name in HEADERLESS:
        found = found[:1]
    if name not in HEADERLESS:
        found = [series for series in found if series["column"] == expected["column"]]
    (series,) = found
    assert_as_expected(series, expected)
    if "rf_first_last" in expected:
        rate = reading.series[-1].rows.value
        assert [rate[0], rate[-1]] == pytest.approx(expected["rf_first_last"])
    if "events" in expected:
        assert series["symbol"] == expected["symbol"]
        assert series["currency"] == expected["currency"].replace("GBp", "GBX")
        rows = reading.series[0].rows
        paid = rows.take(~np.isnan(rows.distribution))
        dividends = [[str(d), v] for d, v in zip(paid.date, paid.distribution, strict=True)]
        assert dividends == expected["events"].get("dividends", [])
        splits = rows.date[~np.isnan(rows.split)].astype(str).tolist()
        assert splits == [day for day, _ in expected["events"].get("splits", [])]


def test_another_sheet_can_be_chosen():
    name = "prices/ishares-ivv-spreadsheetml.xls"
    reading = read((DATA / name).read_bytes(), answers={"table": "Performance"})
    assert_as_expected(as_json(reading)["series"][0], EXPECTED[name]["alternative"])


def test_a_hundredfold_jump_is_pointed_out():
    assert "likely_unit_change" in codes(only((DATA / "prices/mfapi-119092.json").read_bytes()))


def test_conflicting_repeats_need_an_answer_and_zeros_are_not_prices():
    content = (DATA / "prices/tsp-all-funds-dirty.csv").read_bytes()
    assert asked(content) == "repeated"
    fund = every(content, repeated="first")["L 2065"]
    assert fund.rows.value.min() > 0
    assert "zero_prices" in codes(fund)


def test_a_zip_of_factors():
    found = every((DATA / "provider-replies/french-5-factors-daily.zip").read_bytes())
    assert [series.role for series in found.values()] == ["factor"] * 5 + ["rate"]


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - set(SERIES)))
def test_transactions_are_not_taken_for_a_series(name):
    assert "list of transactions" in refusal((DATA / name).read_bytes())
