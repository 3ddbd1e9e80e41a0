"""Income that what a ledger holds cannot have earned, as where a statement starts midway."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.holding import Holding
from analytics.core.ledger.terms import Payment
from portfolios.domain.ledger import INCOME
from portfolios.domain.notes import SeriesNote
from portfolios.domain.periods import Floats, Ints

# The most that is paid in a year, as a share of the most that was held, unless prices show more.
HIGHEST_YIELD = 0.25
# Income may be this many times what the stored distributions come to.
LEEWAY = 2
# A year's income, and the days by which a payment may follow its units.
YEAR, PAID_LATE = 365, 90
# Less than this share of the ledger, a year, decides nothing.
MINOR_YIELD = 0.0025


def income_not_held(book: Book) -> Iterator[SeriesNote]:
    holdings = {holding.security.id: holding for holding in book.holdings}
    paid: dict[int | None, list[Payment]] = defaultdict(list)
    for payment in sorted(book.payments, key=lambda one: one.day):
        if payment.type in INCOME:
            paid[payment.fund].append(payment)
    # The sum of a year's days, for each year of the ledger.
    size = max(float(np.abs(book.value).sum()) / YEAR, 1e-9)
    for fund, own in paid.items():
        days, money = (
            np.array([one.day for one in own]),
            np.array([one.money for one in own], float),
        )
        holding = holdings.get(fund or -1)
        if holding and not holding.moves and holding.security.fixed_price:
            holding = None  # the interest on cash, under the name of the fund that it is swept into
        if holding:
            excess = _beyond_holding(book, holding, days, money)
        else:
            excess = _beyond_yield(np.arange(book.days.size), book.value, days, money)
        if excess > 0:
            source = f"{holding.security.name} pays" if holding else "The ledger has income of"
            yield SeriesNote(
                "income_not_held",
                f"{source} more than the units in the ledger could earn, which overstates the "
                "return. Enter what was held before its first transaction.",
                holding.security.id if holding else None,
                excess < MINOR_YIELD * size,
            )


def _beyond_yield(held_on: Ints, values: Floats, days: Ints, money: Floats) -> float:
    """The income of the years in which it is more than any yield."""
    total = np.append(0, np.cumsum(money))
    in_year = total[1:] - total[np.searchsorted(days, days - YEAR, "right")]
    firsts, lasts = np.searchsorted(held_on, [days - YEAR - PAID_LATE, days + 1])
    bounds = np.column_stack([firsts, lasts]).ravel()
    most = np.maximum.reduceat(np.append(values, 0), bounds)[::2] * (lasts > firsts)
    return float(money[in_year > HIGHEST_YIELD * most].sum())


def _beyond_holding(book: Book, holding: Holding, days: Ints, money: Floats) -> float:
    rows = holding.security.prices
    if rows is None or not (paying := np.flatnonzero(rows.distribution > 0)).size:
        return _beyond_yield(holding.days, holding.values, days, money)
    on = (rows.date - book.days[0]).astype(np.int64)
    before = np.maximum(paying - 1, 0)
    held = np.maximum(holding.values_on(on[before]), holding.values_on(on[paying] - 1))
    due = float(held @ (rows.distribution[paying] / rows.value[before]))
    # The prices may list distributions for only some of the time.
    known = (days >= on[before[0]]) & (days <= on[paying[-1]] + PAID_LATE / 2)
    excess = money[known].sum() - due if money[known].sum() > LEEWAY * due else 0
    return excess + _beyond_yield(holding.days, holding.values, days[~known], money[~known])
