"""Each holding's share of a portfolio's alpha and beta."""

from dataclasses import dataclass

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.figures import defined
from analytics.core.regression import fit, is_constant


@dataclass(frozen=True)
class Share:
    average_weight: float
    alpha: float | None
    beta: float | None


def shares_of(sample: Sample) -> list[Share]:
    """One for each holding. Least squares is linear in y, so they add up to the portfolio's."""
    if sample.parts is None:
        return []
    weights = sample.parts.weights.T
    line = fit(sample.parts.earned.T - weights * sample.risk_free, sample.benchmark_excess)
    known = np.nan if is_constant(sample.benchmark) else 1.0
    alphas, betas = line.intercept * sample.frequency.per_year * known, line.slope * known
    return [
        Share(float(weight), defined(alpha), defined(beta))
        for weight, alpha, beta in zip(weights.mean(axis=1), alphas, betas, strict=True)
    ]
