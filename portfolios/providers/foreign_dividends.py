"""Dividends that a source lists in another currency than the price."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from portfolios.domain.currencies import major_unit, per_unit
from portfolios.domain.doubts import Doubt
from portfolios.domain.periods import Days, Floats
from portfolios.providers.base import History
from portfolios.providers.errors import UnknownSymbol

OLDEST_RATE = np.timedelta64(7, "D")


def conversion(
    days: Days, currencies: list[str], target: str, ask: Callable[[str], History]
) -> Floats:
    """For each day, what a unit of its currency was then worth in `target`. NaN if unknown.

    `ask` fetches a pair. Its passing faults are raised, so that they change no stored dividend.
    """

    @cache
    def rates(source: str) -> Floats:
        if source == major_unit(target):
            return np.ones(days.size)
        with suppress(UnknownSymbol):
            rows = ask(f"{source}/{major_unit(target)}").rows
            latest = np.searchsorted(rows.date, days, side="right") - 1
            fresh = (latest >= 0) & (days - rows.date[latest] <= OLDEST_RATE)
            return np.where(fresh, rows.value[latest], np.nan)
        return np.full(days.size, np.nan)

    factors = np.ones(days.size)
    for place, code in enumerate(currencies):
        if code:
            factors[place] = rates(major_unit(code))[place] * per_unit(target) / per_unit(code)
    return factors


def doubting(history: History, unconverted: Floats) -> History:
    """With a doubt for each row's dividend that had no rate, and so is not among its rows."""
    rows, reason = history.rows, "a dividend is in another currency, for which there is no rate"
    doubts = [
        Doubt.at(rows, place, min(unconverted[place] / rows.value[place - 1], 1), reason)
        for place in (np.flatnonzero(unconverted[1:]) + 1).tolist()
    ]
    return replace(history, doubts=(*history.doubts, *doubts))
