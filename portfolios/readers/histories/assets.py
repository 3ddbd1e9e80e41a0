"""A fund's assets under management, from any file that the reader of series knows.

They are not read as prices: a price series keeps one row to a period, drops zeros, and passes
over a column that is headed "Net assets".
"""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

import numpy as np

from portfolios.domain.amounts import join_suffixes, split_suffix
from portfolios.domain.notes import Note
from portfolios.domain.periods import Kind
from portfolios.readers.cells.grid import Grid, Typed
from portfolios.readers.cells.headers import Field
from portfolios.readers.cells.numerals import Numerals
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.decisions import Decisions, OpenQuestion
from portfolios.readers.files.formats import grids_of
from portfolios.readers.histories.identity import currency_of_series
from portfolios.readers.histories.raw_series import Draft, drafts_of
from portfolios.readers.layouts.columns import Column, columns_of
from portfolios.readers.layouts.table_choice import chosen_tables
from portfolios.readers.layouts.tables import Table
from portfolios.readers.reading import Answers, Choice, Option, SkippedRow, Unreadable

# The reader's topics that apply. There is also `scale`.
ASSET_TOPICS = ("encoding", "table", "date_column", "date_order", "stamp_day", "decimal", "column")
SCALES = {"ones": 0, "thousands": 3, "millions": 6, "billions": 9}
_DATE_AND_AMOUNT = re.compile(r"^(\d[\d./-]{3,9}) +(\S+) *\r?$", re.MULTILINE)
_SAYS_ASSETS = any_of("assets?, aum, tna, size, fondsvolumen, fondsvermogen, encours")
_SAYS_SCALE = {
    "ones": any_of("in ones"),
    "thousands": any_of("thousands?, k, 000s?, tsd"),
    "millions": any_of("millions?, m, mm, mn, mio, mil, mln"),
    "billions": any_of("billions?, b, bn, mrd, bil"),
}
# Below this, figures are more likely to be in thousands or millions than to be a fund's all.
_SURELY_ONES = 1e6

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class AssetsReading:
    """While a question is open, `sizes` is empty."""

    sizes: list[tuple[date, float]] = field(default_factory=list)
    currency: str = ""
    choices: list[Choice] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def questions(self) -> list[Choice]:
        return [choice for choice in self.choices if choice.chosen is None]

    def warnings(self, currency: str) -> list[str]:
        """What to know before storing this for a fund in that currency."""
        said = [f"Line {row.line} was skipped. {row.reason}: {row.text}" for row in self.skipped]
        said = [*said[:5], f"In all, {len(said):,} lines were skipped."] if said[5:] else said
        if self.currency not in ("", currency):
            said.append(f"The file is in {self.currency}, and is not converted to {currency}.")
        return said + [note.message for note in self.notes]


def read_assets(content: bytes | str, answers: Answers) -> AssetsReading:
    """Raises `Unreadable`, and nothing else. Answering a question may bring up another."""
    try:
        return _read(content, answers)
    except Unreadable:
        raise
    except Exception as error:
        logger.exception("The reader failed on a file of assets")
        raise Unreadable("The file is laid out in a way that could not be read.") from error


def _read(content: bytes | str, answers: Answers) -> AssetsReading:
    given = {topic: answers[topic] for topic in ASSET_TOPICS if answers.get(topic)}
    layout = values = Decisions(given)
    draft = None
    content = _parted(content) if isinstance(content, str) else content
    with suppress(OpenQuestion):
        grids = grids_of(content, layout)
        expanded = [_expanded(grid) for grid in grids]
        table, column = _column(chosen_tables(expanded, layout), layout)
        values = Decisions(given | {"column": column.header, "quotes": "separate"})
        draft = _only(drafts_of(table, values))
    choices = [c for c in (values.choices | layout.choices).values() if c.topic in ASSET_TOPICS]
    skipped = sorted((layout.skipped | values.skipped).values(), key=lambda row: row.line)
    reading = AssetsReading([], "", choices, skipped, [*dict.fromkeys(layout.notes + values.notes)])
    if draft is None:
        return reading
    suffixed = any(old is not new for old, new in zip(grids, expanded, strict=True))
    scale = _scale(draft, answers.get("scale", ""), suffixed=suffixed)
    reading = replace(reading, choices=[*choices, scale])
    if scale.chosen is None:
        return reading
    days = np.sort(draft.days[draft.given]).tolist()
    amounts = [Decimal(str(one)).scaleb(SCALES[scale.chosen]) for one in draft.values.tolist()]
    sizes = list(dict.fromkeys(zip(days, map(float, amounts), strict=True)))
    return replace(reading, sizes=sizes, currency=currency_of_series(draft, Kind.PRICE))


