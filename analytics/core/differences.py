"""Whether two estimates from separate periods differ by more than noise."""

from dataclasses import dataclass

import numpy as np

from analytics.core.figures import Interval, defined, defined_interval
from analytics.core.regression import NOISE, interval, p_value

Measured = tuple[float, float, int]  # an estimate, its standard error and its degrees of freedom


@dataclass(frozen=True)
class Gap:
    difference: float
    se: float
    ci: Interval | None
    p: float | None  # None where both are exact and equal


def welch(first: Measured, second: Measured) -> Gap:
    """The first less the second. Each keeps its own noise, as bear markets are noisier."""
    values, errors, freedoms = np.array([first, second]).T
    difference, se = values[0] - values[1], np.hypot(*errors)
    freedom = se**4 / (errors**4 / freedoms).sum() if se > NOISE else freedoms.sum()
    return Gap(
        difference=float(difference),
        se=float(se),
        ci=defined_interval(interval(difference, se, freedom)),
        p=defined(p_value(difference, se, freedom)),
    )
