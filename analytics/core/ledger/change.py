"""What a book gained between the closes of two days, and how well its value was known on them."""

from decimal import Decimal

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.positions import value_on
from analytics.core.ledger.staleness import MOST_STALE
from analytics.core.ledger.terms import DUST
from analytics.core.tracks import LATEST_PRICE_WITHIN
from portfolios.domain.notes import MINOR_SHARE
from portfolios.domain.periods import LONGEST_CLOSURE, Floats, Mask


def gain_between(book: Book, opening: int, closing: int) -> Decimal:
    paid_in = sum(flow.money for flow in book.flows if opening < flow.day <= closing)
    return value_on(book, closing) - value_on(book, opening) - paid_in


def _size(book: Book) -> Floats:
    return book.exposure + np.abs(book.cash_values)


def held_overnight(book: Book) -> Mask:
    """The days that start with something in it. Only on these can a benchmark earn beside it."""
    return np.append(False, _size(book)[:-1] > DUST)


def _older_than(book: Book, age: int) -> Floats:
    """By day, what the holdings are worth whose price is older than that. Fixed prices aside."""
    worth = np.zeros(book.days.size)
    for one in book.holdings:
        if one.days.size and not one.security.fixed_price:
            worth[one.days] += np.abs(one.values) * (one.prices.at(one.days)[1] > age)
    return worth


def rests_on_old_prices(book: Book) -> Mask:
    """By day. A return that starts or ends on such a day partly belongs to another time."""
    return _older_than(book, LATEST_PRICE_WITHIN) > MOST_STALE * _size(book)


def last_trading_day(book: Book, closing: int) -> int | None:
    """The last with a new price for most of what is quoted. None without daily prices.

    A deposit on Sunday, or one market that is a day ahead, makes no trading day.
    """
    days = np.arange(max(closing - LATEST_PRICE_WITHIN, 1), closing + 1)
    quoted = _older_than(book, -1)[days]
    if not (traded := days[_older_than(book, 0)[days] < quoted / 2]).size:
        return None
    day = int(traded[-1])
    # After a long wait, a new price brings the change of many days.
    waited = _older_than(book, LONGEST_CLOSURE)[day - 1]
    return day if waited <= MINOR_SHARE * _size(book)[day - 1] else None