def _parted(text: str) -> str:
    """Where spaces part the columns, "350 M" would be two of them, and "350M" none."""
    text = join_suffixes(text)
    if any(split_suffix(amount)[1] for _, amount in _DATE_AND_AMOUNT.findall(text)):
        return _DATE_AND_AMOUNT.sub(r"\1\t\2", text)
    return text


def _expanded(grid: Grid) -> Grid:
    """With `1.2bn` written out, or the same grid if it has nothing of the kind."""
    found = {at: parts for at, c in np.ndenumerate(grid.cells) if (parts := split_suffix(c))[1]}
    if not found:
        return grid
    numerals = Numerals(np.array([digits for digits, _ in found.values()], dtype=object))
    numbers = numerals.read(numerals.likely_mark)
    if not numerals.evidence and numerals.ambiguous.any():
        cell = grid.cells[list(found)[numerals.ambiguous.argmax()]]
        raise Unreadable(f"“{cell}” could have a decimal or a thousands mark. Write it in full.")
    cells = grid.cells.copy()
    for (at, (_, power)), value in zip(found.items(), numbers.values.tolist(), strict=True):
        if not np.isnan(value):
            cells[at] = Typed(f"{Decimal(str(value)).scaleb(power):f}")
    return grid if np.isnan(numbers.values).all() else replace(grid, cells=cells)


def _column(tables: list[Table], decisions: Decisions) -> tuple[Table, Column]:
    found = {c.header: (t, c) for t in tables for c in columns_of(t) if c.holds_values}
    if not found:
        raise Unreadable(tables[0].fault or "The table has dates but no values.")
    likely = [header for header, (_, c) in found.items() if _names_assets(c)]
    if not likely and len(found) == 1:
        likely = [h for h, (_, c) in found.items() if c.field in (Field.OTHER, Field.VALUE)]
    inferred = likely[0] if len(likely) == 1 else None
    question = "Which column holds the fund's total assets?"
    return found[decisions.settle("column", inferred, question, {name: name for name in found})]


def _names_assets(column: Column) -> bool:
    words = fold(column.wording)
    return bool(_SAYS_ASSETS.search(words)) and not re.search("asset value|per ", words)


def _only(drafts: list[Draft]) -> Draft:
    if not drafts:
        raise Unreadable("The table has dates but no values.")
    if len(drafts) > 1:
        raise Unreadable("The file lists several funds. Keep only the rows of this one.")
    if drafts[0].percent.any():
        raise Unreadable(f"{drafts[0].label} holds percentages, not amounts of money.")
    return drafts[0]


def _scale(draft: Draft, answer: str, *, suffixed: bool) -> Choice:
    if answer and answer not in SCALES:
        raise Unreadable(f"“{answer}” is not a scale. Choose from: {', '.join(SCALES)}.")
    column, inferred = draft.source.value, None
    named = [name for name, says in _SAYS_SCALE.items() if says.search(fold(column.wording))]
    above = fold(" ".join([column.remarks, *draft.table.heading.titles[-8:]]))
    if len(named) == 1 and not suffixed:
        inferred = named[0]
    elif not named and not re.search("thousand|[mb]illion|000", above):
        inferred = "ones" if np.median(draft.values) >= _SURELY_ONES else None
    question = f"Are figures such as {draft.values[-1]:,.2f} in ones, thousands or millions?"
    options = tuple(Option(name, name.title()) for name in SCALES)
    return Choice("scale", "Figures are in", question, options, answer or inferred)
