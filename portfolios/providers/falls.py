"""What a price's falls say about a payout: it falls by as much, give or take a day's noise."""

import numpy as np
import pandas as pd

from portfolios.domain.periods import Floats, Ints

# Sources misdate an ex-date by up to this many rows, about once in twenty times.
NEARBY, MISDATED = 3, np.log(20)
# Funds that accrue their income never fall by it, so a calm price proves nothing small.
LEAST_NOISE = 0.005
# For a history too short to tell.
USUAL_NOISE, FEWEST_DAYS, WINDOW = 0.02, 10, 61


def nearby(places: Ints, count: int) -> Ints:
    """For each place, a row of those around it, with itself in the middle."""
    return (places[:, None] + np.arange(-NEARBY, NEARBY + 1)).clip(0, count - 1)


def support(falls: Floats, places: Ints, shares: Floats) -> Floats:
    """How much likelier the falls are with these payouts than with none, as a logarithm.

    Both are shares of the close before. `places` are all the ex-dates among `falls`.
    """
    quiet = np.abs(falls)
    quiet[places] = np.nan
    noise = pd.Series(quiet).rolling(WINDOW, FEWEST_DAYS, center=True).mean().fillna(USUAL_NOISE)
    scale = np.maximum(noise.to_numpy()[places, None], LEAST_NOISE)

    def likelihood(moves: Floats) -> Floats:
        # Student's t with four degrees of freedom: one wild day must not count as proof.
        return -2.5 * np.log1p((moves / scale) ** 2 / 4)

    around = falls[nearby(places, falls.size)]
    gained = likelihood(around - shares[:, None]) - likelihood(around) - MISDATED
    gained[:, NEARBY] += MISDATED
    # Another day speaks for a payout only if it fell clearly.
    return np.where(gained.max(axis=1) > 0, gained.max(axis=1), gained[:, NEARBY])
