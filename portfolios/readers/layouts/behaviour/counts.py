"""Whole numbers that count or classify something, and are the price of nothing."""

import numpy as np

from portfolios.readers.layouts.behaviour.steps import Steps, typical
from portfolios.readers.layouts.columns import Column

# The usual move of a price, scaled to a year, lies between these. Volumes are wilder, and the
# number of shares in issue is calmer.
_WILDEST = 1.2
_CALMEST = 0.002


def counts(columns: list[Column], steps: Steps) -> dict[Column, Column]:
    if len(steps.after) < 4:
        return {}
    whole = [column for column in columns if column.is_named and column.is_whole]
    # Among nothing but whole numbers, a wild or a calm one is as likely to be a fund.
    odd = len(whole) < len(columns)
    counted = {c: _counted(c, steps, odd=odd) for c in whole if not c.proven}
    found = {column: column.left_out(what) for column, what in counted.items() if what}
    # With nothing else to read, they are what the file is about.
    return found if len(found) < len(columns) else {}


def _counted(column: Column, steps: Steps, *, odd: bool) -> str:
    before, after = steps.of(column)
    given = ~np.isnan(before + after)
    before, after = before[given], after[given]
    if given.sum() < 4 or min(before.min(), after.min()) < 0:
        return ""
    moves = after - before
    if max((moves == 1).mean(), (moves == -1).mean()) >= 0.7:
        return "a running number"
    if (moves == 0).mean() >= 0.7:
        return "a code or a count"
    yearly_move = typical(np.log1p(after) - np.log1p(before)) * np.sqrt(steps.per_year)
    if not odd or typical(after) < 100:
        return ""
    if yearly_move > _WILDEST:
        return "moves like a volume"
    return "moves like a number of shares" if yearly_move < _CALMEST else ""
