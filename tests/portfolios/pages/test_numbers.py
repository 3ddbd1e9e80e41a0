from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from portfolios.domain.periods import Frequency
from portfolios.forms.dates import parse_period, period_text
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.services.typed_numbers import parse_number


@pytest.mark.parametrize(
    ("typed", "fraction"),
    [
        ("12.5", 0.125),
        ("12,5", 0.125),
        (" 12.5 % ", 0.125),
        ("−3", -0.03),
        ("+.5", 0.005),
        ("0", 0),
        ("1.1", 0.011),
        ("1,250", 0.0125),
        ("", None),
    ],
)
def test_a_percentage_cleans_to_a_fraction(typed, fraction):
    assert PercentField(required=False).clean(typed) == fraction


@pytest.mark.parametrize("typed", ["1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345e3"])
def test_thousands_may_be_grouped(typed):
    assert parse_number(typed) == Decimal("1234.5")


@pytest.mark.parametrize("typed", ["NaN", "inf", "1e999", "1.2.3", "1_0", "--1", "1 2", "5%", "٣"])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(ValidationError, match="Enter a number"):
        NumberField().clean(typed)


def test_an_ambiguous_price_is_asked_about():
    with pytest.raises(ValidationError, match=r"could be 1250 or 1\.250"):
        NumberField().clean("1,250")


@given(st.just(0.0) | st.floats(1e-12, 1e6) | st.floats(-1, -1e-12))
def test_a_shown_number_reads_back_exactly(number):
    for field in (PercentField(), NumberField()):
        assert field.clean(field.prepare_value(number)) == number


@pytest.mark.parametrize(
    ("typed", "frequency", "day"),
    [
        ("2024-02", "monthly", date(2024, 2, 29)),
        ("2024/2/5", "daily", date(2024, 2, 5)),
        ("2024-Q3", "quarterly", date(2024, 9, 30)),
        ("2023", "yearly", date(2023, 12, 31)),
    ],
)
def test_a_period_is_read_as_its_last_day(typed, frequency, day):
    frequency = Frequency(frequency)
    assert parse_period(typed, frequency) == day
    assert parse_period(period_text(day, frequency), frequency) == day


@pytest.mark.parametrize("typed", ["2024-02", "2023-02-29", "2024-01-00", "03/04/2024", "0000-1-1"])
def test_what_is_no_day_is_refused(typed):
    with pytest.raises(ValidationError):
        parse_period(typed, Frequency.DAILY)
