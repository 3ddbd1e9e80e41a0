"""The day against which income, a fee or a tax counts in the time-weighted return.

A dividend of 30 that arrives after 950 of 1,000 were sold was earned by the 1,000. Counted on the
day paid, it would be a return of 60%.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from portfolios.domain.ledger import INCOME, Type
from portfolios.domain.periods import Floats, Ints, Mask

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
) -> Iterator[tuple[int, bool]]:
    """Each payment's day, and whether it is a cost of the money that came in on that day.

    The payments are one position's or the account's, and `size` is its units or its value.
    """
    sales = np.flatnonzero(sold)
    dividends = np.array([one.day for one in payments if one.type == Type.DIVIDEND], np.int64)
    for day, kind, *_ in payments:
        is_income = kind in INCOME
        if not is_income and bought[day] and day not in dividends:
            yield day, True
        elif is_income or (np.abs(dividends - day) <= WITHHELD_WITHIN).any():
            yield _ex_day(day, ex_days, dividends) or _sale(day, size, sales), False
        else:
            yield _sale(day, size, sales), False


def _ex_day(day: int, ex_days: Ints, dividends: Ints) -> int | None:
    """The latest stored one, unless an earlier dividend has settled it."""
    begun = ex_days[ex_days[:, 0] < day]
    if not begun.size:
        return None
    after, by = begun[-1].tolist()
    settled = ((dividends > after) & (dividends < day - WITHHELD_WITHIN)).any()
    return by if day - LOOK_BACK <= by <= day and not settled else None


def _sale(day: int, size: Floats, sales: Ints) -> int:
    """The recent sale that cut most of the position, or the one that closed it, or else `day`."""
    sales = sales[sales < day]
    recent = sales[sales >= day - LOOK_BACK]
    cuts = recent[2 * np.maximum(size[recent], size[day - 1]) < size[recent - 1]]
    if cuts.size:
        return int(cuts[np.argmax(size[cuts - 1])])
    return int(sales[-1]) if sales.size and not size[day - 1] else day
