import csv
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from portfolios.domain.periods import Frequency
from portfolios.readers import Unreadable, read
from tests.portfolios.readers.files.test_formats import FILES
from tests.portfolios.readers.layouts.test_layouts import TWO_FUNDS
from tests.portfolios.readers.shorthand import days, values

seeded = settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))

STEPS = {"daily": "B", "weekly": "W-FRI", "monthly": "ME", "quarterly": "QE", "yearly": "YE"}
DATE_FORMATS = {
    **dict.fromkeys(("%Y-%m-%d", "%Y%m%d", "%d %b %Y", "%B %d, %Y", "%d-%b-%y"), "ymd"),
    **dict.fromkeys(("%d/%m/%Y", "%d.%m.%y"), "dmy"),
    **dict.fromkeys(("%m/%d/%Y", "%m-%d-%y"), "mdy"),
}
NEGATIVES = ("-{}", "−{}", "({})", "{}-")


def spelled(number, decimal, thousands, negative, suffix):
    digits = f"{abs(number):,f}".translate({44: thousands, 46: "." if decimal == "point" else ","})
    return (negative if number < 0 else "{}").format(digits + suffix)


def laid_out(layout, dates, columns):
    if layout == "long":
        rows = [
            [d, name, cells[at]] for at, d in enumerate(dates) for name, cells in columns.items()
        ]
        return [["Date", "Fund", "Value"], *rows]
    sideways = [["Date", *dates], *([name, *cells] for name, cells in columns.items())]
    return sideways if layout == "sideways" else list(zip(*sideways, strict=True))


@st.composite
def tables(draw):
    """A file, the series in it, and the true answer to any question."""

    def one_of(*options):
        return draw(st.sampled_from(options))

    frequency, date_format = one_of(*STEPS), one_of(*DATE_FORMATS)
    last = draw(st.dates(pd.Timestamp("1995").date(), pd.Timestamp("2024").date()))
    dates = pd.date_range(end=last, periods=draw(st.integers(3, 20)), freq=STEPS[frequency])
    kind, unit = one_of("price", "return"), one_of("percent", "fraction")
    decimal, places = one_of("point", "comma"), one_of(2, 3, 4)
    thousands = one_of("", " ", "'", "," if decimal == "point" else ".")
    percent = kind == "return" and unit == "percent"
    style = (decimal, thousands, one_of(*NEGATIVES), one_of("", "%", " %") if percent else "")
    newest_first = slice(None, None, one_of(1, -1))

    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    truth, columns = {}, {}
    for name in ("Alpha", "Öko Fonds", "Gamma; B")[: draw(st.integers(1, 3))]:
        per_year = Frequency(frequency).per_year
        returns = random.normal(0, one_of(0.05, 0.15, 0.25) / per_year**0.5, len(dates))
        returns = returns.clip(-0.6, 0.6)
        exact = (
            one_of(2, 150, 20_000) * np.cumprod(1 + returns) if kind == "price" else returns * 100
        )
        numbers = [Decimal(f"{number:.{places}f}") for number in exact]
        fractions = numbers if kind == "price" else [number.scaleb(-2) for number in numbers]
        truth[name] = list(map(float, fractions))
        columns[name] = [spelled(n, *style) for n in (numbers if percent else fractions)]
        columns[name] = columns[name][newest_first]

    written = list(dates.strftime(date_format))[newest_first]
    rows = laid_out(one_of("wide", "long", "sideways"), written, columns)
    rows = [*one_of([], [["My holdings"], []]), *rows, *one_of([], [[], ["Source: my notes"]])]
    text = io.StringIO()
    csv.writer(text, delimiter=one_of(",", ";", "\t", "|")).writerows(rows)
    content = text.getvalue().encode(one_of("utf-8", "utf-8-sig", "utf-16"))
    answers = {"kind": kind, "unit": unit, "decimal": decimal}
    answers["date_order"] = DATE_FORMATS[date_format]
    return content, truth, list(dates.strftime("%Y-%m-%d")), frequency, answers


@settings(seeded, max_examples=120)
@given(tables())
def test_random_tables_in_random_spellings_read_back(table):
    content, truth, dates, frequency, true_answers = table
    answers = {}
    while (reading := read(content, answers=answers)).questions:
        topic = reading.questions[0].topic
        assert topic not in answers
        answers[topic] = true_answers[topic]
    assert [series.name for series in reading.series] == list(truth)
    for series in reading.series:
        assert (series.kind, series.frequency) == (true_answers["kind"], frequency)
        assert days(series) == dates
        assert values(series) == pytest.approx(truth[series.name], rel=1e-14)


def assert_reads_or_refuses(content):
    try:
        reading = read(content)
    except Unreadable as refusal:
        assert refusal.__cause__ is None, "refused only by the last line of defence"
        return
    assert bool(reading.series) != bool(reading.questions)
    for series in reading.series:
        assert np.isfinite(series.rows.value).all()
        assert (series.rows.value >= (0 if series.kind == "price" else -1)).all()
        assert (np.diff(series.rows.date).astype(int) > 0).all()


@settings(seeded, max_examples=150)
@given(st.binary() | st.text() | st.text('0123456789-/.,;%()"\t\n eQ[]{}:<>'))
def test_arbitrary_input_is_read_or_refused(content):
    assert_reads_or_refuses(content)


@st.composite
def damaged_files(draw):
    whole = draw(st.sampled_from([*FILES.values(), *TWO_FUNDS.values()]))
    content = bytearray(whole if isinstance(whole, bytes) else whole.encode())
    scraps = st.binary(max_size=2) | st.text('0123456789,;.-"\n', max_size=3).map(str.encode)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        content[at : at + draw(st.integers(0, 4))] = draw(scraps)
    return bytes(content)


@settings(seeded, max_examples=200)
@given(damaged_files())
def test_a_damaged_file_is_read_or_refused(content):
    assert_reads_or_refuses(content)
