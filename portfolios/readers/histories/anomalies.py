"""What looks wrong in a series that could be read."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Frequency, Kind, missing_between, period_number
from portfolios.domain.rows import Rows

# A 3-for-2 split, the smallest common one, takes a third off the price.
_DAILY_JUMP = 1.4
_COARSER_JUMP = 1.8


def anomalies(rows: Rows, kind: Kind, frequency: Frequency, *, split_adjusted: bool) -> list[Note]:
    notes = [*_gaps(rows, frequency), *_future(rows, frequency)]
    if kind is Kind.PRICE:
        notes += [*_jumps(rows, frequency, split_adjusted), *_stale(rows, frequency)]
    elif kind is Kind.RETURN:
        notes += [*_extremes(rows), *_rescaled_returns(rows), *_cumulative(rows, frequency)]
    else:
        notes += _rescaled_yields(rows)
    return notes


def looks_cumulative(returns: Floats, frequency: Frequency) -> bool:
    """Whether returns stay near their last value, as only those on cash do, but are far larger."""
    if returns.size < 10:
        return False
    spread = np.abs(returns - np.median(returns)).mean()
    persistent = np.abs(np.diff(returns)).mean() < 0.55 * spread
    return bool(persistent and np.median(np.abs(returns)) * frequency.per_year > 0.4)


def _cumulative(rows: Rows, frequency: Frequency) -> Iterator[Note]:
    if looks_cumulative(rows.value, frequency):
        yield Note(
            "cumulative_returns",
            f"Each return is large and close to the one before. If they are yields, or gains since "
            f"the start, and not each for one {frequency.unit}, alpha and beta will be wrong.",
        )


def _gaps(rows: Rows, frequency: Frequency) -> Iterator[Note]:
    missing = missing_between(rows.date, frequency)
    if missing.any():
        at = np.argmax(missing)
        yield Note(
            "gaps",
            f"Gaps: {np.count_nonzero(missing)}. The longest is from {rows.date[at]} to "
            f"{rows.date[at + 1]}.",
        )


def _future(rows: Rows, frequency: Frequency) -> Iterator[Note]:
    tomorrow = np.array([date.today()], dtype="datetime64[D]") + 1
    ahead = period_number(rows.date, frequency) > period_number(tomorrow, frequency)
    if ahead.any():
        yield Note("future_dates", f"The rows from {rows.date[ahead][0]} on are in the future.")


def _jumps(rows: Rows, frequency: Frequency, split_adjusted: bool) -> Iterator[Note]:
    splits = 1 if split_adjusted else np.nan_to_num(rows.split[1:], nan=1)
    moves = np.log(rows.value[1:] + np.nan_to_num(rows.distribution[1:])) + np.log(splits)
    moves -= np.log(rows.value[:-1])
    adjusted = np.diff(np.log(rows.adjusted_close))
    moves = np.where(np.isnan(adjusted), moves, adjusted)
    bound = _DAILY_JUMP if frequency is Frequency.DAILY else _COARSER_JUMP
    jumps = np.abs(moves) > np.log(bound)
    if jumps.any():
        at = np.argmax(np.abs(moves))
        tens = np.abs(moves[at]) / np.log(10)
        unit_change = tens > 0.9 and abs(tens - round(tens)) < 0.05
        yield Note(
            "likely_unit_change" if unit_change else "likely_split",
            f"The price goes from {rows.value[at]:g} on {rows.date[at]} to {rows.value[at + 1]:g} "
            f"on {rows.date[at + 1]}. If that is a change of unit or a split that was not "
            f"adjusted for, returns across it are wrong. Jumps like it: {jumps.sum()}.",
        )


def _stale(rows: Rows, frequency: Frequency) -> Iterator[Note]:
    starts = np.flatnonzero(np.diff(rows.value, prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(rows))
    if lengths.max() >= (10 if frequency is Frequency.DAILY else 4):
        at = starts[np.argmax(lengths)]
        yield Note(
            "stale_prices",
            f"The price stays at {rows.value[at]:g} for {lengths.max()} rows from {rows.date[at]}. "
            "Stale prices understate beta.",
        )


def _extremes(rows: Rows) -> Iterator[Note]:
    at = np.argmax(np.abs(rows.value))
    if abs(rows.value[at]) >= 0.9:
        yield Note("extreme_return", f"The return of {rows.date[at]} is {rows.value[at]:.0%}.")


def _rescaled_returns(rows: Rows) -> Iterator[Note]:
    """Two sources pasted together, one in percent and one in fractions."""
    moving = rows.take(rows.value != 0)
    count = len(moving)
    if count < 12 or (moving.value < 0).mean() < 0.15:
        return
    sizes = np.log(np.abs(moving.value))
    before = np.arange(4, count - 3)
    sums = np.cumsum(sizes)[before - 1]
    shift = np.abs(sums / before - (sizes.sum() - sums) / (count - before))
    if shift.max() > np.log(30):
        at = before[np.argmax(shift * np.sqrt(before * (count - before)))]
        yield Note(
            "likely_unit_change",
            f"The size of the returns changes many times over near {moving.date[at]}. Some may be "
            "in percent and others in fractions.",
        )


def _rescaled_yields(rows: Rows) -> Iterator[Note]:
    sizes = np.abs(rows.value)
    high, low = np.maximum(sizes[1:], sizes[:-1]), np.minimum(sizes[1:], sizes[:-1])
    if (jumps := (high > 50 * low) & (high > 0.015) & (low > 0)).any():
        day = rows.date[1:][jumps][0]
        yield Note("likely_unit_change", f"The yield changes many times over on {day}.")
