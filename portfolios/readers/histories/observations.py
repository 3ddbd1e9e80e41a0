"""A draft's values as rows: checked, in date order, one to a period."""

from dataclasses import replace

import numpy as np

from portfolios.domain.notes import Note
from portfolios.domain.periods import (
    Floats,
    Frequency,
    Ints,
    Kind,
    Mask,
    ends_unfinished,
    period_number,
)
from portfolios.domain.rows import Rows
from portfolios.readers.cells.headers import SAYS_BASIS_POINTS, SAYS_LOGARITHM, Field
from portfolios.readers.cells.numerals import as_fractions
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.histories.raw_series import TRUE, Draft
from portfolios.readers.layouts.columns import Column
from portfolios.readers.reading import Unreadable


def rows_of(
    draft: Draft, kind: Kind, frequency: Frequency, unit: str, decisions: Decisions
) -> tuple[Rows, list[Note]]:
    notes: list[Note] = []
    rows = _prices(draft, notes) if kind is Kind.PRICE else _rates(draft, kind, unit, notes)
    given = ~np.isnan(rows.value)
    if not given.any():
        return rows.take(given), notes
    _note_missing(draft, rows, given, notes)
    kept = _one_to_a_period(draft, rows, np.flatnonzero(given), kind, frequency, notes, decisions)
    result = _with_events(rows.take(kept), rows.take(~given), frequency, notes)
    if marks := draft.descriptions.get(Field.PARTIAL):
        partial = np.array([cell.lower() in TRUE for cell in marks.cells[draft.rows[kept]]])
    else:
        partial = np.zeros(len(result), dtype=bool)
        partial[-1] = ends_unfinished(result.date, frequency, kind)
    if partial.any():
        message = f"The row of {result.date[partial][-1]} covers an unfinished {frequency.unit}."
        notes.append(Note("partial_period", message))
    return replace(result, partial=partial), notes


def _refuse(draft: Draft, column: Column, wrong: Mask, problem: str) -> None:
    if wrong.any():
        row = draft.rows[np.argmax(wrong)]
        raise Unreadable(
            f"Line {column.lines[row]}: “{column.cells[row]}” under {column.header} {problem}."
        )


def _rates(draft: Draft, kind: Kind, unit: str, notes: list[Note]) -> Rows:
    written = draft.read(draft.source.value)
    values = np.where(draft.percent | (unit == "percent"), as_fractions(written), written)
    words = fold(draft.source.value.wording)
    if SAYS_BASIS_POINTS.search(words) and unit == "percent" and not draft.percent.any():
        values = as_fractions(as_fractions(written))
        notes.append(Note("basis_points", "The values were read as basis points."))
    if kind is Kind.RETURN and SAYS_LOGARITHM.search(words):
        _refuse(draft, draft.source.value, values > 10, "is too large for a logarithmic return")
        values = np.expm1(values)
        notes.append(Note("log_returns", "Logarithmic returns were turned into simple returns."))
    wrong = values < -1 if kind is Kind.RETURN else values <= -1
    bound = "below −100%" if kind is Kind.RETURN else "of −100% or less"
    _refuse(draft, draft.source.value, wrong, f"is a {kind} {bound}")
    return Rows.of(draft.days, values)


def _prices(draft: Draft, notes: list[Note]) -> Rows:
    source = draft.source
    for column in source.columns:
        _refuse(draft, column, draft.read(column) < 0, "is negative")
        _refuse(draft, column, draft.numbers[column].percent[draft.rows], "is a percentage")

    def positive(column: Column | None) -> Floats:
        values = draft.read(column) if column else np.zeros(len(draft.rows))
        return np.where(values > 0, values, np.nan)

    if (zero := draft.read(source.value) == 0).any():
        message = f"Prices of zero were left out: {zero.sum()}, from line {draft.lines[zero][0]}."
        notes.append(Note("zero_prices", message))
    paid = sum((np.nan_to_num(draft.read(c)) for c in source.distributions), np.zeros(zero.shape))
    split = positive(source.split)
    return Rows.of(
        draft.days,
        positive(source.value),
        adjusted_close=positive(source.adjusted),
        distribution=np.where(paid > 0, paid, np.nan),
        split=np.where(split != 1, split, np.nan),
    )


