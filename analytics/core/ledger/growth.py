"""The time-weighted return: each day's growth, revalued at its flows, and split by holding."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytics.core.alignment import EXTREME_RISE
from analytics.core.ledger.book import Book
from analytics.core.ledger.income import (
    NEARLY_EMPTY,
    SHRUNK,
    Counted,
    against_enough,
    counted_for_account,
)
from analytics.core.ledger.terms import DUST, PAYOUTS, Flow, Payment
from portfolios.domain.display import percent
from portfolios.domain.ledger import ACQUISITIONS, ZERO, Type
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Ints, Mask

# One share may double on a bid, but a whole account does not grow fivefold in a day.
INCREDIBLE_RISE = 4


@dataclass(frozen=True, eq=False)
class DailyGrowth:
    """`earned` has a column for each holding and one for cash. A row adds up to that day's return.

    That is NaN on a day that starts with something held, but with no money of one's own in it.
    """

    returns: Floats
    earned: sparse.csc_array
    notes: tuple[Note, ...]


def by_holding(columns: list[tuple[Ints, Floats]], days: int) -> sparse.csc_array:
    """A table of days by holdings that stores only the days given for each."""
    rows, values = (np.concatenate(part) for part in zip(*columns, strict=True))
    starts = np.cumsum([0, *(own.size for own, _ in columns)])
    return sparse.csc_array((values, rows, starts), shape=(days, len(columns)))


def per(amount: Floats) -> Floats:
    """1 ÷ amount. A factor whose denominator is zero is 1, so its return is 0."""
    return np.divide(1, amount, out=np.zeros_like(amount), where=amount > DUST)


def daily_growth(book: Book) -> DailyGrowth:
    """Growth = A ÷ V0 × (V1 + out) ÷ (A + in), with each factor's gain traced to its holding."""
    daily = book.calendar.daily
    before, after = _market_gains(book)
    v0, net_in = np.append(0, book.value[:-1]), daily(book.flows)
    wiped_out = v0 + before.sum(axis=1) < -DUST
    put_in = _put_in(book)

    column = {holding.security.id: at for at, holding in enumerate(book.holdings)}
    counted = list(_counted(book, v0, put_in))
    for payment, day, _ in counted:
        # One that counts on another day than it is paid leaves on the one and returns on the other.
        net_in[payment.day] += float(payment.money)
        net_in[day] -= float(payment.money)
    money = np.array([one.payment.money for one in counted], float)
    on_entry = np.array([one.on_entry for one in counted], bool)
    places = np.array(
        [(one.day, column.get(one.payment.fund or -1, len(column))) for one in counted], np.int64
    ).reshape(-1, 2)
    before += sparse.csc_array((money * ~on_entry, places.T), shape=before.shape)
    after += sparse.csc_array((money * on_entry, places.T), shape=after.shape)

    a, fresh = v0 + before.sum(axis=1), v0 <= DUST
    first = np.where(fresh, per(put_in), per(v0))
    second = np.where(fresh, first, np.maximum(a, 0) * first * per(a + np.maximum(net_in, 0)))
    returns = before.sum(axis=1) * first + after.sum(axis=1) * second
    # More than everything can be lost only on borrowed money, or to costs.
    ruin = returns < -1 - DUST
    by_costs = ruin & ~(wiped_out & ~fresh)
    scale = np.where(by_costs, 0, 1 / np.where(ruin, -returns, 1))
    unfunded = fresh & (np.append(0, book.exposure[:-1]) > DUST)
    returns = np.where(unfunded, np.nan, np.maximum(returns * scale, -1))
    earned = _scaled(before, first * scale) + _scaled(after, second * scale)
    return DailyGrowth(returns, earned, tuple(_notes(book, returns, by_costs)))


def _scaled(table: sparse.csc_array, by_day: Floats) -> sparse.csc_array:
    table.data *= by_day[table.indices]
    return table


def _market_gains(book: Book) -> tuple[sparse.csc_array, sparse.csc_array]:
    """What was gained until each day's trades, and from them to its close."""
    size, before, after = book.calendar.size, [], []
    for holding in book.holdings:
        at_trade, closing = holding.overnight_values, holding.values
        before.append((holding.days, at_trade - np.append(0, closing)[:-1]))
        after.append((holding.days, closing - at_trade - holding.invested))
    on_rates = np.zeros(size)
    for purse in book.purses:
        on_rates[1:] += np.nan_to_num(purse.balances[:-1] * np.diff(purse.rate.values))
    before.append((np.arange(size), on_rates))
    after.append((np.arange(size), book.calendar.daily(book.cash_gains)))
    return by_holding(before, size), by_holding(after, size)


