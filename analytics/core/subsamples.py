"""Alpha and beta over some of a sample's periods, or against another benchmark than its own."""

from dataclasses import dataclass, replace

import numpy as np

from analytics.core.alignment import FEWEST_OBSERVATIONS, Sample
from analytics.core.figures import Interval, defined, defined_interval
from analytics.core.regression import Errors, fit, freedom_of, interval, is_constant
from analytics.core.tracks import Track, on_dates
from portfolios.domain.periods import Floats, Mask


@dataclass(frozen=True)
class Estimate:
    """Alpha is yearly. All None with under three periods, or a benchmark that never varies."""

    n: int
    alpha: float | None = None
    alpha_se: float | None = None
    alpha_ci: Interval | None = None
    beta: float | None = None
    beta_se: float | None = None
    beta_ci: Interval | None = None
    r_squared: float | None = None


def estimate(sample: Sample, errors: Errors = Errors.OLS) -> Estimate:
    n, per_year = sample.dates.size, sample.frequency.per_year
    if n < FEWEST_OBSERVATIONS or is_constant(sample.benchmark):
        return Estimate(n)
    freedom = freedom_of(n, errors)
    line = fit(sample.fund_excess, sample.benchmark_excess, errors)
    alpha, alpha_se = line.intercept * per_year, line.intercept_se * per_year
    return Estimate(
        n=n,
        alpha=defined(alpha),
        alpha_se=defined(alpha_se),
        alpha_ci=defined_interval(interval(alpha, alpha_se, freedom)),
        beta=defined(line.slope),
        beta_se=defined(line.slope_se),
        beta_ci=defined_interval(interval(line.slope, line.slope_se, freedom)),
        r_squared=defined(line.r_squared),
    )


def only(sample: Sample, chosen: Mask) -> Sample:
    """The chosen periods, without a portfolio's parts."""
    return replace(
        sample,
        opened=sample.opened[chosen],
        dates=sample.dates[chosen],
        fund=sample.fund[chosen],
        yardsticks=sample.yardsticks[:, chosen],
        risk_free=sample.risk_free[chosen],
        parts=None,
    )


def against(sample: Sample, benchmark: Floats) -> Sample:
    return replace(sample, yardsticks=benchmark[None])


def returns_over(track: Track, sample: Sample) -> Floats:
    """The track's return over just the days of each of the sample's periods, or NaN."""
    dates = np.union1d(sample.opened, sample.dates)
    return on_dates(track, dates).returns[np.searchsorted(dates, sample.opened)]
