"""Columns are told by their values, under headers that the reader does not know."""

import numpy as np
import pytest

from portfolios.readers import read
from tests.portfolios.readers.shorthand import asked, every, only, values
from tests.portfolios.readers.tables import DAYS, MONTHS, change, quotes, table, walk


def notes(text):
    return " ".join(note.message for note in read(text).notes)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("order", ["ohlcv", "cohlv", "ochl", "chlo", "lhoc"])
def test_the_close_is_found_among_open_high_and_low(order, header):
    for seed in range(3):
        made = quotes(seed)
        text = table({f"zq{at}": made[part] for at, part in enumerate(order)}, header=header)
        assert values(only(text)) == made["c"].tolist()


def test_quotes_that_do_not_show_what_they_are_raise_questions():
    close = walk(1, count=8)
    text = table({"W": close, "X": close + 0.1, "Y": close + 1, "Z": close - 1}, DAYS[:8])
    assert asked(text) == "quotes"
    assert list(every(text, quotes="separate")) == list("WXYZ")
    assert not read(text.replace("\n", ",70.5\n"), answers={"quotes": "omit"}).questions
    assert asked(text, quotes="one") == "column"
    assert values(only(text, quotes="one", column="W")) == close.tolist()


def test_share_classes_and_a_curve_of_yields_stay_series():
    base = walk(2)
    assert len(every(table({"A": base, "B": base + 0.1, "C": base + 1, "D": base - 1}))) == 4
    curve = {f"{years} Yr": (base / 20 + years / 50).round(2) for years in (2, 3, 5, 7)}
    assert len(every(table(curve))) == 4


@pytest.mark.parametrize(
    "derived",
    [
        lambda p: np.diff(p, prepend=np.nan).round(2),
        lambda p: (100 * change(p)).round(2),
        lambda p: np.log1p(change(p)).round(6),
        lambda p: np.roll(change(p), -1).round(6),
    ],
)
def test_a_change_is_no_fund_and_proves_the_price(derived):
    prices = walk(3, start=12)
    series = only(table({"Hodnota": prices, "Zmena": derived(prices)}))
    assert (series.kind, values(series)) == ("price", prices.tolist())


def test_a_previous_close_and_a_market_value_are_no_funds():
    prices = walk(4)
    text = table({"Close": prices, "Vcera": np.roll(prices, 1), "Size": prices * 12345.5})
    assert values(only(text)) == prices.tolist()


def test_an_adjusted_close_is_known_by_its_factor():
    prices = walk(5)
    adjusted = (prices * np.where(np.arange(40) < 20, 0.98, 1)).round(4)
    series = only(table({"Close": prices, "Upraveny": adjusted}))
    assert series.rows.adjusted_close.tolist() == adjusted.tolist()


@pytest.mark.parametrize("header", ["Return", "Vynos"])
@pytest.mark.parametrize(("unit", "scale"), [("fraction", 1), ("percent", 100)])
def test_a_return_that_holds_dividends_wins_over_the_price(header, unit, scale):
    prices = walk(6)
    total = (change(prices) + 0.006 * (np.arange(40) % 3 == 0)).round(6)
    text = table({"Price": prices, header: (total * scale).round(6)}, MONTHS)
    assert values(only(text, kind="price")) == prices.tolist()
    series = only(text)
    assert (series.kind, series.unit) == ("return", unit)
    assert values(series) == pytest.approx(total[1:].tolist())


def test_a_change_that_allows_for_a_split_wins_too():
    prices = walk(7)
    traded = np.where(np.arange(40) < 20, prices * 2, prices)
    series = only(table({"Close": traded, "Change %": (100 * change(prices)).round(2)}))
    assert series.kind == "return"


def test_a_missing_row_is_not_taken_for_a_dividend():
    prices = walk(8)
    lines = table({"Price": prices, "Return": change(prices).round(6)}).splitlines()
    for lost in range(5, 12):
        assert only("\n".join(lines[:lost] + lines[lost + 1 :])).kind == "price"


def test_a_return_that_does_not_fit_the_prices_is_pointed_out():
    assert "does not follow" in notes(table({"Price": walk(8), "Return": change(walk(9))}))


@pytest.mark.parametrize(
    "column",
    [
        np.arange(501, 541),
        np.arange(40, 0, -1),
        np.full(40, 3571),
        52_000 + 3 * np.arange(40),
        quotes(1)["v"],
    ],
)
def test_counts_and_codes_are_no_funds(column):
    text = table({"Zq": column, "Oak": walk(1)})
    assert list(every(text)) == ["Oak"]
    assert values(only(text, column="Zq", kind="price")) == column.tolist()


def test_an_index_in_whole_points_is_one():
    assert len(every(table({"Oak": walk(1), "Elm": walk(2, 20_000).round()}))) == 2


@pytest.mark.parametrize("header", ["Price", "id", "Name"])
def test_row_numbers_name_no_series(header):
    rows = [
        f"{at},{day},{price}" for at, (day, price) in enumerate(zip(DAYS, walk(1), strict=True))
    ]
    assert values(only("\n".join([f"{header},Date,Close", *rows]))) == walk(1).tolist()


def test_a_long_table_has_numbered_companies_and_one_market():
    market = np.nan_to_num(change(walk(3))).round(5)
    own = [np.nan_to_num(change(walk(seed))).round(5) for seed in (1, 2)]
    columns = {
        "firm": np.repeat([1704, 2291], 40),
        "Return": np.concatenate(own),
        "size": np.concatenate([walk(4), walk(5)]),
        "mkt": np.tile(market, 2),
    }
    found = every(table(columns, MONTHS * 2))
    assert {name: values(series) for name, series in found.items()} == {
        "1704": own[0].tolist(),
        "2291": own[1].tolist(),
        "mkt": market.tolist(),
    }


def test_a_company_that_is_renamed_stays_one_series():
    names = ["Oak Inc"] * 20 + ["Oak plc"] * 20 + ["Elm"] * 40
    columns = {"Name": names, "permno": np.repeat([11, 12], 40), "Close": [*walk(1), *walk(2)]}
    assert [len(one.rows) for one in every(table(columns, MONTHS * 2)).values()] == [40, 40]


@pytest.mark.parametrize(
    ("header", "beside"),
    [
        (",,,Oak,Market", [",,Oak,0.00031,", ",,Market,0.00007,0.00012"]),
        (",,", [",Mean,81.2", ",Deviation,3.4", ",Beta,1.1"]),
        (",,Mean", [",,81.2"]),
    ],
)
def test_statistics_beside_the_table_are_left_out(header, beside):
    lines = table({"Close": walk(1)}).splitlines()
    for at, more in enumerate([header, *beside]):
        lines[at] += more
    assert values(only("\n".join(lines))) == walk(1).tolist()


def test_a_young_fund_after_an_empty_column_is_read():
    young = np.where(np.arange(40) < 30, np.nan, walk(2))
    assert list(every(table({"Oak": walk(1), "": [""] * 40, "Elm": young}))) == ["Oak", "Elm"]