def _purchases(book: Book) -> Floats:
    return book.calendar.daily(
        Flow(move.day, move.paid + move.worth, move.account)
        for holding in book.holdings
        for move in holding.moves
        if move.entry.type in ACQUISITIONS
    )


def _put_in(book: Book) -> Floats:
    """The money at work on a day that starts empty, where flows are not netted."""
    daily, purchases = book.calendar.daily, _purchases(book)
    # Money that comes in only to pay a charge is not at work.
    real = daily(flow for cash in book.cash for p in cash.paid_in.values() for flow, _ in p) > 0
    inflow = daily(flow for flow in book.flows if flow.money > 0) * (real | (purchases > 0))
    if any(account.borrows and account.track_cash for account in book.accounts):
        return np.where(inflow > 0, inflow, purchases)
    return np.maximum(inflow, purchases)


def _counted(book: Book, v0: Floats, put_in: Floats) -> Iterator[Counted]:
    """Each payment, with the day on which it counts."""
    daily = book.calendar.daily
    units = {holding.security.id: holding.units for holding in book.holdings if holding.moves}
    # A fund that was never held here cannot have caused its payments, so the account has.
    account_wide = [payment for payment in book.payments if payment.fund not in units]
    moved = daily(book.flows) + daily(one for one in book.payments if not one.account.track_cash)
    moved = np.where(put_in > 0, moved, np.minimum(moved, 0))
    peak = np.maximum.accumulate(book.value)
    for one in [*book.counted, *counted_for_account(account_wide, book.value, moved)]:
        payment, day, on_entry = one
        base = max(v0[day], 0) + put_in[day] * (on_entry or v0[day] <= DUST)
        own = units.get(payment.fund or -1)
        held = own is not None and payment.type in PAYOUTS and bool(own.total(day - 1))
        # Capital that is paid back is a fall in the price, whatever its size.
        stays = held and payment.type == Type.RETURN_OF_CAPITAL
        yield one if stays else against_enough(one, book.value, peak, base, held)
    for payment in _frictions(book, v0 + put_in, float(peak[-1])):
        own_day = Counted(payment, payment.day, True)
        base = max(v0[payment.day], 0) + put_in[payment.day]
        if (one := against_enough(own_day, book.value, peak, base, False)).day != payment.day:
            # It is in its trade's money, so it is taken out of that day again.
            yield from (one, own_day._replace(payment=payment._replace(money=-payment.money)))
    yield from (Counted(payment, day, False) for payment, day in book.valuation.in_kind)


def _frictions(book: Book, at_work: Floats, most: float) -> Iterator[Payment]:
    """The fees of trades and what changes hands for nothing, on days with little at work."""
    little = at_work * SHRUNK <= most
    for holding in book.holdings:
        prices, dearest = holding.prices, holding.prices.marks.prices.max(initial=0)
        for move in (one for one in holding.moves if little[one.day]):
            entry, day = move.entry, move.day
            money = -entry.fee * book.rates[entry.currency].on(day) if entry.fee else ZERO
            # Units that were once worth much are no leftover, however far they have fallen.
            once = abs(float(move.units)) * dearest * holding.rate.values[day]
            if entry.price == 0 and not move.is_transfer and once * NEARLY_EMPTY <= most:
                money += prices.worth(move.units, day - (move in prices.write_offs))
            if money:
                yield Payment(day, entry.type, entry.fund, money, move.account)


def _notes(book: Book, returns: Floats, by_costs: Mask) -> Iterator[Note]:
    if by_costs.any():
        yield Note(
            "costs_exceed_value",
            f"On {book.days[by_costs][0]} costs exceeded all that was held. They count in gain and "
            "IRR, but not in the time-weighted return.",
        )
    if (unfunded := np.isnan(returns)).any():
        yield Note(
            "no_equity",
            f"On {book.days[unfunded][0] - 1} loans and short positions were as large as all that "
            "was owned, so there is no return for that time. Track cash, and enter the deposits.",
        )
    if (returns > EXTREME_RISE).any():
        day = np.nanargmax(returns)
        yield Note(
            "ledger_jump" if returns[day] > INCREDIBLE_RISE else "extreme_return",
            f"The ledger returned {percent(returns[day], 0, signed=True)} on "
            f"{book.days[day]}. A wrong price, or income on a very small balance, distorts "
            "the time-weighted return.",
        )
