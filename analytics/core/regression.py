"""Least squares of one series on another, along the last axis of arrays of any shape."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from scipy.fft import dct
from scipy.special import stdtr, stdtrit

from portfolios.domain.periods import Floats, Ints, Mask

# Returns that differ by less than this differ only by rounding.
NOISE = 1e-13


class Errors(StrEnum):
    OLS = "ols"
    NEWEY_WEST = "newey_west"
    ROBUST = "robust"


@dataclass(frozen=True, eq=False)
class Line:
    """Per period, not per year. NaN where x is constant."""

    intercept: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Fit(Line):
    """R² is also NaN where y is constant."""

    intercept_se: Floats
    slope_se: Floats
    r_squared: Floats


def moves(values: Floats) -> Mask:
    """Whether each value differs from the one before by more than rounding."""
    return np.abs(np.diff(values)) > NOISE


def is_constant(values: Floats) -> Mask:
    return np.logical_not(moves(values).any(axis=-1))


def fit(y: Floats, x: Floats, errors: Errors = Errors.OLS) -> Fit:
    """Centred before it is squared, so it stays accurate for any data. Needs three values."""
    n = y.shape[-1]
    x_mean, y_mean = x.mean(axis=-1), y.mean(axis=-1)
    dx, dy = x - x_mean[..., None], y - y_mean[..., None]
    sxx = np.where(is_constant(x), np.nan, np.vecdot(dx, dx))
    syy = np.where(is_constant(y), np.nan, np.vecdot(dy, dy))
    slope = np.vecdot(dx, dy) / sxx
    residuals = dy - slope[..., None] * dx
    unexplained = np.vecdot(residuals, residuals)
    if errors is Errors.OLS:
        slope_variance = unexplained / (n - 2) / sxx
        intercept_variance = unexplained / (n - 2) / n + x_mean**2 * slope_variance
    else:
        on_slope = residuals * dx / sxx[..., None]
        influence = np.array([on_slope, residuals / n - x_mean[..., None] * on_slope])
        leverage = 1 / n + dx * dx / sxx[..., None]
        slope_variance, intercept_variance = long_run_variance(influence, leverage, 2, errors)
    return Fit(
        intercept=y_mean - slope * x_mean,
        slope=slope,
        intercept_se=np.sqrt(intercept_variance),
        slope_se=np.sqrt(slope_variance),
        r_squared=np.clip(slope**2 * sxx / syy, 0, 1),
    )


def long_run_variance(
    influence: Floats, leverage: Floats, parameters: int, errors: Errors
) -> Floats:
    """An estimate's variance from each period's influence on it, where periods are not alike.

    `robust` undoes each period's pull on the fit (HC3), and then takes the equal-weighted cosine
    estimator of Lazarus, Lewis, Stock and Watson (2018): the mean square of the slowest waves.
    """
    if errors is Errors.NEWEY_WEST:
        return newey_west(influence, parameters)
    n = influence.shape[-1]
    waves = dct(influence / np.maximum(1 - leverage, 1e-8), norm="ortho")
    slowest = waves[..., 1 : freedom_of(n, errors, parameters) + 1]
    return n * np.mean(slowest**2, axis=-1)


def freedom_of(n: Any, errors: Errors, parameters: int = 2) -> Any:
    """The degrees of freedom of Student's t, for one count of periods or an array of them."""
    if errors is not Errors.ROBUST:
        return n - parameters
    waves = np.clip((0.4 * np.cbrt(n) ** 2 + 1e-9).astype(int), 1, np.maximum(n - parameters, 1))
    return waves if np.ndim(n) else int(waves)


def newey_west_lags(n: Any) -> Any:
    return np.floor(4 * (n / 100) ** (2 / 9)).astype(int)


def newey_west(influence: Floats, parameters: int) -> Floats:
    """An estimate's variance from each period's influence on it, with Bartlett weights."""
    n = influence.shape[-1]
    lags = newey_west_lags(n)
    variance = np.vecdot(influence, influence)
    for lag in range(1, lags + 1):
        together = np.vecdot(influence[..., lag:], influence[..., :-lag])
        variance = variance + 2 * (1 - lag / (lags + 1)) * together
    return np.maximum(variance, 0) * n / (n - parameters)


def interval(estimate: Floats, error: Floats, freedom: Ints | int) -> Floats:
    """The 95% interval from Student's t, as low and high on a new last axis."""
    margin = stdtrit(freedom, 0.975) * error
    return np.stack([estimate - margin, estimate + margin], axis=-1)


def p_value(estimate: Floats, error: Floats, freedom: Ints | int) -> Floats:
    """Two-sided. NaN where estimate and error are both rounding noise, as in an exact copy."""
    exact = error < 10 * NOISE
    p = 2 * stdtr(freedom, -np.abs(estimate) / np.where(exact, 1, error))
    return np.where(exact, np.where(np.abs(estimate) < 1000 * NOISE, np.nan, 0), p)
