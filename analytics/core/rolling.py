"""Least squares over every window of a series, as accurate as a fit of each window alone.

A running sum is not: one huge value leaves its rounding error behind for good. So time is cut
into blocks a window long, and a window's sum is one block's tail plus the next one's head.
Nothing is ever subtracted, and a sum holds no value from outside its window.
"""

from dataclasses import fields

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analytics.core.regression import Errors, Fit, fit, moves
from portfolios.periods import Floats, Ints, Mask

# Sums of squares lose digits when a difference of them is this small a share of them.
# Such windows are fitted one by one.
ILL_CONDITIONED = 1e-5
SHORTEST_WINDOW = 3
VALUES_AT_ONCE = 2**16


def window_lengths(count: int, window: int | None) -> Ints:
    """The length of each window over `count` values. None is an expanding window."""
    if window is None:
        return np.arange(SHORTEST_WINDOW, count + 1)
    return np.full(max(count - window + 1, 0), window)


def window_sums(values: Floats, window: int | None) -> Floats:
    """The sum of each window along the last axis."""
    if window is None:
        return np.cumsum(values, axis=-1)[..., SHORTEST_WINDOW - 1 :]
    *others, count = values.shape
    blocks = np.zeros((*others, count // window + 1, window))
    blocks.reshape(*others, -1)[..., :count] = values
    sums = np.cumsum(blocks[..., :-1, ::-1], axis=-1)[..., ::-1]
    sums[..., 1:] += np.cumsum(blocks[..., 1:, :-1], axis=-1)
    return sums.reshape(*others, -1)[..., : max(count - window + 1, 0)]


def constant_windows(values: Floats, window: int | None) -> Mask:
    changes = np.concatenate([[0], np.cumsum(moves(values))])
    if window is None:
        return changes[SHORTEST_WINDOW - 1 :] == 0
    return changes[window - 1 :] == changes[: max(values.size - window + 1, 0)]


def rolling_fit(y: Floats, x: Floats, window: int | None, errors: Errors = Errors.OLS) -> Fit:
    """One value for each window that the data fills."""
    n = window_lengths(y.size, window)
    sx, sy, xx, xy, yy = window_sums(np.array([x, y, x * x, x * y, y * y]), window)
    with np.errstate(divide="ignore", invalid="ignore"):
        x_mean, y_mean = sx / n, sy / n
        sxx, sxy, syy = xx - sx * x_mean, xy - sx * y_mean, yy - sy * y_mean
        slope = sxy / sxx
        unexplained = syy - slope * sxy
        variance = unexplained / (n - 2)
        result = Fit(
            intercept=y_mean - slope * x_mean,
            slope=slope,
            intercept_se=np.sqrt(variance * (1 / n + x_mean**2 / sxx)),
            slope_se=np.sqrt(variance / sxx),
            r_squared=slope * sxy / syy,
        )
    sound = (sxx > ILL_CONDITIONED * xx) & (unexplained > ILL_CONDITIONED * yy)
    sound &= ~constant_windows(x, window) & ~constant_windows(y, window)
    # Newey-West errors need each window's own residuals.
    _refit(result, np.flatnonzero(~sound | (errors is not Errors.OLS)), y, x, window, errors)
    return result


def _refit(
    result: Fit, which: Ints, y: Floats, x: Floats, window: int | None, errors: Errors
) -> None:
    step = max(VALUES_AT_ONCE // window, 1) if window else 1
    for start in range(0, which.size, step):
        some = which[start : start + step]
        if window:
            ys, xs = sliding_window_view(y, window)[some], sliding_window_view(x, window)[some]
        else:
            ys, xs = y[: some[0] + SHORTEST_WINDOW], x[: some[0] + SHORTEST_WINDOW]
        exact = fit(ys, xs, errors)
        for field in fields(Fit):
            getattr(result, field.name)[some] = getattr(exact, field.name)
