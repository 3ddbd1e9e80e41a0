"""Statistics across funds: false discoveries, ranks, and whether ranks last."""

from dataclasses import dataclass

import numpy as np

from analytics.core.figures import Interval, defined, defined_interval
from analytics.core.regression import is_constant
from portfolios.domain.periods import Floats, Ints

SIGNIFICANCE = 0.05
FEWEST_FOR_QUARTERS = 8


def false_discovery_rates(p: Floats) -> Floats:
    """Benjamini-Hochberg q-values. A NaN is no test, and stays NaN."""
    tested = np.flatnonzero(~np.isnan(p))
    order = tested[np.argsort(p[tested])]
    q = np.full(p.size, np.nan)
    scaled = p[order] * order.size / np.arange(1, order.size + 1)
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q


def ranks(values: Floats) -> Floats:
    """From 0 for the lowest. Ties share the mean of their ranks."""
    ordered = np.sort(values)
    below, up_to = np.searchsorted(ordered, values), np.searchsorted(ordered, values, "right")
    return (below + up_to - 1) / 2


def percentiles(values: Floats, category: Ints) -> Floats:
    """The share of the others in its category that each is above. Category −1 is none."""
    result = np.full(values.size, np.nan)
    ranked = np.flatnonzero(~np.isnan(values) & (category >= 0))
    ranked = ranked[np.argsort(category[ranked], kind="stable")]
    for peers in np.split(ranked, np.flatnonzero(np.diff(category[ranked])) + 1):
        if peers.size > 1:
            result[peers] = ranks(values[peers]) / (peers.size - 1)
    return result


def quarters(values: Floats) -> Ints:
    """0 for the highest quarter, down to 3 for the lowest."""
    return ((ranks(-values) + 0.5) * 4 // values.size).astype(np.int64)


@dataclass(frozen=True)
class Correlation:
    value: float | None
    ci: Interval | None


def correlation(a: Floats, b: Floats) -> Correlation:
    """With Fisher's 95% interval, which takes the funds to be independent of each other."""
    if a.size < 4 or is_constant(a) or is_constant(b):
        return Correlation(None, None)
    r = float(np.corrcoef(a, b)[0, 1])
    z = np.arctanh(np.clip(r, -1 + 1e-15, 1 - 1e-15))
    margin = 1.959963984540054 / np.sqrt(a.size - 3)
    return Correlation(defined(r), defined_interval(np.tanh([z - margin, z + margin])))


def transitions(before: Floats, after: Floats) -> Ints:
    """Counts of shape (4, 4): from each quarter before to each quarter after."""
    return np.bincount(quarters(before) * 4 + quarters(after), minlength=16).reshape(4, 4)
