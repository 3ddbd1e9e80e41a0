"""What looks wrong or incomplete in a ledger, whatever the report."""

from collections.abc import Iterator

import numpy as np

from analytics.core.ledger.book import Book
from analytics.core.ledger.closes import MISMATCH
from analytics.core.ledger.growth import per
from analytics.core.ledger.holding import Holding
from analytics.core.ledger.income import LOOK_BACK
from analytics.core.ledger.rates import STALE_RATE_DAYS
from analytics.core.ledger.terms import PAYOUTS
from analytics.core.ledger.unearned import MINOR_YIELD, YEAR, income_not_held
from analytics.core.ledger.unpaid import lacks_unlisted, unpaid
from analytics.core.tracks import LATEST_PRICE_WITHIN
from portfolios.domain.display import counted, listed, number
from portfolios.domain.ledger import SAME_SPLIT_WITHIN
from portfolios.domain.notes import MINOR_SHARE, Note, SeriesNote
from portfolios.domain.periods import LONGEST_CLOSURE
from portfolios.domain.stray_dates import stray_dates, stray_note

# A report repeats its notes for good, so it names only a date that can hardly be meant.
STRAY_YEARS = 50


def doubts_about(book: Book) -> Iterator[Note]:
    dates = (entry.date for account in book.accounts for entry in account.entries)
    yield from stray_note(stray_dates(dates, book.days[-1].item(), STRAY_YEARS))
    # Brokers round each row to the cent, and so leave shortfalls that are no news.
    if implied := [flow for flow in book.implied if flow.money >= 1]:
        days = {flow.day for flow in implied}
        yield Note(
            "implied_deposit",
            f"More was spent than the cash at hand on {counted(len(days), 'day')}, first on "
            f"{book.days[min(days)]}. The shortfall, {number(sum(one.money for one in implied))} "
            "in all, counts as deposited.",
        )
    earning = {payment.fund for payment in book.payments if payment.type in PAYOUTS}
    per_value = per(book.exposure + np.abs(book.cash_values))
    days_held = int(np.count_nonzero(per_value)) or 1
    lacking = unpaid(book)
    negligible = MINOR_YIELD * float(np.abs(book.value).sum()) / YEAR
    for holding in book.holdings:
        fund = holding.security.id
        share = np.abs(holding.values) @ per_value[holding.days] / days_held
        for note in [*_prices(book, holding), *_splits(book, holding)]:
            # A price that is wrong by much can outweigh its holding's share.
            minor = share < MINOR_SHARE / (10 if note.code.endswith("mismatch") else 1)
            yield SeriesNote(note.code, note.message, fund, bool(minor))
        if (unlisted := lacks_unlisted(book, holding)) or fund in lacking:
            few = fund in earning and not unlisted
            few = few and sum(one.money for one in lacking[fund]) < negligible
            yield SeriesNote(
                "income_missing",
                f"{holding.security.name} paid distributions while it was held, but the ledger "
                f"{'lacks some' if fund in earning else 'has none'}, which understates its return.",
                fund,
                bool(few or share < MINOR_SHARE),
            )
    yield from income_not_held(book)
    yield from _handed_over(book)
    for rate in book.rates.values():
        age, day = rate.oldest_used
        if age > STALE_RATE_DAYS:
            message = f"The last rate of {rate.name} was {age} days old on {book.days[day]}."
            yield Note("stale_exchange_rate", f"{message} It was used all the same.")


def _prices(book: Book, holding: Holding) -> Iterator[Note]:
    name, prices = holding.security.name, holding.prices
    days = np.array([move.day for move in prices.trades], np.int64)
    paid = prices.paid
    close, age = (prices if holding.security.fixed_price else prices.closes).at(days)
    far = (paid > close * MISMATCH) | (close > paid * MISMATCH)
    rights = np.array([bool(move.worth) for move in prices.trades], bool)
    if (off := np.flatnonzero((age <= LONGEST_CLOSURE) & far & ~rights)).size:
        day, units = days[off[0]], float(holding.units.later(days[off[0]]))
        yield Note(
            "price_mismatch",
            f"{name} was traded at {number(paid[off[0]] * units)} on {book.days[day]}, but its "
            f"stored close is {number(close[off[0]] * units)}. A split, a currency or adjusted "
            "prices may be the cause, and the difference counts as a return.",
        )
    elif (unsure := np.flatnonzero(~np.isnan(prices.market) & (age > 0) & ~rights)).size:
        yield Note(
            "off_market_trade",
            f"{name} was traded on {book.days[days[unsure[0]]]} far from its closes of that time, "
            "so that price values nothing else. If it was the market's, store it as a close.",
        )
    if prices.seem_per_100:
        message = f"The closes of {name} are 100 times its trade prices, and are taken as per 100."
        yield Note("quoted_per_100", message)
    for move in holding.moves:
        outside = move.is_transfer and not move.counterpart
        if outside and prices.on(move.day)[1] > LATEST_PRICE_WITHIN:
            message = f"The transfer of {name} on {move.entry.date} has no price near its date."
            yield Note("transfer_price", f"{message} Import one: until then gain is rough.")
            break


def _splits(book: Book, holding: Holding) -> Iterator[Note]:
    spun = [one.date for one in book.valuation.spin_offs if one.fund == holding.security.id]
    for split in holding.units.splits:
        if any(abs((split.date - day).days) <= SAME_SPLIT_WITHIN for day in spun):
            continue
        if split.stored_ratio and abs(split.stored_ratio / split.ratio - 1) > 0.02:
            yield Note(
                "split_mismatch",
                f"The split of {holding.security.name} on {split.date} gives "
                f"{float(split.ratio):g} new units for each old one in the ledger, but "
                f"{split.stored_ratio:g} in its prices.",
            )


def _handed_over(book: Book) -> Iterator[Note]:
    holdings = {holding.security.id: holding for holding in book.holdings}
    unpriced = [one for one in book.holdings if one.moves and not one.prices.marks.days.size]
    if unpriced := [one for one in unpriced if one.units.spells]:
        names = listed([one.security.name for one in unpriced])
        message = f"There is no price at all for {names}, so the value leaves it out."
        yield SeriesNote("no_price", message, unpriced[0].security.id)
    if guessed := [holdings[move.entry.fund or 0].security.name for move in book.valuation.at_cost]:
        yield Note(
            "transfer_at_cost",
            f"No market price is known for the transfer of {listed(list(dict.fromkeys(guessed)))}, "
            "so its cost stands in, and gains from before may count as returns. Import prices for "
            "that time.",
        )
    for entry in book.valuation.spin_offs:
        parent, day = holdings[entry.fund or 0], book.calendar.day(entry.date)
        if not (parent.units.totals(np.arange(day - LOOK_BACK, day)) > 0).any():
            yield Note(
                "spin_off_not_held",
                f"{parent.security.name} was not held before its spin-off on {entry.date}, so the "
                "new units count as a gain. Enter its purchase.",
            )
