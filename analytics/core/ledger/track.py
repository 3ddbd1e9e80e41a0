"""A ledger's returns in the form that every report takes."""

from collections.abc import Iterator

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.growth import DUST, DailyGrowth
from analytics.core.ledger.holding import Holding
from analytics.core.tracks import LATEST_PRICE_WITHIN, Parts, Track, on_dates, resample
from portfolios.domain.display import counted, listed
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, Ints, Mask, as_days, closes_period, period_end

# A stale price makes a holding look riskless. Beyond this share of the value, that would pass
# for a low beta, so the period is left out.
MOST_STALE = 0.2


def ledger_track(
    name: str, book: Book, growth: DailyGrowth, frequency: Frequency, through: np.datetime64
) -> Track:
    """Its parts are the holdings, then cash and whatever belongs to no holding."""
    value, days = book.value, book.days
    invested = (value[:-1] > DUST) & (value[1:] > DUST)
    weights = book.values[:, :-1] / np.where(invested, value[:-1], 1)
    parts = Parts(growth.earned[:, 1:].T, weights.T)
    returns = np.where(invested, growth.returns[1:], np.nan)
    daily = Track(name, Frequency.DAILY, days, returns, parts=parts)

    is_end = (days == period_end(days, frequency)) & (days <= through)
    newest = as_days([one.last_priced for one in book.holdings if one.last_priced is not None])
    if newest.size and not closes_period(newest, frequency)[newest.argmax()]:
        # All prices stop within this period: it is unfinished, not lacking.
        is_end &= (days != period_end(newest, frequency).max()) | (book.values[-1] >= value)
    ends = np.flatnonzero(is_end)
    stale = np.zeros(book.values[:, ends].shape, bool)
    for row, holding in enumerate(book.holdings):
        stale[row] = _stale(holding, ends, frequency)
    priced = (book.values[:, ends] * stale).sum(axis=0) <= MOST_STALE * value[ends]
    if frequency is Frequency.DAILY:
        # Cash has a value every day, but only trading days are periods.
        priced &= np.is_busday(days[ends]) | (book.values[:-1, ends] * ~stale[:-1]).any(axis=0)
        stale &= priced & _long_stale(book, ends)

    notes = [*book.notes, *growth.notes, *_stale_notes(book, ends, stale, priced, frequency)]
    lived = np.flatnonzero(value > DUST)
    if lived.size and (empty := np.flatnonzero(value[lived[0] : lived[-1]] <= DUST)).size:
        message = (
            f"The ledger was empty for a time from {days[lived[0] + empty[0]]}. Periods in which "
            "it was empty are left out."
        )
        notes.append(Note("ledger_empty", message))
    return resample(on_dates(daily, days[ends[priced]]), frequency, through).noting(*notes)


def _stale(holding: Holding, ends: Ints, frequency: Frequency) -> Mask:
    """Whether it is held at each period's end without a price that closes the period."""
    allowed = {Frequency.DAILY: 0, Frequency.WEEKLY: 6}.get(frequency, LATEST_PRICE_WITHIN)
    age, dates = holding.age[ends], holding.days[ends]
    stale = (age > allowed) | (holding.rate.age[ends] > max(allowed, 4))
    if holding.last_priced is not None and holding.security.frequency is not frequency:
        # Where the prices stop, an early last one may be an unfinished period, not a holiday.
        stale |= (dates > holding.last_priced) & ~closes_period(dates - age, frequency)
    return stale & (holding.units[ends] > 0)


def _long_stale(book: Book, ends: Ints) -> Mask:
    """One market's holiday is not worth a note."""
    ages = [holding.age[ends] for holding in book.holdings]
    return np.array([*ages, np.zeros(ends.size)]) > LATEST_PRICE_WITHIN


def _culprit(holding: Holding, days: Ints) -> str:
    rate_is_older = holding.rate.age[days].max() > holding.age[days].max()
    return holding.rate.name if rate_is_older else holding.security.name


def _stale_notes(
    book: Book, ends: Ints, stale: Mask, priced: Mask, frequency: Frequency
) -> Iterator[Note]:
    def names(among: Mask) -> str:
        rows = np.flatnonzero((stale & among).any(axis=1)).tolist()
        return listed(
            list(
                dict.fromkeys(
                    _culprit(book.holdings[row], ends[stale[row] & among]) for row in rows
                )
            )
        )

    unit = frequency.unit
    if lacking := names(~priced):
        count = int((stale.any(axis=0) & ~priced).sum())
        yield Note(
            "missing_prices",
            f"There are no recent prices for {lacking} at the end of {counted(count, unit)}, so "
            "those periods are left out. Import their prices.",
        )
    if kept := names(priced):
        yield Note(
            "stale_price",
            f"At the end of some {unit}s, the price of {kept} is old. That part "
            "of the portfolio then seems not to move, which lowers beta a little.",
        )