def _note_missing(draft: Draft, rows: Rows, given: Mask, notes: list[Note]) -> None:
    """Blanks before a series starts or after it ends are no loss. Marks and holes are told."""
    days = rows.date[given]
    inside = (rows.date >= days.min()) & (rows.date <= days.max())
    written = (draft.source.value.cells[draft.rows] != "") | ~np.isnan(rows.adjusted_close)
    missing = ~draft.given & (inside | written) & ~_has_event(rows)
    if missing.any():
        line = draft.lines[missing][0]
        notes.append(Note("missing_values", f"Missing values: {missing.sum()}, from line {line}."))
    lacking = given & np.isnan(rows.adjusted_close)
    if draft.source.adjusted and lacking.any():
        line = draft.lines[lacking][0]
        message = f"Rows with a close but no adjusted close: {lacking.sum()}, from line {line}."
        notes.append(Note("missing_adjusted_close", message))


def _has_event(rows: Rows) -> Mask:
    return ~np.isnan(rows.distribution) | ~np.isnan(rows.split)


def _one_to_a_period(
    draft: Draft,
    rows: Rows,
    given: Ints,
    kind: Kind,
    frequency: Frequency,
    notes: list[Note],
    decisions: Decisions,
) -> Ints:
    """The rows to keep, in date order."""
    periods = period_number(rows.date, frequency)
    order = given[np.argsort(periods[given], kind="stable")]
    if kind is not Kind.RETURN and (periods[order] == periods[order[-1]]).sum() == 2:
        # Downloads end with today's price, after the row of the period that it falls in.
        older, newer = sorted(order[-2:], key=lambda at: rows.date[at])
        if rows.date[older] < rows.date[newer] and len(order) > 3:
            draft.skip(older, f"Line {draft.lines[newer]} is later in the same period", decisions)
            order = order[order != older]
    repeat = np.diff(periods[order]) == 0
    if not repeat.any():
        return order
    figures = np.nan_to_num([rows.value, rows.adjusted_close, rows.distribution, rows.split])
    conflict = repeat & (figures[:, order[1:]] != figures[:, order[:-1]]).any(axis=0)
    keep = "first"
    if conflict.any():
        one, other = order[np.argmax(conflict) :][:2]
        cells = draft.source.value.cells[draft.rows]
        clash = (
            f"Lines {draft.lines[one]} and {draft.lines[other]} give “{draft.label}” two values "
            f"for the {frequency.unit} of {rows.date[one]}: {cells[one]} and {cells[other]}."
        )
        question = f"{clash} Keep the first or the last?"
        keep = decisions.settle("repeated", None, question, about=[draft.label])
        message = f"{clash} In all such cases ({conflict.sum()}) the {keep} was kept."
        notes.append(Note("conflicting_repeats", message))
    dropped = np.insert(repeat, 0 if keep == "first" else len(repeat), False)
    for at in order[dropped][:10_000]:
        draft.skip(at, f"Repeats a {frequency.unit} that another line gives", decisions)
    return order[~dropped]


def _with_events(rows: Rows, unpriced: Rows, frequency: Frequency, notes: list[Note]) -> Rows:
    """Move each distribution or split that has a row of its own to the next price."""
    events = unpriced.take(_has_event(unpriced))
    if not len(events):
        return rows
    periods, due = period_number(rows.date, frequency), period_number(events.date, frequency)
    within = (due >= periods[0]) & (due <= periods[-1])
    if not within.all():
        message = f"Distributions or splits outside the prices were left out: {(~within).sum()}."
        notes.append(Note("events_outside", message))
    events, targets = events.take(within), np.searchsorted(periods, due[within])
    paid, split = np.nan_to_num(rows.distribution), np.nan_to_num(rows.split, nan=1)
    np.add.at(paid, targets, np.nan_to_num(events.distribution))
    np.multiply.at(split, targets, np.nan_to_num(events.split, nan=1))
    return replace(
        rows,
        distribution=np.where(paid > 0, paid, np.nan),
        split=np.where(split != 1, split, np.nan),
    )
