"""Which periods were bear markets, and which were turbulent, going by the benchmark."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analytics.core.capm import growth
from portfolios.domain.periods import Floats, Mask

TURN = 0.2
# A fall of exactly 20% must count, on whichever side of it the float lands.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Fall:
    """A bear market: the returns `[peak:trough]`, which compound to `depth`."""

    peak: int
    trough: int
    depth: float
    over: bool  # whether a rise of 20% has fixed the trough


def falls(returns: Floats) -> list[Fall]:
    """From each peak to the trough of a fall of 20% or more. A rise of 20% fixes the trough.

    An unknown return moves nothing here; callers leave its period out anyway.
    """
    level = growth(np.nan_to_num(returns)).tolist()
    found = []
    peak, trough = 0, None
    for now, value in enumerate(level):
        if trough is None:
            if value >= level[peak]:
                peak = now
            elif value <= level[peak] * (1 - TURN + _ROUNDING):
                trough = now
        elif value < level[trough]:
            trough = now
        elif value > 0 and value >= level[trough] * (1 + TURN - _ROUNDING):
            found.append(Fall(peak, trough, level[trough] / level[peak] - 1, over=True))
            peak, trough = now, None
    if trough is not None:
        found.append(Fall(peak, trough, level[trough] / level[peak] - 1, over=False))
    return found


def bear_periods(returns: Floats) -> Mask:
    bear = np.zeros(returns.size, bool)
    for fall in falls(returns):
        bear[fall.peak : fall.trough] = True
    return bear


def trailing_volatility(returns: Floats, per_year: int) -> Floats:
    """Over the year that ends with each period. NaN where that year is not whole."""
    volatility = np.full(returns.size, np.nan)
    if 1 < per_year <= returns.size:
        years = sliding_window_view(returns, per_year)
        volatility[per_year - 1 :] = years.std(axis=-1, ddof=1) * np.sqrt(per_year)
    return volatility


def regime_masks(returns: Floats, per_year: int, within: Mask) -> dict[str, Mask]:
    """The periods `within` that belong to each regime.

    `returns` is the benchmark's whole history, so that a bear which began before the sample is
    still known for one. Volatility is high where it is above its median `within`.
    """
    bear, volatility = bear_periods(returns), trailing_volatility(returns, per_year)
    rated = within & ~np.isnan(volatility)
    median = np.median(volatility[rated]) if rated.any() else np.inf
    high = volatility > median + _ROUNDING
    return {
        "bull": within & ~bear,
        "bear": within & bear,
        "high_volatility": rated & high,
        "low_volatility": rated & ~high,
    }
