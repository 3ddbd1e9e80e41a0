"""What a yearly fee takes from alpha, and from a sum of money."""

import numpy as np

from portfolios.domain.periods import Floats

YEARS = 10
# Rounding noise must not move a fee across the bound.
_ROUNDING = 1e-12


def is_under_half(fee: float, net_alpha: float) -> bool:
    """Whether the fee is under half the gross alpha: then the investor keeps more than it takes."""
    return fee < (net_alpha + fee) / 2 - _ROUNDING


def projection(amount: float, growth: float, fee: float) -> tuple[Floats, Floats, Floats]:
    """The value, the value without the fee, and the fees paid so far, from year 0 to `YEARS`.

    `growth` is after the fee, which is charged on the value at the start of each year.
    """
    years = np.arange(YEARS + 1, dtype=np.float64)
    value = amount * (1 + growth) ** years
    paid = np.append(0, np.cumsum(fee * value[:-1]))
    return value, amount * (1 + growth + fee) ** years, paid
