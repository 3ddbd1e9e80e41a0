"""What a page or a client may ask of a report. None leaves the choice to the defaults."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Self
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.utils import timezone

from analytics.core.alignment import Span
from analytics.core.regression import Errors
from analytics.core.rolling import SHORTEST_WINDOW
from portfolios.domain.periods import Frequency
from portfolios.models import Series

PERIOD_YEARS = {"1y": 1, "3y": 3, "5y": 5, "10y": 10, "all": None}
YEAR_TO_DATE = "ytd"
EXPANDING = "expanding"
LONGEST_WINDOW = 100_000


def check_annual_rate(rate: float) -> None:
    if not -0.2 <= rate <= 1:
        raise ValidationError("A risk-free rate lies between −20% and 100% a year.")


def parse_window(text: str) -> int | str:
    """A count of periods, a number of years such as `3y`, or `expanding`."""
    if text == EXPANDING or re.fullmatch(r"[1-9][0-9]?y", text):
        return text
    if text.isdecimal() and len(text) < 9 and SHORTEST_WINDOW <= int(text) <= LONGEST_WINDOW:
        return int(text)
    raise ValidationError(
        f"Give a count of periods from {SHORTEST_WINDOW} to {LONGEST_WINDOW:,}, "
        f"years such as “3y”, or “{EXPANDING}”."
    )


@dataclass(frozen=True)
class Options:
    benchmark: Series | None = None
    risk_free: Series | None = None
    risk_free_rate: float | None = None
    frequency: Frequency | None = None
    period: str = "all"
    start: date | None = None
    end: date | None = None
    errors: Errors = Errors.OLS
    window: int | str | None = None

    def __post_init__(self) -> None:
        if self.risk_free and self.risk_free_rate is not None:
            message = "Give a risk-free series or a constant rate, not both."
            raise ValidationError({"risk_free_rate": message})
        if self.start and self.end and self.start > self.end:
            raise ValidationError({"end": "The end lies before the start."})
        if self.start and self.period != "all":
            raise ValidationError({"start": "Give a trailing period or a start date, not both."})

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From a form's or a query's cleaned values, in which a blank means the default."""
        chosen = {f.name: given[f.name] for f in fields(cls) if given.get(f.name) not in (None, "")}
        for name, choices in (("frequency", Frequency), ("errors", Errors)):
            if name in chosen:
                chosen[name] = choices(chosen[name])
        return cls(**chosen)

    @property
    def span(self) -> Span:
        if self.period == YEAR_TO_DATE:
            # Keys hold the span, so they change with the year.
            return Span(None, date((self.end or timezone.localdate()).year, 1, 1), self.end)
        return Span(PERIOD_YEARS[self.period], self.start, self.end)

    def api_query(self) -> str:
        """The query string that asks the API for the same."""
        chosen = {
            f.name: value for f in fields(self) if (value := getattr(self, f.name)) != f.default
        }
        return urlencode({name: getattr(value, "pk", value) for name, value in chosen.items()})


# What a page shows unless it is asked for something else.
ON_PAGES = Options(errors=Errors.ROBUST)
