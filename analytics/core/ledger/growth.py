"""The time-weighted return: each day's growth, revalued at its flows, and split by holding."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from analytics.core.alignment import EXTREME_RISE
from analytics.core.ledger.book import Book
from analytics.core.ledger.income import Payment, days_counted
from portfolios.display import percent
from portfolios.ledger import ACQUISITIONS, DISPOSALS, Entry
from portfolios.notes import Note
from portfolios.periods import Floats, Mask

# Less money than this is what rounding leaves behind.
DUST = 1e-7


@dataclass(frozen=True, eq=False)
class DailyGrowth:
    """`earned` has the shape of `Book.values`, and each column adds up to that day's return."""

    returns: Floats
    earned: Floats
    notes: tuple[Note, ...]


def _share(top: Floats, bottom: Floats) -> Floats:
    """A factor whose denominator is zero is 1, so its return is 0."""
    return top * np.divide(1, bottom, out=np.zeros_like(bottom), where=bottom > DUST)


def daily_growth(book: Book) -> DailyGrowth:
    """Growth = A ÷ V0 × (V1 + out) ÷ (A + in), with each factor's gain traced to its holding."""
    closing, size = book.values, book.days.size
    opening = np.column_stack([np.zeros(len(closing)), closing[:, :-1]])
    income, entry_costs = _income_counted(book)
    at_trade = np.array([*(one.overnight_values for one in book.holdings), opening[-1]])
    invested = np.array([*(one.invested for one in book.holdings), np.zeros(size)])

    gain_before = at_trade + income - opening
    gain_after = closing - at_trade - invested
    gain_after[-1] = 0  # cash only changes by flows
    gain_after += entry_costs
    # Income that counts on another day than it is paid leaves on the one and returns on the other.
    paid = book.daily([(payment.day, payment.money) for payment in book.payments])
    net_in = book.daily(book.flows) + paid - (income + entry_costs).sum(axis=0)
    v0, a = opening.sum(axis=0), (at_trade + income).sum(axis=0)

    earned = _share(gain_before, v0)
    earned += (1 + earned.sum(axis=0)) * _share(gain_after, a + np.maximum(net_in, 0))
    fresh = v0 <= DUST
    earned[:, fresh] = _share(
        (gain_after + income)[:, fresh], _put_in(book, income + entry_costs)[fresh]
    )

    notes = []
    if (ruin := earned.sum(axis=0) < -1 - DUST).any() or (~fresh & (a < -DUST)).any():
        ruin |= ~fresh & (a < -DUST)
        earned[:, ruin] = 0
        message = (
            f"On {book.days[ruin][0]} costs exceeded all that was held. They count in gain and "
            "IRR, but not in the time-weighted return."
        )
        notes.append(Note("costs_exceed_value", message))
    returns = np.maximum(earned.sum(axis=0), -1)
    if (jumps := np.flatnonzero(returns > EXTREME_RISE)).size:
        message = (
            f"The ledger returned {percent(returns[jumps[0]], 0, signed=True)} on "
            f"{book.days[jumps[0]]}. A wrong price, or income on a very small balance, distorts "
            "the time-weighted return."
        )
        notes.append(Note("extreme_return", message))
    return DailyGrowth(returns, earned, tuple(notes))


def _put_in(book: Book, income: Floats) -> Floats:
    """The money at work on a day that starts empty, where flows are not netted."""
    purchases = book.daily(
        [
            (move.day, move.money)
            for holding in book.holdings
            for move in holding.moves
            if isinstance(move.event, Entry) and move.event.type in ACQUISITIONS
        ]
    )
    if book.track_cash:
        return np.maximum(purchases, book.daily([flow for flow in book.flows if flow[1] > 0]))
    return np.where(purchases > 0, purchases - np.minimum(income, 0).sum(axis=0), 0)


def _income_counted(book: Book) -> Floats:
    """Income less fees and taxes on the days on which they count, of shape (2, holdings, days).

    The second layer is the costs of new money, such as stamp duty. Like a trade's own fee they
    weigh on that money, not on what was there before.
    """
    by_fund: dict[int | None, list[Payment]] = defaultdict(list)
    for payment in book.payments:
        by_fund[payment.fund].append(payment)
    income = np.zeros((2, *book.values.shape))
    account_wide = by_fund[None]
    rows = [len(book.holdings)] * len(account_wide)
    for row, holding in enumerate(book.holdings):
        if not (payments := by_fund[holding.security.id]):
            continue
        trades = [(m.day, m.event.type) for m in holding.moves if isinstance(m.event, Entry)]
        if not trades:  # never held here, so only the account can have caused them
            account_wide, rows = account_wide + payments, rows + [row] * len(payments)
            continue
        sold, bought = (
            _marked(book, [day for day, kind in trades if kind in kinds])
            for kinds in (DISPOSALS, ACQUISITIONS)
        )
        days = days_counted(payments, holding.units, sold, bought, holding.ex_days())
        for (day, on_entry), payment in zip(days, payments, strict=True):
            income[int(on_entry), row, day] += float(payment.money)

    if account_wide:
        # The account shrinks by what leaves it, and grows by what comes in, payments aside.
        moved = book.daily(book.flows)
        if not book.track_cash:
            moved += book.daily([(payment.day, payment.money) for payment in book.payments])
        size = np.where(book.value > DUST, book.value, 0)
        days = days_counted(
            account_wide, size, moved < -DUST, moved > DUST, np.zeros((0, 2), np.int64)
        )
        for row, (day, on_entry), payment in zip(rows, days, account_wide, strict=True):
            income[int(on_entry), row, day] += float(payment.money)
    return income


def _marked(book: Book, days: list[int]) -> Mask:
    marks = np.zeros(book.days.size, bool)
    marks[days] = True
    return marks
