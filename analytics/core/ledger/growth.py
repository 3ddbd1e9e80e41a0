"""The time-weighted return: each day's growth, revalued at its flows, and split by holding."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytics.core.alignment import EXTREME_RISE
from analytics.core.ledger.book import Book
from analytics.core.ledger.income import Payment, days_counted
from portfolios.domain.display import percent
from portfolios.domain.ledger import ACQUISITIONS, DISPOSALS, Entry
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Mask

# Less money than this is what rounding leaves behind.
DUST = 1e-7


@dataclass(frozen=True, eq=False)
class DailyGrowth:
    """`earned` has the shape of `Book.values`, and each column adds up to that day's return."""

    returns: Floats
    earned: Floats
    notes: tuple[Note, ...]


def _per(amount: Floats) -> Floats:
    """1 ÷ amount. A factor whose denominator is zero is 1, so its return is 0."""
    return np.divide(1, amount, out=np.zeros_like(amount), where=amount > DUST)


def daily_growth(book: Book) -> DailyGrowth:
    """Growth = A ÷ V0 × (V1 + out) ÷ (A + in), with each factor's gain traced to its holding.

    The two tables are as large as the ledger is wide and long, so they are worked in place.
    """
    before, after = np.zeros(book.values.shape), np.zeros(book.values.shape)
    for row, holding in enumerate(book.holdings):
        at_trade, closing = holding.overnight_values, book.values[row]
        before[row, 1:] = at_trade[1:] - closing[:-1]
        after[row] = closing - at_trade - holding.invested
    costs = np.zeros(book.days.size)
    # Income that counts on another day than it is paid leaves on the one and returns on the other.
    net_in = book.daily(book.flows)
    for row, payment, day, on_entry in _counted(book):
        money = float(payment.money)
        (after if on_entry else before)[row, day] += money
        costs[day] -= min(money, 0)
        net_in[payment.day] += money
        net_in[day] -= money

    v0 = np.append(0, book.value[:-1])
    a, fresh = v0 + before.sum(axis=0), v0 <= DUST
    from_nothing = (before[:, fresh] + after[:, fresh]) * _per(_put_in(book, costs)[fresh])
    before *= _per(v0)
    after *= (1 + before.sum(axis=0)) * _per(a + np.maximum(net_in, 0))
    earned = np.add(before, after, out=before)
    earned[:, fresh] = from_nothing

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


def _put_in(book: Book, costs: Floats) -> Floats:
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
    return np.where(purchases > 0, purchases + costs, 0)


def _counted(book: Book) -> Iterator[tuple[int, Payment, int, bool]]:
    """Each payment with its row, the day on which it counts, and whether it is a cost of entry.

    A cost of new money, such as stamp duty, weighs on that money as a trade's own fee does.
    """
    by_fund: dict[int | None, list[Payment]] = defaultdict(list)
    for payment in book.payments:
        by_fund[payment.fund].append(payment)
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
            yield row, payment, day, on_entry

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
            yield row, payment, day, on_entry


def _marked(book: Book, days: list[int]) -> Mask:
    marks = np.zeros(book.days.size, bool)
    marks[days] = True
    return marks
