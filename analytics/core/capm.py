"""The formulas on annual returns that the figures, the history and the calculator share."""

from typing import TypeVar

import numpy as np

from portfolios.domain.periods import Floats, Ints

N = TypeVar("N", float, Floats)


def expected_return(risk_free: N, beta: N, benchmark: N) -> N:
    return risk_free + beta * (benchmark - risk_free)


def log_growth(returns: Floats) -> Floats:
    """Minus infinity for a total loss, and NaN for a worse one, which excess returns can be."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log1p(returns)


def annualize(total_log_growth: Floats, periods: Ints | int, per_year: int) -> Floats:
    with np.errstate(over="ignore"):
        annual = np.expm1(total_log_growth * per_year / periods)
    return np.where(np.isinf(annual), np.nan, annual)


def annual_return(returns: Floats, per_year: int) -> Floats:
    """The compound annual return along the last axis. NaN for no returns."""
    if not returns.shape[-1]:
        return np.full(returns.shape[:-1], np.nan)
    return annualize(log_growth(returns).sum(axis=-1), returns.shape[-1], per_year)


def growth(returns: Floats) -> Floats:
    """What 1 grows to, starting with that 1."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.cumprod(np.append(1, 1 + returns))


def drawdowns(returns: Floats) -> Floats:
    """The fall from the highest value so far, the starting one included."""
    level = np.append(0, np.cumsum(log_growth(returns)))
    return np.expm1(level - np.maximum.accumulate(level))
