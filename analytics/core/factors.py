"""Least squares of an excess return on several factors."""

from dataclasses import dataclass

import numpy as np

from analytics.core.regression import Errors, freedom_of, is_constant, long_run_variance
from portfolios.domain.periods import Floats, Ints

# Factors are collinear if a mix of them has less than this share of the variance of each.
COLLINEAR = 1e-11
# A daily sample has thousands of windows, each nearly the same as the last.
MOST_WINDOWS = 600


@dataclass(frozen=True, eq=False)
class FactorFit:
    """Per period, not per year. The intercept comes first, then a loading for each factor."""

    estimates: Floats
    errors: Floats
    freedom: int
    r_squared: float  # NaN where y is constant
    adjusted_r_squared: float
    # For each factor: how many times its overlap with the others multiplies its variance.
    inflation: Floats


class Collinear(Exception):
    """The factors in these places never vary, or one of them is a mix of the others."""

    def __init__(self, places: Ints) -> None:
        super().__init__(places)
        self.places: list[int] = places.tolist()


def fewest_periods(factors: int) -> int:
    """One for each estimate, and one to measure the noise by."""
    return factors + 2


def fit_factors(y: Floats, x: Floats, errors: Errors = Errors.OLS) -> FactorFit:
    """`x` has the shape (factors, periods), with `fewest_periods` or more. Raises Collinear."""
    count, n = x.shape
    if (constant := np.flatnonzero(is_constant(x))).size:
        raise Collinear(constant)
    means = x.mean(axis=1)
    dx, dy = x - means[:, None], y - y.mean()
    lengths = np.sqrt(np.vecdot(dx, dx))
    scaled = dx / lengths[:, None]
    sizes, mixes = np.linalg.eigh(np.vecdot(scaled[:, None], scaled))
    if (vanishing := sizes < COLLINEAR).any():
        raise Collinear(np.flatnonzero(np.abs(mixes[:, vanishing]).max(axis=1) > 1e-4))

    # Each estimate is a weighted sum of y, and its variance follows from the same weights.
    inverse_correlations = (mixes / sizes) @ mixes.T
    on_loadings = inverse_correlations @ scaled / lengths[:, None]
    weights = np.vstack([1 / n - means @ on_loadings, on_loadings])
    loadings = on_loadings @ dy
    residuals = dy - loadings @ dx
    unexplained, freedom = residuals @ residuals, n - count - 1
    if errors is Errors.OLS:
        variances = unexplained / freedom * np.vecdot(weights, weights)
    else:
        leverage = 1 / n + (on_loadings * dx).sum(axis=0)
        variances = long_run_variance(weights * residuals, leverage, count + 1, errors)
    left_over = np.nan if is_constant(y) else min(float(unexplained / (dy @ dy)), 1.0)
    return FactorFit(
        estimates=np.append(y.mean() - loadings @ means, loadings),
        errors=np.sqrt(variances),
        freedom=freedom_of(n, errors, count + 1),
        r_squared=1 - left_over,
        adjusted_r_squared=1 - left_over * (n - 1) / freedom,
        inflation=inverse_correlations.diagonal(),
    )


@dataclass(frozen=True, eq=False)
class RollingFactorFit:
    """A row for each window. NaN where its factors are collinear."""

    last: Ints  # the place of the window's last period
    estimates: Floats
    errors: Floats
    freedom: Ints
    r_squared: Floats


def rolling_factors(
    y: Floats, x: Floats, window: int | None, errors: Errors = Errors.OLS
) -> RollingFactorFit:
    """Each window fitted alone, or with None all periods so far.

    Of more than MOST_WINDOWS, evenly spaced ones are taken, counting back from the last.
    """
    count, shortest = len(x), fewest_periods(len(x))
    stops = np.arange(window or shortest, y.size + 1)
    if window and window < shortest:
        stops = stops[:0]
    stops = stops[:: -max(-(-stops.size // MOST_WINDOWS), 1)][::-1]
    starts = stops - window if window else np.zeros_like(stops)
    estimates, standard_errors = np.full((2, stops.size, count + 1), np.nan)
    r_squared = np.full(stops.size, np.nan)
    for row, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        try:
            one = fit_factors(y[start:stop], x[:, start:stop], errors)
        except Collinear:
            continue
        estimates[row], standard_errors[row] = one.estimates, one.errors
        r_squared[row] = one.r_squared
    freedom = freedom_of(stops - starts, errors, count + 1)
    return RollingFactorFit(stops - 1, estimates, standard_errors, freedom, r_squared)
