"""What a reader is told, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows

# The user's word on how to read a file, by topic: {"date_order": "dmy", "unit": "percent"}.
# A topic is also the name of the form field, the API field and (with dashes) the command's flag.
Answers = Mapping[str, str]


class Unreadable(ValueError):
    """The file cannot be read. The message names the cause, and the line where there is one."""


@dataclass(frozen=True)
class Option:
    value: str
    label: str


@dataclass(frozen=True)
class Choice:
    """One decision about how to read a file. With `chosen` None it is an open question."""

    topic: str
    label: str
    message: str
    options: tuple[Option, ...]
    chosen: str | None = None


@dataclass(frozen=True)
class SkippedRow:
    line: int
    reason: str
    text: str


@dataclass(frozen=True)
class SeriesReading:
    """One series found in a file. Rows are in date order, one to a period."""

    name: str
    column: str
    kind: Kind
    frequency: Frequency
    rows: Rows
    # How returns or yields were written, "percent" or "fraction". The rows hold fractions.
    unit: str = ""
    symbol: str = ""
    isin: str = ""
    currency: str = ""
    # Set for an exchange rate, whose prices are units of `currency` per unit of `base`.
    base: str = ""
    split_adjusted: bool = False
    # Closes with neither an adjusted close nor distributions, and no sign of being total return.
    price_only: bool = False
    # What the file suggests that it is: "fund", "benchmark", "rate", "factor" or "fx".
    role: str = "fund"
    notes: tuple[Note, ...] = ()
    # The closes themselves are restated for dividends.
    total_return: bool = False
    # Only where the file states them.
    fixed_price: float | None = None
    per_100: bool = False
    # For prices with no adjusted close or distributions: "included", "excluded" or "unknown",
    # and whether it was the user who said so.
    dividends: str = ""
    dividends_answered: bool = False


@dataclass(frozen=True)
class Reading:
    """While a question is open, `series` is empty: nothing rests on a guess."""

    series: list[SeriesReading] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def questions(self) -> list[Choice]:
        return [choice for choice in self.choices if choice.chosen is None]
