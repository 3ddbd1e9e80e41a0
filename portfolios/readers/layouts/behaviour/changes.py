"""Columns held against the prices beside them.

One that follows from the prices adds nothing, but proves what both are. One that exceeds their
change now and then holds the dividends, and is the better history.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from portfolios.domain.display import counted
from portfolios.domain.periods import Floats
from portfolios.readers.cells.headers import CLOSES, SAYS_BENCHMARK, SAYS_RETURN, Field
from portfolios.readers.cells.words import fold
from portfolios.readers.layouts.behaviour.steps import Steps, last_place, typical
from portfolios.readers.layouts.columns import Column

_RETURNS = (Field.RETURN, Field.TOTAL_RETURN)
_HEADED = (*CLOSES, Field.ADJUSTED)
_MOST_COLUMNS = 40
# A price that misses its return by this much has been split.
_SPLIT = 0.15


class _Fit(NamedTuple):
    price: Column
    # The unit of a simple return. Blank for any other figure that is worked out from prices.
    unit: str
    # The share of rows that agree as far as rounding allows, and by how much the others exceed.
    exact: float
    excess: Floats
    miss: float


def changes(columns: list[Column], steps: Steps) -> dict[Column, Column]:
    if len(steps.after) < 4 or len(columns) > _MOST_COLUMNS:
        return {}
    prices = [column for column in columns if _may_be_price(column)]
    found: dict[Column, Column] = {}
    few = steps.few()
    for column in columns:
        if column in prices or not (column.is_named or column.field in (*_RETURNS, Field.CHANGE)):
            continue
        fits = [
            fit
            for price in prices
            if _move_together(column, price, few)
            for fit in _fits(column, price, steps)
        ]
        if column.field not in _RETURNS:
            # An index fund's benchmark comes close to its change, but is not the same.
            fits = [fit for fit in fits if fit.exact >= 0.5]
        if fits:
            fit = min(fits, key=_rank)
            found |= _judged(column, fit, columns)
        elif column.field is Field.RETURN and any(price.field in CLOSES for price in prices):
            found[column] = column.recast(reason="does not follow from the prices")
    return found


def _rank(fit: _Fit) -> tuple[bool, float, bool, float]:
    return fit.price.field not in _HEADED, -round(fit.exact, 2), not fit.unit, fit.miss


def _may_be_price(column: Column) -> bool:
    if column.field in _HEADED:
        return True
    given = column.values[~np.isnan(column.values)]
    unheaded = column.is_named or column.field is Field.VALUE
    positive = given.size > 0 and given.min() >= 0 and np.median(given) > 0.3
    return bool(unheaded and positive and "%" not in "".join(column.cells[:5]))


def _move_together(column: Column, price: Column, steps: Steps) -> bool:
    """A quick test that spares most pairs the full one: whether their signs mostly agree."""
    old, new = np.abs(steps.of(price))
    for stated in steps.of(column):
        signs = np.nan_to_num(np.sign(stated * (new - old)))
        if abs(signs.sum()) >= 0.4 * np.count_nonzero(signs):
            return True
    return False


def _fits(column: Column, price: Column, steps: Steps) -> Iterator[_Fit]:
    # Research databases mark a price at which nothing traded with a minus sign.
    old, new = (np.where(values != 0, np.abs(values), np.nan) for values in steps.of(price))
    earlier, stated = steps.of(column)
    simple, tick, own_tick = new / old - 1, last_place(new), last_place(stated) / 2
    forms: list[tuple[str, Floats, Floats, Floats, int]] = [
        ("", stated, new - old, np.full_like(new, tick), 1)
    ]
    for unit, scale in (("fraction", 1), ("percent", 100)):
        rounding = tick / np.minimum(old, new) + 1e-6
        forms += [
            (unit, stated, simple, rounding, scale),
            ("", stated, np.log(new / old), rounding, scale),
            # Worked out down a list that runs backwards, or for the period to come.
            ("", earlier, old / new - 1, rounding, scale),
            ("", earlier, simple, rounding, scale),
        ]
    for unit, written, expected, rounding, scale in forms:
        excess = written / scale - expected
        given = np.isfinite(excess)
        moving = given & (expected != 0)
        if moving.sum() < 4:
            continue
        # Two columns that each hardly vary would agree by chance, so it is the swings that count.
        miss, swing = (typical(one[moving] - np.median(one[moving])) for one in (excess, expected))
        if miss < 0.25 * swing and typical(excess) < typical(expected[moving]):
            off = (np.abs(excess) > 1.01 * (rounding + own_tick / scale))[given]
            if unit or off.mean() <= 0.2:
                yield _Fit(price, unit, 1 - off.mean(), excess[given][off], miss * scale)


def _judged(column: Column, fit: _Fit, columns: list[Column]) -> dict[Column, Column]:
    price, words = fit.price, fold(column.wording)
    found = {} if price.field in _HEADED else {price: price.recast(proven="price")}
    if not fit.unit:
        if column.field is not Field.TOTAL_RETURN:
            found[column] = column.left_out(f"worked out from {price.header}")
        return found
    found[column] = proved = column.recast(proven=fit.unit)
    if column.is_named and SAYS_BENCHMARK.search(words):
        return found
    whole = (Field.ADJUSTED, Field.DISTRIBUTION)
    is_bare = not any(c.field in whole and c.subject == price.subject for c in columns)
    # In a table of several funds, one that is called a return is there to be read.
    is_wanted = price.field not in _HEADED and SAYS_RETURN.search(words)
    if is_bare and _holds_more(column, fit):
        reason = f"{column.header} also allows for dividends and splits"
        if price.field in _HEADED:
            found[column] = proved.recast(field=Field.TOTAL_RETURN, subject=price.subject)
            found[price] = price.recast(reason=reason)
        else:
            found[price] = price.left_out(reason)
    elif column.is_named and fit.exact >= 0.8 and not is_wanted:
        subject, reason = price.subject, f"the change in {price.header}"
        found[column] = proved.recast(field=Field.CHANGE, subject=subject, reason=reason)
    elif is_bare and fit.excess.size and not column.is_named:
        found[column] = proved.recast(
            reason=f"disagrees with {price.header} on {counted(fit.excess.size, 'row')}"
        )
    return found


def _holds_more(column: Column, fit: _Fit) -> bool:
    """Dividends only ever add to the change, while a missing row or a typing error may not."""
    paid = fit.excess[np.abs(fit.excess) < _SPLIT]
    if column.field in _RETURNS:
        marked = bool((fit.price.values < 0).any())
        return marked or (fit.excess.size > 0 and (paid > 0).sum() >= 0.8 * paid.size)
    if paid.size < fit.excess.size and (fit.excess > 0).all():
        return True
    return bool(paid.size >= 3 and (paid > 0).mean() >= 0.95)
