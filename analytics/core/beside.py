"""A benchmark's return between any two days."""

from dataclasses import dataclass

import numpy as np

from analytics.core.figures import defined
from analytics.core.ledger.money import daily_returns, level_age
from analytics.core.ledger.rates import STALE_RATE_DAYS, Rate
from analytics.core.tracks import Track
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Frequency, Ints, Mask


def compounded(returns: Floats) -> float | None:
    return defined(float(np.prod(1 + returns)) - 1)


def returns_in_currency(track: Track, rate: Rate) -> Floats:
    """Into each of the rate's days from the one before."""
    moved = np.append(1, rate.values[1:] / rate.values[:-1])
    return (1 + daily_returns(track, rate.days)) * moved - 1


@dataclass(frozen=True, eq=False)
class Beside:
    """Its arrays follow a run of calendar days."""

    returns: Floats
    age: Ints  # of its level
    rate_age: Ints
    counts: Mask
    is_daily: bool

    @classmethod
    def of(cls, track: Track, rate: Rate, counts: Mask) -> "Beside":
        returns, age = returns_in_currency(track, rate), level_age(track, rate.days)
        return cls(returns, age, rate.age, counts, track.frequency is Frequency.DAILY)

    def between(self, opening: int, closing: int) -> float | None:
        """From close to close. None unless its level is known at both ends, and is new."""
        days = opening + 1 + np.flatnonzero(self.counts[opening + 1 : closing + 1])
        if not days.size or (days.size == 1 and not self.is_daily):
            return None
        ends = [days[0] - 1, days[-1]]
        if self.age[ends].max() > LONGEST_CLOSURE or self.rate_age[ends].max() > STALE_RATE_DAYS:
            return None
        return compounded(self.returns[days]) if self.age[days[-1]] < days.size else None
