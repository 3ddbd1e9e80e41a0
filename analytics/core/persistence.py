"""Whether alpha recurs from one stretch of years to the next."""

from bisect import bisect_left
from collections.abc import Iterator
from math import sqrt

import numpy as np
from scipy.special import bdtr, betaincinv, stdtrit

from analytics.core.alignment import FEWEST_OBSERVATIONS, Sample, years_before
from analytics.core.figures import Interval
from portfolios.domain.periods import Frequency, Mask

# A window with gaps still counts if it has this share of its periods.
FULL_ENOUGH = 0.9
# A yearly alpha nearer to zero than this is rounding, as in an exact copy of the benchmark.
ZERO_ALPHA = 1e-10
_LONGEST_RECORD = 2**62


def windows(sample: Sample, years: int) -> Iterator[Mask]:
    """Whole calendar windows that do not overlap, from the last one back."""
    last, frequency = sample.dates[-1], sample.frequency
    slack = 4 if frequency is Frequency.DAILY else 0  # a long weekend

    def back(count: int) -> np.datetime64:
        return last - 364 * count if frequency is Frequency.WEEKLY else years_before(last, count)

    ago = 0
    while (start := back(ago + years)) + slack >= sample.opened[0]:
        yield (sample.dates > start) & (sample.dates <= back(ago))
        ago += years


def is_full(count: int, years: int, frequency: Frequency) -> bool:
    return count >= max(FULL_ENOUGH * years * frequency.per_year, FEWEST_OBSERVATIONS)


def share_interval(hits: int, count: int) -> Interval:
    """The exact (Clopper-Pearson) 95% interval of a share."""
    low = betaincinv(hits, count - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, count - hits, 0.975) if hits < count else 1.0
    return float(low), float(high)


def sign_test(above: int, below: int) -> float:
    """The chance that tosses of a coin split at least this unevenly, either way."""
    return min(2 * float(bdtr(min(above, below), above + below, 0.5)), 1.0)


def periods_needed(alpha: float, alpha_se: float, n: int) -> int | None:
    """The shortest record with this alpha and this noise whose 95% interval excludes zero.

    The error of `n` periods shrinks with the root of the length. None for an alpha of zero.
    """
    if abs(alpha) < ZERO_ALPHA:
        return None

    def tells(length: int) -> bool:
        return bool(abs(alpha) > stdtrit(length - 2, 0.975) * alpha_se * sqrt(n / length))

    return bisect_left(range(_LONGEST_RECORD), True, lo=FEWEST_OBSERVATIONS, key=tells)
