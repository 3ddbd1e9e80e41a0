"""The day against which income, a fee or a tax counts in the time-weighted return.

A dividend of 30 that arrives after 950 of 1,000 were sold was earned by the 1,000. Counted on the
day paid, it would be a return of 60%.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from portfolios.ledger import INCOME, Type
from portfolios.periods import Floats, Ints, Mask

LOOK_BACK = 90
# A tax or fee this close to a dividend is taken to be withheld from it.
WITHHELD_WITHIN = 5


class Payment(NamedTuple):
    """Income is positive, a fee or tax negative. `fund` is None for the account as a whole."""

    day: int
    type: str
    fund: int | None
    money: Decimal


def days_counted(
    payments: Sequence[Payment], size: Floats, sold: Mask, bought: Mask, ex_days: Ints
) -> Iterator[int]:
    """For the payments of one position, or of the account. `size` is its units, or its value."""
    sales = np.flatnonzero(sold)
    dividends = [payment.day for payment in payments if payment.type == Type.DIVIDEND]
    for day, kind, *_ in payments:
        is_income = kind in INCOME
        if not is_income and bought[day] and day not in dividends:
            yield day  # a cost of that day's purchase
            continue
        with_dividend = is_income or any(abs(day - one) <= WITHHELD_WITHIN for one in dividends)
        earlier = ex_days[(ex_days <= day) & (ex_days >= day - LOOK_BACK)]
        yield int(earlier[-1]) if with_dividend and earlier.size else _sale(day, size, sales)


def _sale(day: int, size: Floats, sales: Ints) -> int:
    """The recent sale that cut most of the position, or the one that closed it, or else `day`."""
    sales = sales[sales < day]
    recent = sales[sales >= day - LOOK_BACK]
    cuts = recent[2 * np.maximum(size[recent], size[day - 1]) < size[recent - 1]]
    if cuts.size:
        return int(cuts[np.argmax(size[cuts - 1])])
    return int(sales[-1]) if sales.size and not size[day - 1] else day
