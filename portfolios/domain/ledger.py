"""A ledger's entries, and the replay of the units that they add up to. No Django."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Context, Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from portfolios.domain.display import plain, units_text
from portfolios.domain.rows import Rows

ZERO = Decimal(0)
# Units and money are kept to ten places.
STEP = Decimal("1e-10")
# A broker may book a split this many days from the day on which the price shows it.
SAME_SPLIT_WITHIN = 10
_WIDE = Context(prec=60)


class Type(StrEnum):
    BUY = "buy"
    SELL = "sell"
    DIVIDEND = "dividend"
    INTEREST = "interest"
    FEE = "fee"
    TAX = "tax"
    DEPOSIT = "deposit"
    WITHDRAWAL = "withdrawal"
    SPLIT = "split"
    TRANSFER_IN = "transfer_in"
    TRANSFER_OUT = "transfer_out"
    EXCHANGE = "exchange"
    SPIN_OFF = "spin_off"
    RETURN_OF_CAPITAL = "return_of_capital"
    REFUND = "refund"
    CONVERSION = "conversion"

    @property
    def label(self) -> str:
        return "Spin-off" if self is Type.SPIN_OFF else self.replace("_", " ").capitalize()


ACQUISITIONS = frozenset({Type.BUY, Type.TRANSFER_IN})
DISPOSALS = frozenset({Type.SELL, Type.TRANSFER_OUT})
TRADES = ACQUISITIONS | DISPOSALS
TRANSFERS = frozenset({Type.TRANSFER_IN, Type.TRANSFER_OUT})
INCOME = frozenset({Type.DIVIDEND, Type.INTEREST})
CHARGES = frozenset({Type.FEE, Type.TAX})
PAYMENTS = frozenset({Type.DEPOSIT, Type.WITHDRAWAL})
# An exchange or a spin-off as its `to_fund` sees it. `by_fund` makes these, and none is stored.
RECEIVED = "received"
INCOMING = ACQUISITIONS | {RECEIVED}
OUTGOING = DISPOSALS | {Type.EXCHANGE}

_FIELDS = {
    Type.BUY: ("fund units price", "fee"),
    Type.SELL: ("fund units price", "fee short"),
    **dict.fromkeys(TRANSFERS, ("fund units", "price fee")),
    **dict.fromkeys((*INCOME, *CHARGES, Type.REFUND), ("amount", "fund fee")),
    **dict.fromkeys(PAYMENTS, ("amount", "fee")),
    Type.SPLIT: ("fund ratio", ""),
    Type.EXCHANGE: ("fund units to_fund to_units", "price amount fee"),
    Type.SPIN_OFF: ("fund to_fund to_units", "cost_share fee"),
    Type.RETURN_OF_CAPITAL: ("fund amount", "fee"),
    Type.CONVERSION: ("amount to_amount to_currency", "fee"),
}


@cache
def fields_of(kind: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """What a type of transaction needs, and what else it may have."""
    needed, optional = _FIELDS[Type(kind)]
    return tuple(needed.split()), tuple(optional.split())


class Entry(NamedTuple):
    """A transaction. `id` gives the order of entry, and `fund` is a series' id."""

    id: int
    date: date
    type: str
    fund: int | None = None
    units: Decimal | None = None
    price: Decimal | None = None
    amount: Decimal | None = None
    fee: Decimal | None = None
    ratio: Decimal | None = None
    currency: str = ""
    to_fund: int | None = None
    to_units: Decimal | None = None
    to_amount: Decimal | None = None
    to_currency: str = ""
    cost_share: Decimal | None = None
    short: bool = False


@dataclass(frozen=True)
class Split:
    """`ratio` new units for each old one, from the start of `date`."""

    date: date
    ratio: Fraction
    # The same split in the fund's stored prices, if it is there.
    stored_date: datetime.date | None = None
    stored_ratio: float | None = None


class Oversold(Exception):
    def __init__(self, entry: Entry, held: Decimal) -> None:
        super().__init__(entry, held)
        self.entry, self.held = entry, held

    def describe(self, fund_name: str) -> str:
        verbs: dict[str, str] = {Type.SELL: "sold", Type.EXCHANGE: "exchanged"}
        verb = verbs.get(self.entry.type, "transferred out")
        return (
            f"On {self.entry.date}, {units_text(self.entry.units or ZERO)} of {fund_name} would "
            f"be {verb}, with only {plain(self.held)} held."
        )


def rounded(number: Decimal) -> Decimal:
    return number.quantize(STEP, context=_WIDE) if number.adjusted() < 40 else number


