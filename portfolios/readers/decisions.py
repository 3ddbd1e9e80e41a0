"""The topics on which a user can be asked, and the record of what was decided on each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from portfolios.domain.currencies import CURRENCIES
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency
from portfolios.readers.reading import Answers, Choice, Option, SkippedRow, Unreadable

# Valid for every topic, and the same as no answer.
AUTO = "auto"
MAX_SKIPPED = 10_000


class Topic(NamedTuple):
    label: str
    help: str
    # Empty where the options come from the file.
    options: Mapping[str, str] = {}


_CURRENCIES = {code: code for code in sorted(CURRENCIES)}
_TOPICS = {
    "encoding": Topic("Encoding", "The text encoding, such as utf-8, cp1252 or cp1251"),
    "table": Topic("Table", "Which sheet, section or zipped file to read, by number or name"),
    "date_column": Topic("Date column", "Which of several date columns to use, by header"),
    "date_order": Topic(
        "Date order",
        "Whether 01/02/03 starts with the day (dmy), the month (mdy) or the year (ymd)",
        {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    ),
    "stamp_day": Topic(
        "Time stamps",
        "The day that a late time stamp stands for: written or next",
        {"written": "The day written", "next": "The next day"},
    ),
    "decimal": Topic(
        "Decimal mark",
        "The decimal mark: point or comma",
        {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"},
    ),
    "column": Topic("Column", "Read only the column with this header"),
    "kind": Topic(
        "Kind",
        "What the values are: price, return, yield or fx",
        {"price": "Prices", "return": "Returns", "yield": "Yields", "fx": "Exchange rates"},
    ),
    "frequency": Topic(
        "Frequency",
        "The period of a row: daily, weekly, monthly, quarterly or yearly",
        {frequency.value: frequency.capitalize() for frequency in Frequency},
    ),
    "unit": Topic(
        "Unit",
        "How returns or yields without a % sign are written: percent or fraction",
        {"percent": "Percent: 1.5 is 1.5%", "fraction": "Fractions: 0.015 is 1.5%"},
    ),
    "distributions": Topic(
        "Distributions",
        "What the listed distributions are: included in the closes, separate, or yearly rates",
        {
            "included": "Already in the prices",
            "separate": "Paid in full on each date",
            "yearly": "Amounts per year, spread over the year",
        },
    ),
    "returns": Topic(
        "Returns",
        "What each return covers: its own period, or cumulative from the start",
        {"period": "Its own period only", "cumulative": "All the time since the start"},
    ),
    "repeated": Topic(
        "Repeated dates",
        "Which of two different values for one period to keep: first or last in the file",
        {"first": "Keep the first in the file", "last": "Keep the last in the file"},
    ),
    "mismatch": Topic(
        "Rows that do not add up",
        "What is right in a statement's rows that do not add up: total, price, fee, or skip them",
        {
            "total": "The total: work out the price, or the gross amount, from it",
            "price": "The price, or the gross amount: ignore the total",
            "fee": "Both: the difference is a charge that is not listed",
            "skip": "Neither: skip these rows",
        },
    ),
    "balance": Topic(
        "Running balance",
        "What to do where a statement's running balance does not follow from its rows: ignore",
        {"ignore": "Import the rows as they are"},
    ),
    "fills": Topic(
        "Orders and fills",
        "Whether trades that equal the sum of their neighbours are booked once, or are separate",
        {"once": "They repeat the others: book each trade once", "separate": "Book every row"},
    ),
    "amounts": Topic(
        "Amounts",
        "Whether a statement's amounts are after fees and taxes (net) or before them (gross)",
        {"net": "After: it is the cash that moved", "gross": "Before fees and taxes"},
    ),
    "cost": Topic(
        "Cost",
        "What the cost in a list of holdings is of: each unit, or all the units",
        {"each": "One unit", "all": "All the units"},
    ),
    "currency_of": Topic(
        "Currency column",
        "Which figure of a converted trade a statement's one currency is of: price or total",
        {"price": "The price", "total": "The total"},
    ),
    "base": Topic("Base currency", "The currency that an exchange rate prices", _CURRENCIES),
    "quote": Topic("Quote currency", "The currency that an exchange rate is in", _CURRENCIES),
}
TOPICS: Mapping[str, str] = {name: topic.help for name, topic in _TOPICS.items()}


def label_of(topic: str) -> str:
    return _TOPICS[topic].label


def options_of(topic: str) -> Mapping[str, str]:
    return _TOPICS[topic].options


class OpenQuestion(Exception):
    """Reading cannot go on without an answer. The question is among the choices."""


class Decisions:
    """The user's answers going in; the choices, notes and skipped rows coming out."""

    def __init__(self, answers: Answers | None = None) -> None:
        self.choices: dict[str, Choice] = {}
        self.notes: list[Note] = []
        self.skipped: dict[int, SkippedRow] = {}
        self._answers: dict[str, str] = {}
        for topic, answer in (answers or {}).items():
            if topic not in _TOPICS:
                raise Unreadable(f"{topic} is not a topic. The topics are {', '.join(TOPICS)}.")
            if answer and (text := str(answer).strip()) not in ("", AUTO):
                options = _TOPICS[topic].options
                self._answers[topic] = _option(topic, text, options) if options else text

    def answer(self, topic: str, options: Mapping[str, str] | None = None) -> str | None:
        """The user's answer, which must be one of the options where they are given."""
        answer = self._answers.get(topic)
        return _option(topic, answer, options) if answer and options else answer

    def settle(
        self,
        topic: str,
        inferred: str | None,
        question: str = "",
        options: Mapping[str, str] | None = None,
    ) -> str:
        """The user's answer, or else what was inferred. With neither, the question is raised."""
        chosen = self.answer(topic, options) or inferred
        self._record(topic, chosen, question, options or _TOPICS[topic].options)
        if chosen is None:
            raise OpenQuestion(question)
        return chosen

    def presume(self, topic: str, inferred: str | None, question: str) -> None:
        """Settle a topic, so that what settles it later takes this for the user's answer."""
        self._answers[topic] = self.settle(topic, inferred, question)

    def settle_each(self, topic: str, inferred: Sequence[str | None], question: str) -> list[str]:
        """Settle a topic for several series at once.

        An answer fills in those that are unclear. Where none is, it overrides them all.
        """
        found = set(inferred)
        if None in found:
            answer = self.settle(topic, None, question)
            return [own or answer for own in inferred]
        if len(found) > 1 and not self.answer(topic):
            self._record(topic, AUTO, "", {AUTO: "Differs by column", **_TOPICS[topic].options})
            return [own for own in inferred if own]
        return [self.settle(topic, inferred[0])] * len(inferred) if inferred else []

    def note(self, code: str, message: str) -> None:
        if (note := Note(code, message)) not in self.notes:
            self.notes.append(note)

    def has_noted(self, code: str) -> bool:
        return any(note.code == code for note in self.notes)

    def skip(self, line: int, reason: str, text: str) -> None:
        if len(self.skipped) < MAX_SKIPPED:
            self.skipped.setdefault(line, SkippedRow(line, reason, text))
        else:
            self.note("many_skipped", f"Only the first {MAX_SKIPPED:,} skipped rows are listed.")

    def _record(
        self, topic: str, chosen: str | None, question: str, options: Mapping[str, str]
    ) -> None:
        earlier = self.choices.get(topic)
        if chosen and earlier and earlier.chosen != chosen:
            # Offering either value as the choice made would force it on the other part.
            chosen, options = AUTO, {AUTO: "Differs within the file", **options}
        message = question if chosen is None else f"{_TOPICS[topic].help}."
        listed = tuple(Option(value, label) for value, label in options.items())
        self.choices[topic] = Choice(topic, _TOPICS[topic].label, message, listed, chosen)


def _option(topic: str, answer: str, options: Mapping[str, str]) -> str:
    if answer in options:
        return answer
    by_label = [value for value, label in options.items() if label.casefold() == answer.casefold()]
    by_value = [value for value in options if value.casefold() == answer.casefold()]
    if len(found := by_value or by_label) == 1:
        return found[0]
    listed = ", ".join(list(options)[:20]) + (", …" if len(options) > 20 else "")
    raise Unreadable(f"“{answer}” is not an answer for {topic}. Choose from: {listed}.")
