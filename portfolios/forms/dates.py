"""Dates and periods as people type and read them: `2024-03-31`, `2024-03`, `2024-Q1`, `2024`."""

import calendar
import re
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from portfolios.domain.periods import Frequency

# Only with the year first: 03/04/2024 is March to some and April to others.
_DAY_OR_MONTH = re.compile(r"(\d{4})[-/.](\d{1,2})(?:[-/.](\d{1,2}))?", re.ASCII)
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])", re.ASCII | re.IGNORECASE)
_YEAR = re.compile(r"\d{4}", re.ASCII)
_PATTERNS = {Frequency.MONTHLY: "YYYY-MM", Frequency.QUARTERLY: "YYYY-Q1", Frequency.YEARLY: "YYYY"}


def period_text(day: date, frequency: Frequency) -> str:
    """The period that a day falls in, written as `parse_period` reads it."""
    match frequency:
        case Frequency.MONTHLY:
            return day.isoformat()[:7]
        case Frequency.QUARTERLY:
            return f"{day.year}-Q{(day.month + 2) // 3}"
        case Frequency.YEARLY:
            return str(day.year)
    return day.isoformat()


def parse_period(text: str, frequency: Frequency) -> date:
    """A day as it is; a month, quarter or year as its last day."""
    text = text.strip()
    day = None
    if (found := _DAY_OR_MONTH.fullmatch(text)) and (found[3] or frequency.in_months):
        year, month, day = int(found[1]), int(found[2]), int(found[3]) if found[3] else None
    elif frequency is Frequency.QUARTERLY and (found := _QUARTER.fullmatch(text)):
        year, month = int(found[1]), 3 * int(found[2])
    elif frequency is Frequency.YEARLY and _YEAR.fullmatch(text):
        year, month = int(text), 12
    else:
        example = period_text(date(2024, 3, 28), frequency)
        raise ValidationError(f"Enter the {frequency.unit} with the year first, such as {example}.")
    try:
        return date(year, month, calendar.monthrange(year, month)[1] if day is None else day)
    except ValueError:
        raise ValidationError(f"There is no such date as {text}.") from None


class PeriodField(forms.Field):
    """Cleans to a date."""

    def __init__(self, frequency: Frequency, **options: Any) -> None:
        super().__init__(**options)
        self.frequency = frequency
        placeholder = _PATTERNS.get(frequency, "YYYY-MM-DD")
        self.widget.attrs.update(autocomplete="off", placeholder=placeholder)

    def to_python(self, value: Any) -> date | None:
        return parse_period(value, self.frequency) if (value or "").strip() else None


class DayField(forms.DateField):
    """One day, from the browser's own calendar."""

    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    input_formats = ["%Y-%m-%d"]
    default_error_messages = {"invalid": "Enter a date that exists, such as 2024-03-31."}

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1700 <= value.year <= 2200:
            raise ValidationError("Is the year mistyped?")
