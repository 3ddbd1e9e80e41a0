"""What a fund paid out, from its stored distributions or from its adjusted closes."""

from dataclasses import dataclass

import numpy as np

from analytics.core.tracks import price_returns
from portfolios.domain.periods import Days, Floats, Frequency, Mask
from portfolios.domain.rows import Rows

# A stored distribution may be dated when it was paid, weeks after the adjusted close shows it.
_PAYMENT_LAG = np.timedelta64(45, "D")
# Adjusted closes that imply less than this in all differ from the closes only by rounding.
_LEAST_IMPLIED = 5e-4
_SMALL_SPLITS = np.array([5 / 4, 4 / 3, 3 / 2])


@dataclass(frozen=True, eq=False)
class Payouts:
    """Step i runs from `dates[i]` to `dates[i + 1]`. `paid` is a share of its opening value."""

    dates: Days
    returns: Floats
    paid: Floats
    implied: bool  # whether some of it comes from adjusted closes
    suspected_splits: Days


def payouts_of(rows: Rows, frequency: Frequency, *, split_adjusted: bool) -> Payouts | None:
    """None where the prices show no distribution, which does not prove that there was none."""
    if len(rows) < 2:
        return None
    dates = rows.labels(frequency)
    returns = price_returns(rows, split_adjusted=split_adjusted)
    per_unit = (1.0 if split_adjusted else np.nan_to_num(rows.split[1:], nan=1.0)) / rows.value[:-1]
    paid = np.nan_to_num(rows.distribution[1:]) * per_unit
    if np.array_equal(rows.adjusted_close, rows.value):
        # Each later distribution scaled these closes down, and the amounts listed are not scaled.
        paid /= 1 + np.cumsum(paid[::-1])[::-1]

    price_growth = rows.value[1:] * per_unit
    unlisted = ~np.isnan(rows.adjusted_close[1:] + rows.adjusted_close[:-1])
    if (listed := dates[1:][paid > 0]).size:
        unlisted &= (dates[1:] < listed[0] - _PAYMENT_LAG) | (dates[1:] > listed[-1] + _PAYMENT_LAG)
    splits = unlisted & _looks_like_split((1 + returns) / price_growth)
    # Rounding errors keep their sign: so they cancel, where only the positive would add up.
    implied = np.where(unlisted & ~splits, 1 + returns - price_growth, 0)
    if is_implied := bool(implied.sum() > _LEAST_IMPLIED):
        paid = paid + implied
    elif not listed.size:
        return None
    return Payouts(dates, returns, paid, is_implied, dates[1:][splits])


def _looks_like_split(ratio: Floats) -> Mask:
    """`ratio` is how much more the adjusted close grew than the close."""
    usual = np.isclose(ratio[:, None], _SMALL_SPLITS, rtol=0.002).any(axis=1)
    return usual | (ratio > 1.9) | (ratio < 0.95)
