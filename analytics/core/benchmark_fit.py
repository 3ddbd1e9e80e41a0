"""The periods on which benchmarks can be compared fairly."""

import numpy as np

from analytics.core.alignment import FEWEST_OBSERVATIONS
from portfolios.domain.periods import Mask

# A benchmark may cut the common sample down to this share of what the fullest one covers.
LEAST_KEPT = 0.75


def common_periods(covered: Mask) -> Mask:
    """`covered` has the shape (benchmarks, periods), and one row at least.

    R² depends on the years that it is measured over, so benchmarks are ranked on the same ones.
    Those that cover most go in first. One with a short history stays out instead of cutting
    everyone else's short.
    """
    counts = covered.sum(axis=1)
    least = max(LEAST_KEPT * counts.max(), FEWEST_OBSERVATIONS)
    common = covered[counts.argmax()]
    for row in covered[np.argsort(-counts, kind="stable")]:
        if (common & row).sum() >= least:
            common = common & row
    return common
