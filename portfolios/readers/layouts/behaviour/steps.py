"""Each row with the one before it in time, whatever the order of the file."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from portfolios.domain.periods import Days, Floats, Ints
from portfolios.readers.layouts.columns import Column

# Enough to judge a column by, and few enough to hold each against all the others.
_MOST = 20_000


@dataclass(frozen=True, eq=False)
class Steps:
    before: Ints
    after: Ints
    per_year: float

    @classmethod
    def within(cls, groups: list[Ints], days: Days) -> Self:
        """No step leads from one series of a long table to the next."""
        runs = [rows[np.argsort(days[rows], kind="stable")] for rows in groups]
        before = np.concatenate([rows[:-1] for rows in runs])
        after = np.concatenate([rows[1:] for rows in runs])
        lengths = (days[after] - days[before]).astype(np.int64)
        usual = float(np.median(lengths[lengths > 0])) if lengths.any() else 1
        # Across a missing row, a price changes by more than the row's own return.
        missed = (
            np.busday_count(days[before], days[after]) > 1 if usual < 4 else lengths > 1.6 * usual
        )
        kept = np.flatnonzero((lengths > 0) & ~(missed & (missed.sum() < len(missed) / 2)))
        kept = kept[:: len(kept) // _MOST + 1]
        return cls(before[kept], after[kept], min(365 / usual, 252))

    def few(self) -> Self:
        """A spread of them, to rule things out by."""
        stride = len(self.after) // 100 + 1
        return replace(self, before=self.before[::stride], after=self.after[::stride])

    def of(self, column: Column) -> tuple[Floats, Floats]:
        """The column's values before and after each step."""
        return column.values[self.before], column.values[self.after]


def typical(values: Floats) -> float:
    """The median size of those that are given, or NaN, with which no comparison holds."""
    given = np.abs(values[np.isfinite(values)])
    return float(np.median(given)) if given.size else np.nan


def last_place(values: Floats) -> float:
    """What the values were rounded to, such as 0.01."""
    given = values[np.isfinite(values)]
    exact = (n for n in range(8) if np.allclose(given, given.round(n), rtol=1e-12, atol=0))
    return 10.0 ** -next(exact, 8)
