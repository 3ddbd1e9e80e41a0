"""Least squares over every window of many series, as accurate as a fit of each window alone.

A running sum is not: one huge value leaves its rounding error behind for good. So time is cut
into blocks a window long, and a window's sum is one block's tail plus the next one's head.
Nothing is ever subtracted, and a sum holds no value from outside its window.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.core.regression import NOISE, Errors, Fit, Line, fit, moves, newey_west_lags
from portfolios.domain.periods import Floats, Ints, Mask

# Sums of squares lose digits when a difference of them is this small a share of them.
# Such windows are fitted one by one.
ILL_CONDITIONED = 1e-5
SHORTEST_WINDOW = 3
# Funds are taken a few at a time, so that the work stays in the processor's cache.
VALUES_AT_ONCE = 2**16
VALUES_A_THREAD = 2**18
# How many values may be fitted one window at a time. The second keeps the work linear, and is
# enough for three years of days.
ALWAYS_REFITTED, REFITTED_A_PERIOD = 8_000_000, 800
THREADS = min(os.cpu_count() or 1, 4)


def window_lengths(count: int, window: int | None) -> Ints:
    """The length of each window over `count` values. None is an expanding window."""
    if window is None:
        return np.arange(SHORTEST_WINDOW, count + 1)
    return np.full(max(count - window + 1, 0), window)


class _Summer:
    """Window sums along the last axis, in buffers that are used again and again."""

    def __init__(self, shape: tuple[int, ...], window: int | None, dtype: type) -> None:
        *self.others, self.count = shape
        self.window = window
        length = (self.count // window + 1) * window if window else self.count
        self._padded: NDArray = np.zeros((*self.others, length), dtype)
        self._tails: NDArray = np.empty((*self.others, length - (window or 0)), dtype)
        self.values = self._padded[..., : self.count]

    def sums(self) -> NDArray:
        """Of what is in `values`, which it overwrites."""
        if not (window := self.window):
            return np.cumsum(self.values, axis=-1, out=self._tails)[..., SHORTEST_WINDOW - 1 :]
        blocks = self._padded.reshape(*self.others, -1, window)
        tails = self._tails.reshape(*self.others, -1, window)
        np.cumsum(blocks[..., :-1, ::-1], axis=-1, out=tails[..., ::-1])
        np.cumsum(blocks[..., 1:, :], axis=-1, out=blocks[..., 1:, :])
        blocks[..., -1] = 0  # a window that starts a block has no head in the next
        sums = self._tails[..., : self.count - window + 1]
        sums += self._padded[..., window - 1 : self.count]
        self._padded[..., self.count :] = 0
        return sums


def window_sums(values: Floats, window: int | None) -> Floats:
    """The sum of each window along the last axis."""
    if window and window > values.shape[-1]:
        return values[..., :0]
    summer = _Summer(values.shape, window, float)
    summer.values[...] = values
    return summer.sums()


def constant_windows(values: Floats, window: int | None) -> Mask:
    changes = np.concatenate([[0], np.cumsum(moves(values))])
    if window is None:
        return changes[SHORTEST_WINDOW - 1 :] == 0
    return changes[window - 1 :] == changes[: max(values.size - window + 1, 0)]


class _Regressor:
    """What all funds share: for each window, the moments of x."""

    def __init__(self, x: Floats, window: int | None) -> None:
        self.n = n = window_lengths(x.size, window).astype(float)
        total, squares = window_sums(np.array([x, x * x]), window)
        spread = squares - total * total / n
        self.unsound = (spread <= ILL_CONDITIONED * squares) | constant_windows(x, window)
        self.per_n, self.mean = 1 / n, total / n
        self.per_spread = 1 / np.where(self.unsound, 1, spread)
        # From the root of the unexplained sum of squares to each standard error.
        self.slope_scale = np.sqrt(self.per_spread / (n - 2))
        self.intercept_scale = np.sqrt((self.per_n + self.mean**2 * self.per_spread) / (n - 2))
        # The most that a y can vary by rounding alone, as a sum of squares.
        self.noise = NOISE**2 * n**3


def rolling_line(y: Floats, x: Floats, window: int | None) -> Line:
    """As `rolling_fit`, without the errors and R²."""
    return Line(*_roll(y, x, window, Errors.OLS, len(fields(Line))))


def rolling_fit(y: Floats, x: Floats, window: int | None, errors: Errors = Errors.OLS) -> Fit:
    """`y` is one series or (funds, periods). There is one value for each window that they fill."""
    return Fit(*_roll(y, x, window, errors, len(fields(Fit))))


def _roll(y: Floats, x: Floats, window: int | None, errors: Errors, outputs: int) -> Floats:
    """The first `outputs` fields of a Fit, stacked."""
    funds, of_x = np.atleast_2d(y), _Regressor(x, window)
    result = np.empty((outputs, len(funds), of_x.n.size))

    def work(share: slice) -> None:
        _fit_funds(funds[share], x, of_x, window, errors, result[:, share])

    # NumPy lets go of the interpreter while it works, so a large job can use several cores.
    threads = min(funds.size // VALUES_A_THREAD, len(funds), THREADS)
    if result.size and threads > 1:
        edges = np.linspace(0, len(funds), threads + 1).astype(int).tolist()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, map(slice, edges, edges[1:])))
    elif result.size:
        work(slice(None))
    return result.reshape(outputs, *y.shape[:-1], of_x.n.size)


def _fit_funds(
    y: Floats, x: Floats, of_x: _Regressor, window: int | None, errors: Errors, result: Floats
) -> None:
    step = max(min(VALUES_AT_ONCE // x.size, len(y)), 1)
    # NumPy's running sum costs the same for a complex number as for a float, so sums travel in
    # pairs: y with xy, and one fund's y² with another's.
    pairs = _Summer((step, x.size), window, complex)
    squares = _Summer(((step + 1) // 2, x.size), window, complex)
    for start in range(0, len(y), step):
        rows = slice(min(start, len(y) - step), start + step)
        some, out = y[rows], result[:, rows]
        pairs.values.real = some
        np.multiply(some, x, out=pairs.values.imag)
        sums = pairs.sums()
        if len(out) == len(fields(Line)):
            _lines(sums, of_x, out[0], out[1], out[0], out[1])
            unsound = of_x.unsound
        else:
            _lines(sums, of_x, out[0], out[1], out[2], out[4])
            unsound = of_x.unsound | _errors(sums.real, _square_sums(some, squares), of_x, out)
        if errors is Errors.OLS and not unsound.any():
            continue
        for own, values, doubtful in zip(
            some, out.swapaxes(0, 1), np.broadcast_to(unsound, out[0].shape), strict=True
        ):
            _mend(values, np.flatnonzero(doubtful), own, x, of_x, window)
            if errors is not Errors.OLS:
                _other_errors(values, doubtful, own, x, of_x, window, errors)


def _square_sums(y: Floats, summer: _Summer) -> Floats:
    half = len(summer.values)
    np.square(y[:half], out=summer.values.real)
    np.square(y[-half:], out=summer.values.imag)
    sums = summer.sums()
    return np.concatenate([sums.real, sums.imag[2 * half - len(y) :]])


def _lines(
    sums: NDArray, of_x: _Regressor, intercept: Floats, slope: Floats, y_mean: Floats, xy: Floats
) -> None:
    """Fill all four arrays. The last two may be the first two, if only those are wanted."""
    np.multiply(sums.real, of_x.per_n, out=y_mean)
    np.subtract(sums.imag, np.multiply(sums.real, of_x.mean, out=xy), out=xy)
    np.multiply(xy, of_x.per_spread, out=slope)
    np.subtract(y_mean, slope * of_x.mean, out=intercept)


def _errors(totals: Floats, squares: Floats, of_x: _Regressor, out: Floats) -> Mask:
    """Fill the last three outputs, which hold y's mean and xy, and mark the unsound windows."""
    _, slope, intercept_se, slope_se, r_squared = out
    spread = np.subtract(
        squares, np.multiply(intercept_se, totals, out=intercept_se), out=intercept_se
    )
    explained = np.multiply(r_squared, slope, out=r_squared)
    unexplained = np.subtract(spread, explained, out=slope_se)
    squares *= ILL_CONDITIONED
    squares += of_x.noise
    unsound = unexplained <= squares
    with np.errstate(divide="ignore", invalid="ignore"):
        explained /= spread
        deviation = np.sqrt(unexplained, out=unexplained)
    np.multiply(deviation, of_x.intercept_scale, out=intercept_se)
    deviation *= of_x.slope_scale
    return unsound


