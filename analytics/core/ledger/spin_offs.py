"""Brokers book a spin-off some days from its ex-date. It counts when the parent's price falls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytics.core.ledger.funds import Funds
from analytics.core.ledger.prices import REACH
from analytics.core.ledger.terms import Account, Calendar
from portfolios.domain.ledger import SAME_SPLIT_WITHIN, ZERO, Entry, Type
from portfolios.domain.periods import Floats, Frequency, Ints


def on_ex_dates(accounts: Sequence[Account], funds: Funds, calendar: Calendar) -> list[Account]:
    """An account in which nothing moves is given back itself."""
    found = []
    for account in accounts:
        moved = {
            entry.id: entry._replace(date=calendar.dates[day].item())
            for entry in account.entries
            if entry.type == Type.SPIN_OFF and (day := _ex_day(entry, account, funds, calendar))
        }
        entries = [moved.get(one.id, one) for one in account.entries] if moved else None
        found.append(replace(account, entries=entries) if entries else account)
    return found


def _ex_day(entry: Entry, account: Account, funds: Funds, calendar: Calendar) -> int | None:
    """None if it is the day booked, or nothing shows another."""
    parent, child = funds.prices(entry.fund or 0), funds.prices(entry.to_fund or 0)
    booked = calendar.day(entry.date)
    # The new units must be there before any of them leave.
    sales = [one.day for one in child.units.moves if one.units < 0 and one.account is account]
    last = min(booked + SAME_SPLIT_WITHIN, calendar.size - 1, *(d for d in sales if d >= booked))
    span = range(max(booked - SAME_SPLIT_WITHIN, 1), last + 1)

    def falls(days: Ints) -> Floats:
        """What each of the parent's units would lose, were it on these days."""
        price, wait = child.marks.following(days)
        if (wait > REACH).any():
            share = float(entry.cost_share or 0) or np.nan
            return parent.closes.at(days - 1)[0] * share
        held = np.array([parent.units.in_account(account, day - 1) for day in days.tolist()], float)
        units = float((entry.to_units or ZERO) * child.units.later(booked, account))
        rate = child.rate.values[days] / parent.rate.values[days]
        return units * price * rate / np.where(held > 0, held, np.nan)

    stored = [
        calendar.day(split.stored_date)
        for split in parent.units.splits
        if split.stored_date and split.date == entry.date and split.ratio == 1
    ]
    if stored and parent.security.frequency is Frequency.DAILY and stored[0] in span:
        return stored[0] if stored[0] != booked else None
    day = parent.day_of_fall(falls, booked, span)
    return day if day != booked else None