def exact_ratio(ratio: Decimal | float) -> Fraction:
    """0.333333 stands for a third, so that 300 units become 100 and not 99.9999.

    Some fraction lies near any number, so the fewer its places, the simpler that must be:
    1.0473 stands for itself.
    """
    given = Fraction(str(ratio))
    places = min(len(plain(ratio).partition(".")[2]), 10)
    simple = given.limit_denominator(10 ** max(places // 2 - 1, 0))
    return simple if abs(simple - given) < Fraction(1, 10**places) else given


def by_fund(entries: Iterable[Entry]) -> dict[int | None, list[Entry]]:
    """Each fund's entries, as `splits_of` and `replay` take them."""
    found: dict[int | None, list[Entry]] = defaultdict(list)
    for entry in entries:
        found[entry.fund].append(entry)
        if entry.to_fund is not None:
            received = Entry(entry.id, entry.date, RECEIVED, entry.to_fund, entry.to_units)
            found[entry.to_fund].append(received)
    return found


def splits_of(entries: Sequence[Entry], prices: Rows | None) -> list[Split]:
    """One fund's splits in date order. One that is in both ledger and prices is the ledger's.

    A stored split happened at some time since the row before, which may be a month earlier. One
    that the ledger knows as a spin-off only restates the closes, and so has a ratio of 1.
    """
    booked = [entry for entry in entries if entry.ratio is not None]
    spin_offs = [entry for entry in entries if entry.type == Type.SPIN_OFF]
    splits = []
    for row in [] if prices is None else np.flatnonzero(np.abs(prices.split - 1) > 0).tolist():
        assert prices is not None
        after, by = prices.date[[max(row - 1, 0), row]].tolist()
        ratio = float(prices.split[row])
        own = _take_nearest(booked, after, by)
        if not own and ratio > 1 and not ratio.is_integer():
            own = _take_nearest(spin_offs, after, by)  # booked as the odd ratio of the price's fall
        if own:
            splits.append(Split(own.date, exact_ratio(own.ratio or 1), by, ratio))
        else:
            between = [one for one in entries if is_quote(one) and after < one.date < by]
            day = min((one.date for one in between if _after_split(one, prices, row)), default=by)
            splits.append(Split(day, exact_ratio(ratio), by, ratio))
    splits += [Split(one.date, exact_ratio(one.ratio or 1)) for one in booked]
    return sorted(splits, key=lambda split: split.date)


def _take_nearest(entries: list[Entry], after: date, by: date) -> Entry | None:
    away = [max((after - one.date).days + 1, (one.date - by).days) for one in entries]
    return entries.pop(away.index(min(away))) if away and min(away) <= SAME_SPLIT_WITHIN else None


def is_quote(entry: Entry) -> bool:
    """Whether its price says what a unit was worth. A transfer's is a cost, and 0 a write-off."""
    return bool(entry.price) and entry.type not in TRANSFERS


def _after_split(trade: Entry, prices: Rows, row: int) -> bool:
    """Whether its price is nearer to the level after this row's split than to that before."""
    step, close = math.log(prices.split[row]), prices.value[row]
    fall = math.log(prices.value[row - 1] / close)
    if abs(fall) < abs(fall - step):  # no jump, so the closes are restated for later splits too
        close *= np.nanprod(prices.split[row + 1 :])
    above = math.log(float(trade.price or 1) / close)
    return abs(above) < abs(above - step)


def in_order(entries: Iterable[Entry], splits: Sequence[Split]) -> list[Entry | Split]:
    """What changes one fund's units.

    A day's splits come first, then what arrives, what leaves, and last its short sales, since
    statements list a day in any order.
    """
    moves = [entry for entry in entries if entry.type in INCOMING or entry.type in OUTGOING]
    moves.sort(key=lambda entry: (entry.type in OUTGOING, entry.short, entry.id))
    events: list[Entry | Split] = [*splits, *moves]
    return sorted(events, key=lambda event: event.date)


def replay(
    entries: Iterable[Entry], splits: Sequence[Split]
) -> Iterator[tuple[Entry | Split, Decimal]]:
    """One fund's splits and trades, each with the units held after it. Raises Oversold."""
    held = ZERO
    for event in in_order(entries, splits):
        if isinstance(event, Split):
            held = rounded(held * event.ratio.numerator / event.ratio.denominator)
        elif event.type in INCOMING:
            held += event.units or ZERO
        elif (event.units or ZERO) > held and not event.short:
            raise Oversold(event, held)
        else:
            held -= event.units or ZERO
        yield event, held
