"""Each holding's share of a portfolio's alpha and beta."""

from dataclasses import dataclass

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.figures import defined
from analytics.core.regression import is_constant


@dataclass(frozen=True)
class Share:
    average_weight: float
    alpha: float | None
    beta: float | None


def shares_of(sample: Sample) -> list[Share]:
    """One for each holding. Least squares is linear in y, so they add up to the portfolio's."""
    if sample.parts is None:
        return []
    earned, weights, x = sample.parts.earned, sample.parts.weights, sample.benchmark_excess
    dx, even = x - x.mean(), np.full(x.size, 1 / x.size)
    undefined = is_constant(sample.benchmark) or is_constant(x)
    on_slope = dx / (np.nan if undefined else dx @ dx)
    # As sums over the periods, which a sparse table gives without being filled in.
    intercepts, betas = (
        np.where(undefined, np.nan, earned.T @ each - weights.T @ (each * sample.risk_free))
        for each in (even - x.mean() * on_slope, on_slope)
    )
    alphas = intercepts * sample.frequency.per_year
    return [
        Share(float(weight), defined(alpha), defined(beta))
        for weight, alpha, beta in zip(weights.T @ even, alphas, betas, strict=True)
    ]
