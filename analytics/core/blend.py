"""A blend's returns, and the rows that read back as them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytics.core.alignment import STALE_YIELD_DAYS, Yields, per_period
from analytics.core.tracks import LATEST_PRICE_WITHIN, Track, track_of
from portfolios.domain.periods import (
    Days,
    Frequency,
    Kind,
    Mask,
    closes_period,
    period_end,
    period_number,
    previous_period_end,
)
from portfolios.domain.rows import Rows

MONTHLY = Frequency.MONTHLY
FIRST_LEVEL = 100.0


def _month_closes(track: Track) -> Mask:
    """Which days of a daily track stand for the ends of their months, as `resample` has it."""
    ends = period_end(track.dates, MONTHLY)
    last = np.append(ends[1:] != ends[:-1], True)
    goes_on = ~np.isnan(np.append(track.returns, np.nan))
    near = (ends - track.dates).astype(int) <= LATEST_PRICE_WITHIN
    return last & near & (goes_on | closes_period(track.dates, MONTHLY))


def closing_together(tracks: Sequence[Track]) -> list[Track]:
    """Daily tracks, each standing still from its last day of a month to the latest of any.

    Joined on common days alone, one market's holiday would move the others' last day into the
    next month, and the blend's months would not be those of its parts.
    """
    days = np.unique(np.concatenate([track.dates for track in tracks]))
    padded = []
    for track in tracks:
        at = np.flatnonzero(_month_closes(track)) if track.dates.size else np.array([], int)
        latest = days[np.searchsorted(days, period_end(track.dates[at], MONTHLY), "right") - 1]
        early = latest > track.dates[at]
        dates = np.insert(track.dates, at[early] + 1, latest[early])
        padded.append(replace(track, dates=dates, returns=np.insert(track.returns, at[early], 0)))
    return padded


def cash_track(yields: Yields, quoted: Frequency, dates: Days, frequency: Frequency) -> Track:
    """What cash earns between these dates, at the yield that stood when each period began.

    Days share their month's interest by weekday, so that a month earns the risk-free rate of a
    monthly report. `quoted` is the yields' own frequency. An old yield earns nothing known.
    """
    if dates.size < 2:
        return Track(yields.name, frequency, dates[:0], np.array([]))
    opened, period, share = dates[:-1], frequency, np.ones(dates.size - 1)
    if frequency is Frequency.DAILY:
        period, starts = MONTHLY, previous_period_end(dates, MONTHLY) + 1
        weekdays = np.busday_count(starts, period_end(dates, MONTHLY) + 1)
        passed = np.busday_count(starts, dates + 1) / weekdays
        passed[_month_closes(Track("", frequency, dates, share))] = 1
        share = np.diff(period_number(dates, MONTHLY)) + np.diff(passed)
        opened = starts[1:] - 1
    latest = np.searchsorted(yields.dates, opened, side="right") - 1
    oldest = STALE_YIELD_DAYS + (366 // quoted.per_year if MONTHLY.finer_than(quoted) else 0)
    known = (latest >= 0) & ((opened - yields.dates[latest]).astype(int) <= oldest)
    earned = np.expm1(np.log1p(per_period(yields.values[latest], period)) * share)
    return Track(yields.name, frequency, dates, np.where(known, earned, np.nan))


def rows_of(track: Track) -> tuple[Kind, Rows]:
    """Rows for a track that has a known return.

    A row of returns does not say when it starts, so it cannot span a long closure of a market.
    Daily returns that do are stored as the levels of an index. If they have gaps as well, which
    levels cannot show, each return that would be misread is marked to be left out.
    """
    known = np.flatnonzero(~np.isnan(track.returns))
    rows = Rows.of(track.dates[known + 1], track.returns[known])
    if track.frequency is not Frequency.DAILY:
        return Kind.RETURN, rows
    read = track_of(track.name, rows, Kind.RETURN, track.frequency).dates
    misread = read[np.searchsorted(read, rows.date) - 1] != track.dates[known]
    if misread.any() and (np.diff(known) == 1).all():
        levels = FIRST_LEVEL * np.cumprod(np.append(1, 1 + rows.value))
        if ((levels > 1e-10) & (levels < 1e15)).all():
            return Kind.PRICE, Rows.of(np.append(track.dates[known[0]], rows.date), levels)
    return Kind.RETURN, replace(rows, partial=misread)
