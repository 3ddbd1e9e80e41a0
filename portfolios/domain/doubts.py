"""A payout that a source may have wrong. It is stored with the series, for the reports."""

from typing import NamedTuple, Self

import numpy as np

from portfolios.domain.display import percent
from portfolios.domain.rows import Rows

# Rounded, since a source's last digits change from reply to reply.
DIGITS = 4


class Doubt(NamedTuple):
    day: str
    size: float  # by how much that day's return may be off
    reason: str
    payout: float  # what the rows made of it, as a share of the price

    @classmethod
    def at(cls, rows: Rows, place: int, size: float, reason: str) -> Self:
        payout = round(_payout(rows, place), DIGITS)
        return cls(str(rows.date[place]), round(float(size), DIGITS), reason, payout)

    def __str__(self) -> str:
        return (
            f"On {self.day}, {self.reason}, so that return may be off by {percent(self.size, 2)}."
        )

    def stands(self, rows: Rows) -> bool:
        """Not once the day is deleted, or its return is mended by hand or from a file."""
        places = (np.flatnonzero(rows.date[1:] == np.datetime64(self.day)) + 1).tolist()
        return any(abs(_payout(rows, place) - self.payout) < 2 * 10**-DIGITS for place in places)


def _payout(rows: Rows, place: int) -> float:
    before, after = (rows.adjusted_close[at] / rows.value[at] for at in (place - 1, place))
    listed = np.nan_to_num(rows.distribution[place]) / rows.value[place - 1]
    return float(listed if np.isnan(before / after) else 1 - before / after)
