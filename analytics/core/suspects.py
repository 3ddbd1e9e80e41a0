"""Returns that look more like an error in the data than like a market's move."""

import numpy as np

from analytics.core.alignment import Sample
from portfolios.domain.periods import Ints

SPLITS = np.log([2, 3, 4, 5])
# How near to a split's ratio a move must come, beside the benchmark's.
NEAR = 0.06
# In robust deviations of its own moves beside the benchmark's.
FAR_OUT = 8


def suspect_periods(sample: Sample) -> Ints:
    """Far beyond its usual moves, and like a missing split, a wrong unit or one bad price."""
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = np.log1p(sample.fund) - np.log1p(sample.benchmark)
    moves = np.where(np.isfinite(moves), moves, 0)  # a total loss is no typing error
    size = np.abs(moves)
    usual = 1.4826 * np.median(np.abs(moves - np.median(moves)))
    like_a_split = (np.abs(size[:, None] - SPLITS) < NEAR).any(axis=1) | (size > SPLITS[-1])
    undone = (np.abs(moves + np.append(moves[1:], 0)) < size / 5) & (size > SPLITS[0] - NEAR)
    return np.flatnonzero((size > FAR_OUT * usual) & (like_a_split | undone))
