"""Rules that propose weights. Each takes arrays with one entry a fund, and none sells short."""

import numpy as np

from portfolios.domain.display import number
from portfolios.domain.periods import Floats
from portfolios.domain.refusal import Unanswerable

# Betas closer than this differ only by rounding.
SAME_BETA = 1e-9


class UnreachableTarget(Unanswerable):
    def __init__(
        self, target: float, min_beta: float, max_beta: float, noun: str = "a beta"
    ) -> None:
        nearest = min(max(target, min_beta), max_beta)
        # Enough places to tell the target from the end that it misses.
        places = next((n for n in range(2, 9) if number(target, n) != number(nearest, n)), 9)
        low, high = number(min_beta, places), number(max_beta, places)
        reach = f"has {noun} of {low}" if low == high else f"has {noun} from {low} to {high}"
        super().__init__(
            "unreachable_target",
            f"{noun.capitalize()} of {number(target, places)} is out of reach: without borrowing "
            f"or selling short, any mix of these funds {reach}. Choose another target, or add a "
            f"fund with a {'higher' if target > max_beta else 'lower'} beta.",
        )
        self.min_beta, self.max_beta = min_beta, max_beta


def reach_beta(weights: Floats, betas: Floats, target: float, noun: str = "a beta") -> Floats:
    """The weights with that beta which take the least turnover. Raises UnreachableTarget.

    Money moved from one fund to another changes beta by the gap between their betas. So the
    least is moved by buying only the furthest fund in the target's direction, and selling from
    the opposite end inwards. Funds with the same beta are traded together.
    """
    if not betas.min() - SAME_BETA <= target <= betas.max() + SAME_BETA:
        raise UnreachableTarget(target, float(betas.min()), float(betas.max()), noun)
    needed = target - weights @ betas
    towards = betas * np.sign(needed)
    gaps = towards.max() - towards
    bought = gaps <= SAME_BETA
    proposed, needed = weights.copy(), abs(needed)
    while needed > SAME_BETA / 1000 and (left := ~bought & (proposed > 0)).any():
        sold = left & (gaps >= gaps[left].max() - SAME_BETA)
        offered = proposed[sold] @ gaps[sold]
        proposed[sold] *= 0 if needed > offered - SAME_BETA / 1000 else 1 - needed / offered
        needed -= offered
    proposed[bought] += (weights - proposed).sum() * _shares(weights[bought])
    return proposed


def equal_beta(betas: Floats) -> Floats:
    """Weight times beta is the same for all. Every beta must be positive."""
    return _shares(1 / betas)


def core_satellite(weights: Floats, core: int, core_weight: float) -> Floats:
    """The satellites keep their proportions. One that is not held yet enters as an average one."""
    satellites = np.delete(weights, core)
    held = satellites > 0
    satellites[~held] = satellites[held].mean() if held.any() else 1
    return np.insert(_shares(satellites) * (1 - core_weight), core, core_weight)


def turnover(before: Floats, after: Floats) -> float:
    """The share of the portfolio that is sold, which is also the share that is bought."""
    return float(np.abs(after - before).sum() / 2)


def rounded(weights: Floats, parts: int = 10_000) -> Floats:
    """In whole parts that still add up to one: the largest remainders are rounded up."""
    exact = _shares(weights) * parts
    whole = np.floor(exact)
    whole[np.argsort(whole - exact, kind="stable")[: parts - int(whole.sum())]] += 1
    return whole / parts


def _shares(sizes: Floats) -> Floats:
    return sizes / sizes.sum() if sizes.any() else np.full(sizes.size, 1 / sizes.size)
