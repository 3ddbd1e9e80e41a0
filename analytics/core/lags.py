"""Beta where prices lag the benchmark's, being stale or from another time zone (Dimson 1979)."""

from dataclasses import dataclass

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.factors import Collinear, fit_factors
from analytics.core.regression import Errors, is_constant, p_value
from portfolios.domain.periods import Floats, Frequency

# Lags matter if they add this much to beta, and are this unlikely to be noise.
MATTERS, LEVEL = 0.1, 0.01
PERIODS_A_TERM = 6


@dataclass(frozen=True)
class Lagged:
    """`shifts` are those that matter, if any do: 1 is the period before, and −1 the one after."""

    beta: float
    shifts: tuple[int, ...] = ()


def shifted(x: Floats, sample: Sample, shift: int) -> Floats:
    """Each period's value of so many periods before, less the mean. Across a gap it is 0.

    So it adds no period's return twice, and leaves the intercept to the unshifted values.
    """
    run = np.append(0, np.cumsum(sample.opened[1:] != sample.dates[:-1]))
    source = np.arange(x.size) - shift
    within = np.clip(source, 0, x.size - 1)
    return np.where((source == within) & (run[within] == run), x[within] - x.mean(), 0)


def with_shifts(x: Floats, sample: Sample, shifts: tuple[int, ...]) -> Floats:
    """The regressors, as rows: x itself, then the difference that each shift makes.

    The first one's coefficient is then the sum of those on x and on all its shifts.
    """
    return np.array([x, *(shifted(x, sample, shift) - (x - x.mean()) for shift in shifts)])


def lagged_beta(sample: Sample) -> Lagged | None:
    """With one lag, and in daily data one lead, and further lags while each is beyond noise."""
    y, x, daily = sample.fund_excess, sample.benchmark_excess, sample.frequency is Frequency.DAILY
    shifts = (-1, 1) if daily else (1,)
    if is_constant(sample.benchmark) or y.size < PERIODS_A_TERM * (len(shifts) + 1):
        return None

    def beyond_noise(regressors: Floats, place: int) -> tuple[float, bool]:
        """By the larger of two errors, as either alone is too small now and then."""
        fits = [fit_factors(y, regressors, errors) for errors in (Errors.OLS, Errors.NEWEY_WEST)]
        value, error = fits[0].estimates[place], np.max([one.errors[place] for one in fits])
        return float(value), bool(p_value(value, error, fits[0].freedom) < LEVEL)

    try:
        while shifts[-1] < (5 if daily else 3) and y.size >= PERIODS_A_TERM * (len(shifts) + 2):
            value, real = beyond_noise(
                with_shifts(x, sample, more := (*shifts, shifts[-1] + 1)), -1
            )
            if not (real and abs(value) >= MATTERS / 2):
                break
            shifts = more
        regressors = with_shifts(x, sample, shifts)
        beta = float(fit_factors(y, regressors).estimates[1])
        # Written so that one coefficient is the sum of those on the shifts alone.
        first = shifted(x, sample, shifts[0])
        others = [shifted(x, sample, shift) - first for shift in shifts[1:]]
        added, real = beyond_noise(np.array([x, first, *others]), 2)
        plain = float(fit_factors(y, x[None]).estimates[1])
    except Collinear:
        return None
    hides_risk = real and abs(added) >= MATTERS and abs(beta) - abs(plain) >= MATTERS / 2
    return Lagged(beta, shifts if hides_risk else ())
