"""The headers that a series is exported with must read back exactly, with no question."""

import csv
import io

import numpy as np
import pytest

from tests.portfolios.readers.shorthand import only, values, xlsx


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


@pytest.mark.parametrize("kind", ["Return", "Yield"])
@pytest.mark.parametrize("numbers", [[0.0], [1.234, 45.678], [1e-05, -0.5], [101.0, 102.0, 103.0]])
def test_fractions_of_any_size(kind, numbers):
    rows = [[f"2024-0{month}-28", number, "monthly"] for month, number in enumerate(numbers, 1)]
    series = only(as_csv([["Date", f"{kind} (fraction)", "Frequency"], *rows]))
    assert (series.kind, series.frequency, values(series)) == (kind.lower(), "monthly", numbers)


@pytest.mark.parametrize("name", ["2030", "N/A", "Mar 2030", "High Yield, 5%", "Buy  & hold", "'t"])
def test_any_name(name):
    rows = [["2024-01-31", 0.01, name, "EUR"], ["2024-02-29", 0.02, name, "EUR"]]
    series = only(as_csv([["Date", "Return (fraction)", "Name", "Currency"], *rows]))
    assert (series.name, values(series)) == (name, [0.01, 0.02])


@pytest.mark.parametrize("write", [as_csv, lambda rows: xlsx(Series=rows)], ids=["csv", "xlsx"])
def test_prices_with_everything(write):
    header = "Date,Close,Adjusted close,Distribution,Split,Name,Currency,Frequency,Partial"
    rows = [
        [*header.split(","), "Split-adjusted"],
        ["2024-01-31", 1.234, 1.111, "", "", "'=1+1", "GBX", "monthly", "", "true"],
        ["2024-02-29", 0.617, "", 0.125, 2, "'=1+1", "GBX", "monthly", "true", "true"],
    ]
    series = only(write(rows))
    assert (series.name, series.currency, series.split_adjusted) == ("=1+1", "GBX", True)
    assert values(series) == [1.234, 0.617]
    np.testing.assert_equal(series.rows.adjusted_close, [1.111, np.nan])
    np.testing.assert_equal(series.rows.distribution, [np.nan, 0.125])
    np.testing.assert_equal(series.rows.split, [np.nan, 2])
    assert series.rows.partial.tolist() == [False, True]
