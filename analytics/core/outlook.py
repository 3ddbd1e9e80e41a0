"""What beta and alpha to expect, as against what they were."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import solve_banded

from analytics.core.regression import NOISE
from portfolios.domain.periods import Floats, Frequency

# Betas with these half-lives are averaged: in trading days, and at least so many periods.
HALF_LIVES = ((42, 12), (168, 24), (1000, 48))
CALM_HALF_LIFE = (21, 12)
# A return counts as at most this many market returns away from the usual beta (Welch 2022).
CLIP = 3
# Next year's beta misses the forecast by this on average, for each unit of the fund's own noise
# over the market's, besides the noise of measuring it. It weighs as one year of its own misses.
DRIFT = 0.165
# The mean miss times this holds four misses in five.
EIGHTY_PERCENT = 1.7
# How far true alphas lie from zero, a year.
TRUE_ALPHAS = 0.01
FEWEST_PERIODS = 12


@dataclass(frozen=True)
class BetaForecast:
    beta: float
    low: float
    high: float


def _fading(values: Floats, half_life: tuple[int, int], frequency: Frequency) -> Floats:
    """Running sums in which the past fades."""
    days, fewest = half_life
    periods = max(days * frequency.per_year / 252, fewest)
    # Each sum, less what is left of the one before, is that period's value.
    bands = np.tile([[1], [-(0.5 ** (1 / periods))]], values.shape[-1])
    return solve_banded((1, 0), bands, values.T, check_finite=False).T


def _slopes(sums: Floats) -> Floats:
    """From the sums of weights, x, y, x² and xy. NaN while x has not varied."""
    weight, x, y, xx, xy = sums
    spread = xx - x * x / weight
    return (xy - x * y / weight) / np.where(spread > 1e-9 * xx + NOISE**2, spread, np.nan)


def forecast_beta(y: Floats, x: Floats, frequency: Frequency) -> BetaForecast | None:
    """Next year's beta of excess returns y on x, with the range that holds it 80% of the time."""
    n, ones, year = y.size, np.ones(y.size), max(frequency.per_year, FEWEST_PERIODS)
    if n < FEWEST_PERIODS:
        return None

    def terms(returns: Floats) -> Floats:
        return np.array([ones, x, returns, x * x, x * returns])

    recent = _fading(plain := terms(y), HALF_LIVES[1], frequency)
    usual = _slopes(recent)
    # Welch clips around 1, which would cut short a fund that is meant to be levered or inverse.
    centre = np.where(np.abs(usual - 1) > CLIP / 2, usual, 1)
    clipped = np.clip(y, centre * x - CLIP * np.abs(x), centre * x + CLIP * np.abs(x))
    variance = np.divide(*_fading(np.array([x * x, ones]), CALM_HALF_LIFE, frequency))
    weighted = terms(clipped) / np.maximum(variance, 0.01 * np.mean(x * x) + NOISE**2)
    betas = np.mean([_slopes(_fading(weighted, one, frequency)) for one in HALF_LIVES], axis=0)
    if np.isnan(betas[-1]):
        return None

    weight, sum_x, sum_y, xx, _ = recent
    spread = np.maximum(xx - sum_x**2 / weight, NOISE**2)
    total = _fading(y * y, HALF_LIVES[1], frequency) - sum_y**2 / weight
    noise = np.sqrt(np.maximum(total / spread - usual**2, 0))
    # How far off the same forecast has been for this fund, from half a year in.
    sums = np.cumsum(plain, axis=1)
    past = slice(year // 2, max(n - year, 0))
    misses = np.abs(_slopes(sums[:, year:] - sums[:, :-year])[past] - betas[past])
    misses = misses / np.where(noise[past] > 1e-6, noise[past], np.nan)
    misses = misses[~np.isnan(misses)]
    expected = np.sqrt(DRIFT**2 + 2 / np.pi * (1 / year + 1 / weight[-1]))
    half = EIGHTY_PERCENT * noise[-1] * (misses.sum() + year * expected) / (misses.size + year)
    return BetaForecast(float(betas[-1]), float(betas[-1] - half), float(betas[-1] + half))


def expected_alpha(alpha: Any, error: Any) -> Any:
    """A yearly alpha shrunk towards zero by its standard error. Takes floats or arrays."""
    return alpha * TRUE_ALPHAS**2 / (TRUE_ALPHAS**2 + error**2)
