"""The topics on which a user can be asked, and the record of what was decided on each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from portfolios.domain.currencies import CURRENCIES
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency
from portfolios.readers.reading import Answers, Choice, Option, SkippedRow, Unreadable

# Valid for every topic, and the same as no answer.
AUTO = "auto"
# Offered by every question about a column. It leaves out the columns that the question is about.
OMIT = "omit"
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
    "quotes": Topic(
        "Open, high and low",
        "Whether four columns that move as open, high, low and close are one price, or separate",
        {"one": "One price: keep its close", "separate": "Separate series"},
    ),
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
    "rate": Topic(
        "Interest rates",
        "What an interest rate is for: a year, or the period of its row",
        {"year": "Per year", "period": "Earned in each period"},
    ),
    "dividends": Topic(
        "Dividends",
        "Whether prices that stand alone hold the dividends: included, excluded or unknown",
        {
            "unknown": "Not known",
            "included": "Included, or none paid",
            "excluded": "Not included",
        },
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
# These can be answered for single columns, as in "Cash=yield; Code=omit; return".
_BY_COLUMN = ("decimal", "kind", "frequency", "unit", "rate", "dividends")
_OMITTING = {*_BY_COLUMN, "distributions", "returns", "repeated", "quotes", "base", "quote"} - {
    "dividends"
}
_LEAVE_OUT = {OMIT: "Leave it out"}


def label_of(topic: str) -> str:
    return _TOPICS[topic].label


def options_of(topic: str) -> Mapping[str, str]:
    return _TOPICS[topic].options


class OpenQuestion(Exception):
    """Reading cannot go on without an answer. The question is among the choices."""


class LeftOut(Exception):
    """The user would rather do without the series than answer a question about it."""


class Decisions:
    """The user's answers going in; the choices, notes and skipped rows coming out."""

    def __init__(self, answers: Answers | None = None) -> None:
        self.choices: dict[str, Choice] = {}
        self.notes: list[Note] = []
        self.skipped: dict[int, SkippedRow] = {}
        self._answers: dict[str, str] = {}
        # By topic, and then by the name of the column.
        self._named: dict[str, dict[str, str]] = {}
        self._answered: set[tuple[str, str]] = set()
        for topic, answer in (answers or {}).items():
            if topic not in _TOPICS:
                raise Unreadable(f"{topic} is not a topic. The topics are {', '.join(TOPICS)}.")
            if answer and (text := str(answer).strip()) not in ("", AUTO):
                self._take(topic, text)

    def _take(self, topic: str, text: str) -> None:
        options = {**_TOPICS[topic].options, **(_LEAVE_OUT if topic in _OMITTING else {})}
        if topic not in _BY_COLUMN or "=" not in text:
            self._answers[topic] = _option(topic, text, options) if options else text
            return
        for part in filter(str.strip, text.split(";")):
            name, _, answer = map(str.strip, part.rpartition("="))
            if name:
                self._named.setdefault(topic, {})[name.casefold()] = _option(topic, answer, options)
            else:
                self._answers[topic] = _option(topic, answer, options)

    def answer(self, topic: str, options: Mapping[str, str] | None = None) -> str | None:
        """The user's answer, which must be one of the options where they are given."""
        answer = self._answers.get(topic)
        if answer == OMIT and topic in _OMITTING:
            return None
        return _option(topic, answer, options) if answer and options else answer

    def has_answer(self, topic: str) -> bool:
        return topic in self._answers

    def was_answered(self, topic: str, column: str) -> bool:
        """Whether it was the user who settled the topic for this column."""
        return (topic, column) in self._answered

    def settle(
        self,
        topic: str,
        inferred: str | None,
        question: str = "",
        options: Mapping[str, str] | None = None,
        *,
        about: Sequence[str] = (),
    ) -> str:
        """The user's answer, or else what was inferred. With neither, the question is raised.

        A question `about` some columns offers to leave them out, which raises `LeftOut`.
        """
        chosen = self.answer(topic, options) or inferred
        options = options or _TOPICS[topic].options
        if about and chosen is None:
            options = {**options, OMIT: "Leave them out" if len(about) > 1 else "Leave it out"}
            chosen = self._answers.get(topic)
        self._record(topic, chosen, question, options)
        if chosen is None:
            raise OpenQuestion(question)
        if about and chosen == OMIT:
            self._note_left_out(about)
            raise LeftOut
        return chosen

    def presume(self, topic: str, inferred: str | None, question: str) -> None:
        """Settle a topic, so that what settles it later takes this for the user's answer."""
        self._answers[topic] = self.settle(topic, inferred, question)

    def settle_each(
        self,
        topic: str,
        inferred: Sequence[str | None],
        question: str,
        columns: Sequence[str] = (),
        *,
        default: str | None = None,
    ) -> list[str]:
        """Settle a topic for several series at once. `OMIT` stands for those that are left out.

        An answer that names a column holds for it. Any other fills in those that are unclear, or,
        where none is, overrides them all.
        """
        names = list(columns) or [""] * len(inferred)
        named = self._named.get(topic, {})
        own = [named.get(name.casefold()) or one for name, one in zip(names, inferred, strict=True)]
        free = [at for at, name in enumerate(names) if name.casefold() not in named]
        unclear = [at for at in free if own[at] is None]
        answered = unclear or free if self.answer(topic) else []
        self._answered |= {(topic, names[at]) for at in answered}
        self._answered |= {(topic, name) for name in names if name.casefold() in named}
        if left_out := [name for name in names if named.get(name.casefold()) == OMIT]:
            self._note_left_out(left_out)
        if answered or unclear:
            about = list(dict.fromkeys(filter(None, (names[at] for at in unclear))))
            if about[1:]:
                question += f" The answer also holds for {_listed(about[1:])}."
            try:
                answer = self.settle(topic, default, question, about=about)
            except LeftOut:
                answer = OMIT
            for at in answered or unclear:
                own[at] = answer
            if answered and (others := [names[at] for at in free if own[at] != answer]):
                self._note_unanswered(topic, about, others)
        elif len(set(own)) > 1 or OMIT in own:
            self._record(topic, AUTO, "", {AUTO: "Differs by column", **_TOPICS[topic].options})
        elif own:
            self._record(topic, own[0], "", _TOPICS[topic].options)
        return [one for one in own if one]

    def refuse_unknown_columns(self) -> None:
        """An answer for a column that was never met would be ignored without a word."""
        met = {(topic, name.casefold()) for topic, name in self._answered}
        for topic, named in self._named.items():
            for name in named:
                if (topic, name) not in met:
                    raise Unreadable(f"There is no column “{name}” to which {topic} applies.")

    def _note_left_out(self, columns: Sequence[str]) -> None:
        self.note("left_out", f"Left out, as you chose: {_listed(columns)}.")

    def _note_unanswered(self, topic: str, asked: Sequence[str], others: Sequence[str]) -> None:
        if all(others):
            self.note(
                "answer_limited",
                f"Your answer under “{_TOPICS[topic].label}” was used for {_listed(asked)}. The "
                f"file shows otherwise for {_listed(others)}. To overrule it, choose that column.",
            )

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
        if chosen and earlier and earlier.chosen == OMIT:
            return
        if chosen and chosen != OMIT and earlier and earlier.chosen != chosen:
            # Offering either value as the choice made would force it on the other part.
            chosen, options = AUTO, {AUTO: "Differs within the file", **options}
        message = question if chosen is None else f"{_TOPICS[topic].help}."
        listed = tuple(Option(value, label) for value, label in options.items())
        self.choices[topic] = Choice(topic, _TOPICS[topic].label, message, listed, chosen)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - 8:,} more" * (len(names) > 8)
    return ", ".join(f"“{name}”" for name in names[:8]) + more


def _option(topic: str, answer: str, options: Mapping[str, str]) -> str:
    if answer in options:
        return answer
    by_label = [value for value, label in options.items() if label.casefold() == answer.casefold()]
    by_value = [value for value in options if value.casefold() == answer.casefold()]
    if len(found := by_value or by_label) == 1:
        return found[0]
    listed = ", ".join(list(options)[:20]) + (", …" if len(options) > 20 else "")
    raise Unreadable(f"“{answer}” is not an answer for {topic}. Choose from: {listed}.")
