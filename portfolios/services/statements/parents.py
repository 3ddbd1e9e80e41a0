"""Which holding a spin-off came from, when its row is about the new security alone."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from portfolios.domain import ledger
from portfolios.domain.ledger import SAME_SPLIT_WITHIN, Entry
from portfolios.domain.notes import Note
from portfolios.domain.rows import Rows
from portfolios.readers.cells.words import fold
from portfolios.readers.statements.securities import first_words, is_named_in
from portfolios.readers.statements.statement import Line
from portfolios.services.statements.plan import Match

# As in "MMM(US88579Y1010) Spinoff" and "SPINOFF FROM:(GE )".
_NAMES_PARENT = re.compile(r"(?i)\w\(\w{9,12}\) ?spin|(spin|spun)[ -]?off (from|of)\b")
# A smaller fall is any day's.
LEAST_FALL = 0.03
# What the parent loses and what the child is worth differ by less than this factor.
LIKE_VALUE = 1.35


class Holding(NamedTuple):
    match: Match
    units: Decimal
    prices: Rows | None
    entries: list[Entry]


def parent_of(
    line: Line, child: Match, prices: Rows | None, held: list[Holding]
) -> tuple[Match | None, Note]:
    """The holding that the best evidence points to alone, and a note that says so."""
    close = _around(prices, line.date)[1]
    worth = close * float(line.units or 0) if close else None
    day, words = line.date, f" {fold(line.text)} "
    tests: dict[str, Callable[[Holding], bool]] = {
        "the row names it": lambda one: is_named_in(line.text, one.match.security),
        "its prices have a split then": lambda one: _has_split(one, day, worth),
        "its price falls by about as much": lambda one: _is_like(_fall(one, day), worth),
        "the row has its name": lambda one: _is_called(one, words),
    }
    names_one = bool(_NAMES_PARENT.search(line.text))
    if not names_one:
        tests["nothing else is held"] = lambda one: len(held) == 1 and _could_pay(one, day, worth)
    for reason, test in tests.items():
        if len(found := [one.match for one in held if test(one)]) == 1:
            message = f"{child.key} is taken to be spun off from {found[0].key}, as {reason}."
            sure = names_one and reason == next(iter(tests))
            return found[0], Note("parent_named" if sure else "parent_assumed", message)
    return None, Note(
        "parent_unknown",
        f"Nothing shows which holding {child.key} was spun off from on {day}. It is entered as a "
        "purchase at 0, so none of the parent's cost moves to it. Change it into a spin-off.",
    )


def _is_called(one: Holding, words: str) -> bool:
    name = " ".join(first_words(one.match.security, 2))
    return len(name) > 3 and f" {name} " in words


def _around(prices: Rows | None, day: date) -> tuple[float | None, float | None]:
    """The last close before a day and the first from it on, if they are of that month or so."""
    if prices is None:
        return None, None
    at = int(np.searchsorted(prices.date, np.datetime64(day)))
    before, after = (
        float(prices.value[row])
        if 0 <= row < len(prices) and abs(prices.date[row].item() - day).days <= 31
        else None
        for row in (at - 1, at)
    )
    return before, after


def _is_like(loss: float, worth: float | None) -> bool:
    return bool(worth and 1 / LIKE_VALUE < loss / worth < LIKE_VALUE)


def _has_split(one: Holding, day: date, worth: float | None) -> bool:
    """Price sources record a spin-off as a split. A real one has a round ratio, or is booked."""
    booked = {entry.date for entry in one.entries if entry.ratio is not None}
    for split in ledger.splits_of(one.entries, one.prices):
        near = abs(split.date - day).days <= SAME_SPLIT_WITHIN
        if near and split.stored_ratio and split.stored_ratio > 1 and split.date not in booked:
            close = _around(one.prices, split.date)[1] or 0
            if worth:
                return _is_like(float(one.units) * close * (split.stored_ratio - 1), worth)
            return ledger.exact_ratio(split.stored_ratio).denominator > 2
    return False


def _fall(one: Holding, day: date) -> float:
    """The most that it lost in one step about then. Brokers book the new units days late."""
    if one.prices is None:
        return 0
    prices, ends = one.prices, np.datetime64(day) + np.array([-5, 1])
    first, last = np.searchsorted(prices.date, ends)
    closes = prices.value[max(first - 1, 0) : last + 1]
    splits = prices.split[max(first - 1, 0) : last + 1]
    falls = (closes[:-1] - closes[1:])[(closes[1:] < closes[:-1] * (1 - LEAST_FALL))]
    return float(one.units) * float(falls.max(initial=0)) * bool(np.isnan(splits).all())


def _could_pay(one: Holding, day: date, worth: float | None) -> bool:
    """Not if its closes show that it did not fall, though the child is a large part of it."""
    before, after = _around(one.prices, day)
    if not (before and after and worth) or one.match.fund.total_return:
        return True
    return worth < 0.15 * before * float(one.units) or _fall(one, day) > 0
