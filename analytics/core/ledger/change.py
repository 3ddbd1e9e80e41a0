"""What a book gained between the closes of two days, and how well its value was known on them."""

from decimal import Decimal

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.growth import per
from analytics.core.ledger.positions import value_on
from analytics.core.ledger.staleness import MOST_STALE
from analytics.core.ledger.terms import DUST
from analytics.core.tracks import LATEST_PRICE_WITHIN
from portfolios.domain.notes import MINOR_SHARE
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Ints, Mask


def gain_between(book: Book, opening: int, closing: int) -> Decimal:
    paid_in = sum(flow.money for flow in book.flows if opening < flow.day <= closing)
    return value_on(book, closing) - value_on(book, opening) - paid_in


def held_overnight(book: Book) -> Mask:
    """The days that start with something in it. Only on these can a benchmark earn beside it."""
    return np.append(False, (book.exposure + np.abs(book.cash_values))[:-1] > DUST)


def _older_than(book: Book, days: Ints, age: int) -> Floats:
    """What the holdings are worth whose price is older than that."""
    worth = np.zeros(days.size)
    for one in book.holdings:
        worth += np.abs(one.values_on(days)) * (one.prices.at(days)[1] > age)
    return worth


def _share_older_than(book: Book, days: Ints, age: int) -> Floats:
    return _older_than(book, days, age) * per((book.exposure + np.abs(book.cash_values))[days])


def rests_on_old_prices(book: Book) -> Mask:
    """By day. A return that starts or ends on such a day partly belongs to another time."""
    return _share_older_than(book, np.arange(book.days.size), LATEST_PRICE_WITHIN) > MOST_STALE


def last_trading_day(book: Book, closing: int) -> int | None:
    """The last with a new price for most of what is quoted. None without daily prices.

    A deposit on Sunday, or one market that is a day ahead, makes no trading day.
    """
    days = np.arange(max(closing - LATEST_PRICE_WITHIN, 1), closing + 1)
    quoted = [one for one in book.holdings if not one.security.fixed_price]
    worth = sum((np.abs(one.values_on(days)) for one in quoted), np.zeros(days.size))
    if not (traded := days[_older_than(book, days, 0) < worth / 2]).size:
        return None
    day = int(traded[-1])
    # After a long wait, a new price brings the change of many days.
    waited = _share_older_than(book, np.array([day - 1]), LONGEST_CLOSURE)[0]
    return day if waited <= MINOR_SHARE else None
