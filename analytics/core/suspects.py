"""Returns that look more like an error in the data than like a market's move."""

import numpy as np

from analytics.core.regression import NOISE
from portfolios.domain.periods import Floats, Mask

# Moves are in logarithms, so that a rise and the fall that undoes it have one size.
SPLITS = np.log([2, 3, 4, 5])
SPIKE, HUGE, ABSURD = np.log([1.3, 6, 20])
# A move is near a split's ratio within two deviations, held between these bounds.
NEAR = 0.06, 0.12
# In robust deviations of its own moves. A huge move needs fewer, or a penny share would hide it.
FAR_OUT, FAR_OUT_IF_HUGE = 6, 4
# Real crashes and rallies come among other large moves. The next periods may be part of a spike.
AROUND = np.array([*range(-7, -1), *range(2, 8)])
MARKET_AT_MOST = 0.25
MEDIAN_TO_DEVIATION = 1.4826


def suspect_returns(funds: Floats, benchmark: Floats) -> Mask:
    """Far beyond a fund's usual moves, and like a missing split, a wrong unit or one bad price.

    `funds` has a row for each fund, without gaps, and so has the result.
    """
    found = np.zeros(funds.shape, bool)
    # Most funds never move this far, and are spared the rest.
    size = np.maximum(np.abs(funds), np.abs(benchmark))
    rows = np.flatnonzero((size > -np.expm1(-SPIKE)).any(axis=1))
    if rows.size:
        found[rows] = _judge(_logs(funds[rows]), _logs(benchmark))
    return found


def _logs(returns: Floats) -> Floats:
    return np.log1p(np.where(returns > -1, returns, 0))  # a total loss is no typing error


def _own_moves(funds: Floats, market: Floats) -> Floats:
    """What the market does not explain, by a beta that no single return can sway."""
    reach = 4 * np.abs(market)
    direction = np.sign(market) * (np.abs(market) < MARKET_AT_MOST)
    betas = np.clip(funds, -reach, reach) @ direction / max(market @ direction, NOISE)
    return funds - betas[:, None] * market


def _judge(funds: Floats, market: Floats) -> Mask:
    moves, n = _own_moves(funds, market), market.size
    sizes = np.abs(moves)
    # A short sample can be calm by chance.
    usual = MEDIAN_TO_DEVIATION * np.median(sizes, axis=1) * (1 + 4 / n)
    needed = np.where(sizes > HUGE, FAR_OUT_IF_HUGE, FAR_OUT)
    row, at = np.nonzero(sizes > np.clip(needed * usual[:, None], SPIKE, ABSURD))
    size = sizes[row, at]

    beside = np.pad(sizes, ((0, 0), (AROUND[-1], AROUND[-1])), constant_values=np.inf)
    around = np.sort(beside[row[:, None], at[:, None] + AROUND[-1] + AROUND], axis=1)
    middle = around[np.arange(row.size), np.isfinite(around).sum(axis=1) // 2]
    local = MEDIAN_TO_DEVIATION * np.where(np.isfinite(middle), middle, 0)
    # Betas stray when the market itself lurches.
    lurch = np.minimum(np.abs(market[at]), MARKET_AT_MOST) / 2
    deviation = np.hypot(np.maximum(usual[row], local), lurch)
    far_out = size > np.minimum(needed[row, at] * deviation, ABSURD)

    near = np.clip(2 * deviation, *NEAR)
    like_a_split = (np.abs(size[:, None] - SPLITS).min(axis=1) < near) | (size > SPLITS[-1])
    found = np.zeros(moves.shape, bool)
    found[row, at] = far_out & like_a_split
    for step in (-1, 1):
        other = np.clip(at + step, 0, n - 1)
        left = np.abs(moves[row, at] + moves[row, other])
        undone = far_out & (left < np.clip(3 * deviation, size / 5, size / 3))
        found[row[undone], at[undone]] = found[row[undone], other[undone]] = True
    return found