def _refit(
    places: Ints, y: Floats, x: Floats, window: int | None, errors: Errors
) -> tuple[Ints, Floats]:
    """These windows fitted one by one, or evenly spaced ones if all would take too long."""
    values = places.size * window if window else int((places + SHORTEST_WINDOW).sum())
    if values > (most := max(ALWAYS_REFITTED, REFITTED_A_PERIOD * x.size)):
        count = max(places.size * most // values, 2)
        places = places[np.unique(np.linspace(0, places.size - 1, count).round().astype(int))]
    step, fits = max(VALUES_AT_ONCE // window, 1) if window else 1, []
    for start in range(0, places.size, step):
        some = places[start : start + step]
        if window:
            ys, xs = (sliding_window_view(one, window)[some] for one in (y, x))
        else:
            ys, xs = (one[None, : some[0] + SHORTEST_WINDOW] for one in (y, x))
        fits.append(list(vars(fit(ys, xs, errors)).values()))
    return places, np.concatenate(fits, axis=1)


def _mend(
    out: Floats, places: Ints, y: Floats, x: Floats, of_x: _Regressor, window: int | None
) -> None:
    """Replace what sums of squares could not give. Their line is right wherever x is sound."""
    if not places.size:
        return
    fitted, exact = _refit(places, y, x, window, Errors.OLS)
    for at, values in enumerate(out):
        lacking = places[of_x.unsound[places]] if at < len(fields(Line)) else places
        values[lacking] = np.interp(lacking, fitted, exact[at])
        values[fitted] = exact[at]


def _other_errors(
    out: Floats,
    unsound: Mask,
    y: Floats,
    x: Floats,
    of_x: _Regressor,
    window: int | None,
    errors: Errors,
) -> None:
    """Between windows that are fitted alone, errors keep their ratio to those of least squares."""
    plain, places = out[2:4].copy(), np.arange(unsound.size)
    if errors is Errors.NEWEY_WEST:
        out[2:4], places = _newey_west(out[0], out[1], y, x, of_x, window), places[unsound]
    if places.size:
        fitted, exact = _refit(places, y, x, window, errors)
        for values, base, own in zip(out[2:4], plain, exact[2:4], strict=True):
            ratios = np.divide(own, base[fitted], out=np.ones(own.size), where=base[fitted] > 0)
            values[places] = base[places] * np.interp(places, fitted, ratios)
            values[fitted] = own


def _newey_west(
    intercept: Floats, slope: Floats, y: Floats, x: Floats, of_x: _Regressor, window: int | None
) -> Floats:
    """A period's influence is a mix of y, xy, 1, x and x², so window sums of their products do."""
    terms, n, lags = (
        np.array([y, x * y, np.ones(x.size), x, x * x]),
        of_x.n,
        newey_west_lags(of_x.n),
    )
    # The influence is the residual times (u + v x): first on the intercept, then on the slope.
    v = np.array([-of_x.mean * of_x.per_spread, of_x.per_spread])
    u = np.array([of_x.per_n, np.zeros(n.size)]) - of_x.mean * v
    mix = np.array([u, v, -intercept * u, -intercept * v - slope * u, -slope * v])
    variance = np.zeros((2, n.size))
    for lag in range(lags.max() + 1):
        products = terms[:, None, lag:] * terms[None, :, : x.size - lag]
        if window:
            sums = window_sums(products, window - lag)
        else:
            sums = window_sums(np.pad(products, [(0, 0), (0, 0), (lag, 0)]), None)
        weight = np.maximum(1 - lag / (lags + 1), 0) * (2 if lag else 1)
        variance += weight * np.einsum("iew,ijw,jew->ew", mix, sums, mix)
    return np.sqrt(np.maximum(variance, 0) * n / (n - 2))
