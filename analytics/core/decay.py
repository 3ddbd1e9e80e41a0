"""How alpha changes with the size that a fund had when each period began."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.figures import Interval, defined, defined_interval
from analytics.core.regression import (
    NOISE,
    Errors,
    fit,
    freedom_of,
    interval,
    is_constant,
    long_run_variance,
    p_value,
)
from portfolios.domain.display import counted
from portfolios.domain.periods import Days, Floats, Ints, Mask
from portfolios.domain.refusal import Unanswerable

# A year, and slack for yearly reports whose day wanders.
OLDEST_SIZE_DAYS = 380
FEWEST_PERIODS, FEWEST_SIZES = 8, 3
# In batches, so that decades of daily returns take little memory.
_BATCHES, _BATCH = 27, 37
REPLAYS = _BATCHES * _BATCH
_PARAMETERS = 3
_GROUPS = 4


@dataclass(frozen=True)
class SizeGroup:
    """Periods that began at a similar size. `size` is their geometric mean."""

    size: float
    n: int
    alpha: float
    alpha_ci: Interval | None
    fitted_alpha: float


@dataclass(frozen=True, eq=False)
class Decay:
    """Yearly fractions. `bias` is the slope to expect if size did not matter at all."""

    used: Mask
    sizes: Floats
    slope: float
    slope_se: float
    slope_ci: Interval | None
    slope_p: float | None
    bias: float | None
    bias_adjusted_p: float | None
    alpha: float  # at the geometric mean of the sizes
    beta: float
    groups: list[SizeGroup]


def latest_size(opened: Days, dates: Days) -> Ints:
    """For each period, the place of the last size dated by its start: −1 if none is recent."""
    latest = np.searchsorted(dates, opened, side="right") - 1
    return np.where((opened - dates[latest]).astype(int) <= OLDEST_SIZE_DAYS, latest, -1)


def decay_of(sample: Sample, dates: Days, values: Floats, errors: Errors = Errors.OLS) -> Decay:
    """Regress excess return on the benchmark's and on log₂ of the size. Needs one size or more."""
    latest = latest_size(sample.opened, dates)
    used = latest >= 0
    sizes, n, m = values[latest[used]], int(used.sum()), sample.frequency.per_year
    if n < FEWEST_PERIODS or np.unique(sizes).size < FEWEST_SIZES:
        unit = sample.frequency.unit
        raise Unanswerable(
            "too_few_sizes",
            f"It takes {counted(FEWEST_PERIODS, unit)} that begin within a year after a stored "
            f"size, and {FEWEST_SIZES} different sizes among them. This sample has "
            f"{counted(n, unit)} and {counted(np.unique(sizes).size, 'size')}.",
        )
    y, x, doublings = sample.fund_excess[used], sample.benchmark_excess[used], np.log2(sizes)
    if is_constant(sample.benchmark[used]) or is_constant(x):
        raise Unanswerable("constant_benchmark", "The benchmark never moves, so there is no alpha.")
    if _residuals(doublings, x).std() < 1e-9:
        detail = "The sizes barely differ, or move exactly with the benchmark's returns."
        raise Unanswerable("size_collinear", detail)

    slope, error = _slope(y, x, doublings, errors)
    freedom = freedom_of(n, errors, _PARAMETERS)
    trend = slope * (doublings - doublings.mean())
    line = fit(y - trend, x)
    bias = bias_adjusted_p = None
    if error > 10 * NOISE:
        elapsed = np.searchsorted(sample.dates[used], dates[latest[used]], side="right")
        replays = _replays(_residuals(y, x), doublings, elapsed)
        slopes, spreads = np.hstack([_slope(luck, x, size, errors) for luck, size in replays])
        below = int((slopes <= slope / error * spreads).sum())
        bias = defined(slopes.mean() * m)
        bias_adjusted_p = min(1.0, 2 * (min(below, REPLAYS - below) + 1) / (REPLAYS + 1))
    return Decay(
        used=used,
        sizes=sizes,
        slope=float(slope * m),
        slope_se=float(error * m),
        slope_ci=defined_interval(interval(slope * m, error * m, freedom)),
        slope_p=defined(p_value(slope, error, freedom)),
        bias=bias,
        bias_adjusted_p=bias_adjusted_p,
        alpha=float(line.intercept * m),
        beta=float(line.slope),
        groups=_groups(doublings, (y - line.slope * x) * m, (line.intercept + trend) * m),
    )


def _residuals(values: Floats, x: Floats) -> Floats:
    line = fit(values, x)
    return values - line.intercept[..., None] - line.slope[..., None] * x


def _slope(y: Floats, x: Floats, doublings: Floats, errors: Errors) -> tuple[Floats, Floats]:
    """The coefficient of size and its error, once the benchmark is taken out of both."""
    size, excess = _residuals(doublings, x), _residuals(y, x)
    spread = np.vecdot(size, size)
    slope = np.vecdot(size, excess) / spread
    left = excess - slope[..., None] * size
    if errors is Errors.OLS:
        return slope, np.sqrt(np.vecdot(left, left) / (x.size - _PARAMETERS) / spread)
    dx, on_slope = x - x.mean(), size / spread[..., None]
    leverage = 1 / x.size + dx * dx / (dx @ dx) + size * on_slope
    return slope, np.sqrt(long_run_variance(left * on_slope, leverage, _PARAMETERS, errors))


def _replays(luck: Floats, doublings: Floats, elapsed: Ints) -> Iterator[tuple[Floats, Floats]]:
    """Histories in which size does not matter, but a lucky period still makes the fund larger.

    Market and flows stay as they were, and each period's luck gets a random sign. `elapsed`
    counts the periods that were over when each size was measured.
    """
    # RandomState promises the same stream in every NumPy release.
    random = np.random.RandomState(0)
    for _ in range(_BATCHES):
        other_luck = luck * random.choice([-1.0, 1.0], (_BATCH, luck.size))
        grown = np.pad(np.cumsum(other_luck - luck, axis=1), ((0, 0), (1, 0)))
        yield other_luck, doublings + grown[:, elapsed] / np.log(2)


def _groups(doublings: Floats, alphas: Floats, fitted: Floats) -> list[SizeGroup]:
    edges = np.quantile(doublings, np.arange(1, _GROUPS) / _GROUPS)
    member = np.searchsorted(edges, doublings)
    freedom = doublings.size - _PARAMETERS
    deviation = np.sqrt(np.sum((alphas - fitted) ** 2) / freedom)
    groups = []
    for chosen in (member == group for group in np.unique(member)):
        count, alpha = int(chosen.sum()), alphas[chosen].mean()
        ci = defined_interval(interval(alpha, deviation / np.sqrt(count), freedom))
        size = float(2 ** doublings[chosen].mean())
        groups.append(SizeGroup(size, count, float(alpha), ci, float(fitted[chosen].mean())))
    return groups
