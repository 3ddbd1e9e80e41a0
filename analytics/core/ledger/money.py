"""Money-weighted measures: IRR, and what the same payments would have become elsewhere."""

import math

import numpy as np
from pyxirr import xirr

from analytics.core.alignment import RiskFree, Yields
from analytics.core.ledger.rates import as_of
from analytics.core.ledger.terms import DUST
from analytics.core.tracks import LATEST_PRICE_WITHIN, Track
from portfolios.domain.periods import Days, Floats, Frequency, Ints


def internal_rate(days: Days, paid_in: Floats, final_value: float) -> float | None:
    """XIRR, actual/365. `paid_in` is each day's net money in. None if no rate fits."""
    amounts = -paid_in
    amounts[-1] += final_value
    moved = np.abs(amounts) > DUST
    if not (amounts[moved] < 0).any():
        return None
    if not (amounts[moved] > 0).any():
        return -1.0 if days[moved][0] < days[-1] and final_value <= DUST else None
    rate = xirr(days[moved].tolist(), amounts[moved].tolist(), silent=True)
    return rate if rate is not None and math.isfinite(rate) else None


def period_rate(days: Days, paid_in: Floats, final_value: float) -> tuple[int, float | None]:
    """The days from the first payment to the last, and the IRR for that time and not for a year."""
    moved = np.flatnonzero(np.abs(np.append(paid_in[:-1], paid_in[-1] - final_value)) > DUST)
    if not moved.size:
        return 0, None
    # A total loss ends without a payment.
    last = moved[-1] if (paid_in[moved] < 0).any() else days.size - 1
    if not (length := int(last - moved[0])):
        return 0, None
    # Stretched to a year or more, as a yearly rate for a few days is too extreme to solve for.
    stretch = -(-365 // length)
    window = slice(moved[0], last + 1)
    stretched = days[0] + np.arange(length + 1) * stretch
    rate = internal_rate(stretched, paid_in[window], final_value if last == days.size - 1 else 0)
    return length, None if rate is None else (1 + rate) ** (length * stretch / 365) - 1


def daily_returns(track: Track, days: Days) -> Floats:
    """Its return into each day from the one before. NaN where it has no data.

    Daily data moves on its own dates. A longer step is spread evenly over its days, since
    nothing tells how it went.
    """
    if track.dates.size < 2:
        return np.full(days.size, np.nan)
    step = np.searchsorted(track.dates, days) - 1
    inside = (step >= 0) & (step < track.returns.size)
    step = np.clip(step, 0, track.returns.size - 1)
    if track.frequency is Frequency.DAILY:
        returns = track.returns[step] * (track.dates[step + 1] == days)
    else:
        returns = (1 + track.returns[step]) ** (1 / np.diff(track.dates).astype(int)[step]) - 1
    just_after = (days > track.dates[-1]) & (days <= track.dates[-1] + LATEST_PRICE_WITHIN)
    return np.where(inside, returns, np.where(just_after, 0, np.nan))


def level_age(track: Track, days: Days) -> Ints:
    """How many days old the level behind `daily_returns` is. An interpolated one is not old."""
    _, age = as_of(track.dates, np.zeros(track.dates.size), days)
    if track.frequency is Frequency.DAILY or not track.dates.size:
        return age
    return np.where(days > track.dates[-1], age, 0)


def daily_interest(risk_free: RiskFree, days: Days) -> Floats:
    if isinstance(risk_free, Track):
        return daily_returns(risk_free, days)
    if isinstance(risk_free, Yields):
        return (1 + as_of(risk_free.dates, risk_free.values, days - 1)[0]) ** (1 / 365) - 1
    return np.full(days.size, (1 + risk_free) ** (1 / 365) - 1)


def shadow_values(paid_in: Floats, returns: Floats) -> Floats:
    """The value on each day had every payment gone into these returns at that day's close.

    It is negative once more was taken out than they had earned, and NaN from a day with
    money at work and no return.
    """
    started = np.append(False, np.cumsum(np.abs(paid_in))[:-1] > 0)
    level: Floats = np.cumprod(np.where(started, 1 + returns, 1.0), dtype=float)
    level[level <= 0] = np.nan
    return level * np.cumsum(paid_in / level)
