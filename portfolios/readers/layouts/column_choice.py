"""Which columns become series, and which go along with them."""

from dataclasses import dataclass

import numpy as np

from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.headers import CLOSES, SAYS_BENCHMARK, Field
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import AUTO, Decisions
from portfolios.readers.layouts.columns import Column
from portfolios.readers.reading import Unreadable

_NO_SERIES = (
    Field.DISTRIBUTION,
    Field.SPLIT,
    Field.ACTIVITY,
    Field.FLOW,
    Field.CUMULATIVE,
    Field.IDLE,
)


@dataclass(frozen=True, eq=False)
class Source:
    """The columns of one series."""

    value: Column
    adjusted: Column | None = None
    distributions: tuple[Column, ...] = ()
    split: Column | None = None
    # With opens, highs or lows beside them, the closes are an exchange's.
    traded: bool = False

    @property
    def preferred(self) -> Column:
        return self.adjusted or self.value

    @property
    def columns(self) -> list[Column]:
        return [c for c in (self.value, self.adjusted, *self.distributions, self.split) if c]


def holds_series(columns: list[Column]) -> bool:
    return any(column.field not in _NO_SERIES and column.holds_values for column in columns)


def holds_any(columns: list[Column], *fields: Field) -> bool:
    return any(column.field in fields and column.holds_values for column in columns)


def select(columns: list[Column], decisions: Decisions) -> list[Source]:
    numeric = [column for column in columns if column.holds_values]
    groups: dict[str, list[Column]] = {}
    for column in numeric:
        groups.setdefault("" if column.is_named else column.subject, []).append(column)
    wanted = decisions.answer("kind")
    sources = [source for group in groups.values() for source in _sources(group, wanted)]
    sources.sort(key=lambda source: numeric.index(source.value))

    options = {AUTO: "The usual columns", **{column.header: column.header for column in numeric}}
    inferred: str | None = AUTO
    doubtful = [column.header for column in numeric if column.proven == "maybe close"][:2]
    if doubtful and not decisions.answer("column"):
        inferred, options = None, {header: header for header in doubtful}
    question = f"{' and '.join(doubtful)} seem to be the open and the close. Which is the close?"
    if len(numeric) > 1 or decisions.answer("column"):
        header = decisions.settle("column", inferred, question, options)
        if header != AUTO:
            return [_only(next(c for c in numeric if c.header == header), sources)]
    if not sources:
        raise Unreadable(_why_none(columns, numeric))
    _note_unused(columns, sources, decisions)
    return sources


def _sources(group: list[Column], wanted: str | None) -> list[Source]:
    """`wanted` is the kind that the user has asked for, if any."""

    def having(*fields: Field) -> list[Column]:
        return [column for field in fields for column in group if column.field is field]

    named, quotes = having(Field.OTHER, Field.SUBJECT), having(Field.QUOTE)
    closes, adjusted = having(*CLOSES), having(Field.ADJUSTED)
    totals = having(Field.TOTAL_RETURN)
    adjusted += [column for column in totals if _is_level(column)]
    totals = [column for column in totals if column not in adjusted]
    returns = totals + having(Field.RETURN)
    changes = [
        c for c in having(Field.CHANGE) if c.proven or "%" in c.wording + "".join(c.cells[:5])
    ]
    # The change in a price that has only a name stands in a group of its own, and adds nothing.
    changes = [c for c in changes if wanted == "return" or not c.reason]
    values, yields = having(Field.VALUE), having(Field.YIELD)
    distributions, splits = having(Field.DISTRIBUTION), having(Field.SPLIT)
    lone = values + named if len(values + named) == 1 else []
    if not closes and lone and (adjusted or distributions or splits) and _is_level(lone[0], 0):
        closes, values, named = lone, [], []

    if not closes and named and len(quotes) >= 3:
        # Where values cannot show it, what follows the open, high and low is the close.
        closes, named = named[:1], named[1:]

    if not closes and not adjusted:
        # An account's value moves with its deposits. Its return does not.
        plain = (returns or values or changes * (not named)) + yields + named
        # Beside other series and with no close, "Low" and "Dividend" are the names of funds.
        plain += quotes + distributions * (len(named) > 1)
        return [Source(column) for column in plain]

    # Beside an exchange's quotes, only the market is another series.
    others = [
        Source(column)
        for column in named
        if len(quotes) < 2
        or column.shared
        or (column.field is Field.OTHER and SAYS_BENCHMARK.fullmatch(fold(column.header)))
    ]
    if (totals and not adjusted and wanted != "price") or (
        wanted == "return" and returns + changes
    ):
        return [Source((returns + changes)[0]), *others]
    whole = [column for column in distributions if "total" in fold(column.header)]
    main = (closes or adjusted)[0]
    # The same header twice, with nothing to tell them apart, heads two series.
    twins = [Source(c) for c in closes[1:] if c.wording == main.wording or c.field is main.field]
    source = Source(
        main,
        adjusted[0] if adjusted else None,
        tuple(whole[:1] or distributions),
        splits[0] if splits else None,
        traded=len(quotes) > 1,
    )
    return [source, *twins, *others]


def _is_level(column: Column, above: float = 5) -> bool:
    """Whether a column that may be a level or a return is positive throughout, with no % sign."""
    numbers = column.glance
    given = numbers.values[~np.isnan(numbers.values)]
    unsigned = not numbers.percent.any() and "%" not in column.wording
    return unsigned and bool(given.size) and bool(given.min() > above)


def _only(column: Column, sources: list[Source]) -> Source:
    for source in sources:
        if column is source.preferred:
            return source
        if column is source.value or column.proven == source.value.proven == "maybe close":
            return Source(column, None, source.distributions, source.split, source.traded)
    return Source(column)


def _why_none(columns: list[Column], numeric: list[Column]) -> str:
    if numeric:
        found = ", ".join(column.header for column in numeric[:10])
        return f"The file has no prices, yields or returns of single periods. It has only: {found}."
    for column in reversed(columns):
        for at in np.flatnonzero(~column.numerals.missing & ~column.numerals.numeric)[:1]:
            return f"Line {column.lines[at]}: “{shortened(column.cells[at])}” is not a number."
    return "The table has dates but no values."


def _note_unused(columns: list[Column], sources: list[Source], decisions: Decisions) -> None:
    used = {column for source in sources for column in source.columns}
    flows = holds_any(columns, Field.FLOW)
    if flows and any(_is_level(source.value) for source in sources):
        decisions.note(
            "cash_flows",
            "The file lists deposits or withdrawals. If the values include them, their changes "
            "are not returns, and alpha and beta from them will be wrong.",
        )
    unused = [
        f"{column.header} ({column.reason})" if column.reason else column.header
        for column in columns
        if column not in used and (column.holds_values or (column.is_empty and column.subject))
    ]
    if unused:
        listed = ", ".join(unused[:20]) + (", …" if len(unused) > 20 else "")
        decisions.note("columns_unused", f"These columns are empty or not needed: {listed}.")
