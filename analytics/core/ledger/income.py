"""The day against which income, a fee or a tax counts in the time-weighted return.

A dividend of 30 that arrives after 950 of 1,000 were sold was earned by the 1,000. Counted on the
day paid, it would be a return of 60%.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from analytics.core.ledger.terms import DUST, PAYOUTS, Calendar, Payment
from analytics.core.ledger.units import Units
from portfolios.domain.ledger import CHARGES, Type
from portfolios.domain.periods import Floats, Ints

LOOK_BACK = 90
# A tax or fee this close to a dividend is taken to be withheld from it.
WITHHELD_WITHIN = 5
# An account is shrunk, or nearly empty, beside a time when it held this many times as much.
SHRUNK, NEARLY_EMPTY = 5, 50
_NO_EX_DAYS = np.zeros((0, 2), np.int64)


class Counted(NamedTuple):
    payment: Payment
    day: int
    on_entry: bool  # whether it is a cost of the money that came in on that day


def counted_for_fund(
    payments: Sequence[Payment], units: Units, calendar: Calendar
) -> list[Counted]:
    if not payments:
        return []
    outside = [move for move in units.moves if not move.counterpart]
    sold = [move.day for move in outside if move.units < 0 or not units.total(move.day)]
    bought = {move.day for move in outside if move.units > 0}

    def size(days: Ints) -> Floats:
        return np.abs(units.totals(days))

    return list(_counted(payments, size, np.unique(sold), bought, ex_days(units, calendar)))


def counted_for_account(payments: Sequence[Payment], value: Floats, moved: Floats) -> list[Counted]:
    """`moved` is the money that came in or left on each day, other than by these payments."""
    size, bought = np.where(value > DUST, value, 0), set(np.flatnonzero(moved > DUST).tolist())
    return list(_counted(payments, size.take, np.flatnonzero(moved < -DUST), bought, _NO_EX_DAYS))


def _counted(
    payments: Sequence[Payment],
    size: Callable[[Ints], Floats],
    sales: Ints,
    bought: set[int],
    ex_days: Ints,
) -> Iterator[Counted]:
    sales = sales.astype(np.int64)
    dividends = np.array([one.day for one in payments if one.type == Type.DIVIDEND], np.int64)
    days = np.array([one.day for one in payments], np.int64)
    cuts = sales, size(sales - 1), size(sales)
    for payment, day, held in zip(payments, days.tolist(), size(days - 1).tolist(), strict=True):
        if payment.type in CHARGES and day in bought and day not in dividends:
            yield Counted(payment, day, True)
        elif payment.type in PAYOUTS or (np.abs(dividends - day) <= WITHHELD_WITHIN).any():
            yield Counted(
                payment, _ex_day(day, ex_days, dividends) or _sale(day, held, *cuts), False
            )
        else:
            yield Counted(payment, _sale(day, held, *cuts), False)


def ex_days(units: Units, calendar: Calendar) -> Ints:
    """The distributions that it went ex while held, as (count, 2) days: after, and by.

    With daily prices the two are neighbors. With monthly ones they are a month apart. Where none
    is stored, each shows as a step of the adjusted close towards the close.
    """
    prices = units.security.prices
    if prices is None:
        return _NO_EX_DAYS
    paying = prices.distribution > 0
    if not paying.any():
        steps = np.diff(np.log(prices.adjusted_close / prices.value))
        paying[1:] = (steps > 0.001) & (steps < 0.15)
    by = (prices.date[paying] - calendar.dates[0]).astype(np.int64)
    longest = 366 // units.security.frequency.per_year
    spans = np.column_stack([by - longest, by])[(by > 0) & (by < calendar.size)]
    return spans[(units.totals(spans[:, 0]) > 0) | (units.totals(spans[:, 1] - 1) > 0)]


def _ex_day(day: int, ex_days: Ints, dividends: Ints) -> int | None:
    """The latest stored one, unless an earlier dividend has settled it."""
    begun = ex_days[ex_days[:, 0] < day] if ex_days.size else ex_days
    if not begun.size:
        return None
    after, by = begun[-1].tolist()
    settled = ((dividends > after) & (dividends < day - WITHHELD_WITHIN)).any()
    return by if day - LOOK_BACK <= by <= day and not settled else None


def _sale(day: int, held: float, sales: Ints, before: Floats, after: Floats) -> int:
    """The recent sale that cut most of the position, or the one that closed it, or else `day`."""
    first, last = sales.searchsorted([day - LOOK_BACK, day]).tolist()
    cuts = [at for at in range(first, last) if 2 * max(after[at], held) < before[at]]
    if cuts:
        return int(sales[max(cuts, key=before.__getitem__)])
    return int(sales[last - 1]) if last and not held else day


def against_enough(one: Counted, value: Floats, peak: Floats, base: float, held: bool) -> Counted:
    """Move a payment that looms large only because the account is all but empty.

    It goes to the last day on which there was enough, or else to the day on which there is. `base`
    is the money at work on its day, and `held` says that it is the income of a fund then held.
    """
    payment, day, _ = one
    size = abs(float(payment.money))
    # The shares of the base from which it looms large: in a nearly empty account, and a shrunk one.
    shares = (0.25, 0.25) if held else (0.005, 0.05) if payment.money < 0 else (0.02, 0.1)
    for share, times in zip(shares, (NEARLY_EMPTY, SHRUNK), strict=True):
        if size > share * base and peak[day - 1] >= (enough := max(times * base, SHRUNK * size)):
            return Counted(payment, int(np.flatnonzero(value[:day] >= enough)[-1]) + 1, False)
    if size > shares[1] * base:
        filled = np.flatnonzero(value[day : day + 366] >= max(NEARLY_EMPTY * base, SHRUNK * size))
        if filled.size:
            return Counted(payment, day + int(filled[0]), True)
    return one
