"""From replies to rows."""

from dataclasses import replace
from datetime import datetime, time
from zoneinfo import ZoneInfo

import numpy as np

from portfolios.domain.rows import Rows
from portfolios.providers.errors import ProviderError
from portfolios.readers import Unreadable, read
from portfolios.readers.reading import SeriesReading

COMPOUNDED = "It is stored as what a year of daily interest comes to, so it differs from the quote."


def columns_of(source: str, content: bytes, **answers: str) -> dict[str, SeriesReading]:
    """What the file reader finds, by header in capitals."""
    try:
        found = read(content, answers={"decimal": "point", **answers}).series
    except Unreadable:
        found = []
    if not found:
        raise ProviderError(f"The reply of {source} holds no data that could be read.")
    return {series.column.upper(): series for series in found}


def whole_lines(content: bytes) -> bytes:
    """A reply of no stated length can end inside a number, and 4.25 must not pass as 4."""
    return content[: content.rfind(b"\n") + 1]


def compounded(rows: Rows, year: int) -> Rows:
    """An overnight rate earns 1/`year` of itself a day, and reports take a yield for a year's."""
    return replace(rows, value=np.expm1(365 * np.log1p(rows.value / year)))


def daily_prices(
    dates: object, close: object, adjusted: object, distribution: object, split: object
) -> Rows:
    """In order, without the days that have no price and the zeros and ones that mean "none"."""
    levels, paid, ratio = (np.asarray(one, dtype=float) for one in (adjusted, distribution, split))
    if (paid[1:] > 0).any() and np.array_equal(levels, np.asarray(close), equal_nan=True):
        # Adjusted in name only: returns taken from these would leave the distributions out.
        levels = np.full(levels.shape, np.nan)
    rows = Rows.of(
        dates,
        close,
        adjusted_close=np.where(levels > 0, levels, np.nan),
        distribution=np.where(paid > 0, paid, np.nan),
        split=np.where((ratio > 0) & (ratio != 1), ratio, np.nan),
    )
    priced, blank = rows.take(rows.value > 0), rows.take(~(rows.value > 0))
    priced = priced.take(np.unique(priced.date, return_index=True)[1])
    # What happened on a day without a price first shows in the next one.
    following = np.searchsorted(priced.date, blank.date)
    for name in ("distribution", "split"):
        column, events = getattr(priced, name), getattr(blank, name)
        moved = (following > 0) & (following < len(priced)) & np.isfinite(events)
        column[following[moved]] = np.fmax(column[following[moved]], events[moved])
    return priced


def closed_days(rows: Rows, zone: str, settled: time) -> Rows:
    """Without the market's today, until the local time at which its close is settled."""
    local = now().astimezone(ZoneInfo(zone))
    today = np.datetime64(local.date())
    return rows.take(rows.date <= today if local.time() >= settled else rows.date < today)


def now() -> datetime:
    return datetime.now().astimezone()
