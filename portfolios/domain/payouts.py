"""Which of a fund's distributions a ledger's payments stand for. No Django."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from portfolios.domain.periods import Floats, Ints, Mask

# Days from the ex-date. Japanese companies take three months, and a broker may book ahead.
EARLIEST, LATEST = -5, 120
# The note of a dividend that was worked out, by which the broker's own later replaces it.
ESTIMATED = "Estimated from the fund’s distribution, before tax"
_NEVER = 1e6


def pair(ex_days: Ints, paid_days: Ints, misfit: Floats | float = 0, span: int = 0) -> Ints:
    """(count, 2) places of a distribution and its payment: as many as can be, and the likeliest.

    An infinite `misfit` rules a pair out. `span` is how much earlier one may have gone ex.
    """
    lag = paid_days - ex_days[:, None]
    possible = (lag >= EARLIEST - span) & (lag <= LATEST) & np.isfinite(misfit)
    cost = np.where(possible, np.abs(lag) / LATEST + misfit, _NEVER)
    rows, columns = linear_sum_assignment(cost)
    return np.column_stack([rows, columns])[possible[rows, columns]]


def is_like(paid: Floats, due: Floats) -> Mask:
    """After tax of up to 45%, or an exchange rate's move."""
    return (paid >= 0.55 * due) & (paid <= 1.1 * due)


def unsettled(ex_days: Ints, due: Floats, paid_days: Ints, paid: Floats, span: int = 0) -> Mask:
    """Any payment in time settles one, whatever its size. What is over settles earlier ones."""
    paid_days, on = np.unique(paid_days, return_inverse=True)
    spare = np.bincount(on, paid, paid_days.size).astype(float)
    owed = due[:, None]
    misfit = np.select([np.abs(spare - owed) <= 0.005 * owed, is_like(spare, owed)], [0, 0.5], 2)
    rows, columns = pair(ex_days, paid_days, misfit, span).T
    lacking = np.ones(due.size, bool)
    lacking[rows] = False
    spare[columns] -= due[rows]
    # The shares allow for tax, which leaves less over than the others came to.
    for row in np.flatnonzero(lacking)[::-1]:
        lag = paid_days - ex_days[row]
        lumps = np.flatnonzero((lag >= EARLIEST - span) & (lag <= 366) & (spare > 0.3 * due[row]))
        if lumps.size:
            lacking[row] = False
            spare[lumps[0]] -= 0.7 * due[row]
    return lacking
