"""The returns of a set of weights that is rebalanced on a schedule and drifts in between."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.tracks import Parts, Track, on_dates
from portfolios.domain.notes import Note
from portfolios.domain.periods import (
    Days,
    Floats,
    Frequency,
    Ints,
    Mask,
    as_days,
    end_of_period,
    period_number,
)

BEGINNING = np.datetime64("0001-01-01")


@dataclass(frozen=True, eq=False)
class WeightSet:
    since: date | None
    weights: Floats  # one for each holding, zero where it is not in this set


def allocate(
    name: str, holdings: Sequence[Track], sets: Sequence[WeightSet], rebalance: Frequency | None
) -> Track:
    """The holdings share one frequency, and the sets are in date order.

    A set applies to the periods that begin on or after its date, so it never earns a return
    that was already known. A period needs data only for what is held in it.
    """
    frequency = holdings[0].frequency
    since = as_days([one.since or BEGINNING for one in sets])
    targets = np.array([one.weights / one.weights.sum() for one in sets])
    dates = _dates_held(holdings, since, targets > 0)
    first_days = dates[1:] if frequency is Frequency.DAILY else dates[:-1] + 1
    in_force = np.searchsorted(since, first_days, side="right") - 1

    held = targets[in_force] > 0
    returns = np.column_stack([on_dates(holding, dates).returns for holding in holdings])
    lacking = np.isnan(returns) & held & (in_force >= 0)[:, None]
    known = ~lacking.any(axis=1) & (in_force >= 0)
    returns = np.where(held & known[:, None], returns, 0.0)

    # A run is a stretch without rebalancing. The first starts with the first known return.
    schedule = period_number(dates[1:], rebalance) if rebalance else np.zeros(known.size, int)
    resets = np.ones(known.size, bool)
    resets[1:] = (np.diff(schedule) != 0) | (np.diff(in_force) != 0)
    resets[np.flatnonzero(known)[:1]] = True
    weights = _drift(targets[in_force], returns, resets)
    earned = weights * returns

    notes = [note for holding in holdings for note in holding.notes]
    notes += _coverage_notes(holdings, dates[1:], lacking, known, resets)
    if rebalance and rebalance.finer_than(frequency):
        message = f"A holding has only {frequency} data, so rebalancing is {frequency} too."
        notes.append(Note("rebalanced_less_often", message))
    # A sum of weighted losses can round to just below a total loss.
    total = np.where(known, np.maximum(earned.sum(axis=1), -1), np.nan)
    return Track(name, frequency, dates, total, tuple(notes), Parts(earned, weights))


def _dates_held(holdings: Sequence[Track], since: Days, members: Mask) -> Days:
    dates = np.unique(np.concatenate([holding.dates for holding in holdings]))
    if not dates.size:
        return dates
    if (frequency := holdings[0].frequency) is not Frequency.DAILY:
        first, last = period_number(dates[[0, -1]], frequency)
        return end_of_period(np.arange(first, last + 1), frequency)
    # Join on levels: keep the days on which everything then held has one. Days beyond a
    # holding's span stay, so that the notes can name it.
    absent = np.column_stack([_absent_within(holding.dates, dates) for holding in holdings])
    in_force = np.maximum(np.searchsorted(since, dates, side="right") - 1, 0)
    return dates[~(absent & members[in_force]).any(axis=1)]


def _absent_within(own: Days, dates: Days) -> Mask:
    if not own.size:
        return np.zeros(dates.size, bool)
    return (dates > own[0]) & (dates < own[-1]) & ~np.isin(dates, own)


def _drift(targets: Floats, returns: Floats, resets: Mask) -> Floats:
    """Each step's opening weights."""
    values = targets.copy()
    starts: Ints = np.flatnonzero(resets)
    stops = np.append(starts[1:], resets.size)
    for start, stop in zip(starts, stops, strict=False):
        if stop - start > 1:
            values[start + 1 : stop] *= np.cumprod(1 + returns[start : stop - 1], axis=0)
    total = values.sum(axis=1, keepdims=True)
    return np.divide(values, total, out=np.full_like(values, np.nan), where=total > 0)


def _coverage_notes(
    holdings: Sequence[Track], ends: Days, lacking: Mask, known: Mask, resets: Mask
) -> list[Note]:
    def names(steps: slice) -> str:
        return ", ".join(
            holdings[i].name for i in np.flatnonzero(lacking[steps].any(axis=0)).tolist()
        )

    if not known.any():
        culprits = names(slice(None))
        message = f"Its holdings have no whole period in common. Data is lacking for {culprits}."
        return [Note("limited_by_holding", message)] if culprits else []
    first, last = np.flatnonzero(known)[[0, -1]]
    # A step in which no holding at all has a return is no holding's fault.
    anything = np.zeros(ends.size, bool)
    for holding in holdings:
        anything |= np.isin(ends, holding.dates[1:][~np.isnan(holding.returns)])
    notes = []
    if anything[:first].any() and (late := names(slice(first - 1, first))):
        message = f"The history starts with {ends[first]}, as there is no earlier data for {late}."
        notes.append(Note("limited_by_holding", message))
    if anything[last + 1 :].any() and (early := names(slice(last + 1, last + 2))):
        message = f"The history ends on {ends[last]}, as there is no later data for {early}."
        notes.append(Note("limited_by_holding", message))
    if gappy := names(slice(first, last)):
        message = f"There are gaps in the data of {gappy}."
        if (~known[first:last] & ~resets[first + 1 : last + 1]).any():
            message += " The weights are carried across a gap as they stood before it."
        notes.append(Note("holding_gap", message))
    return notes
