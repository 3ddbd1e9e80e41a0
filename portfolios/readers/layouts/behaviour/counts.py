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
    found = {c: c.left_out(what) for c in whole if not c.proven and (what := _counted(c, steps))}
    # With nothing else to read, they are what the file is about.
    return found if len(found) < len(columns) else {}


def _counted(column: Column, steps: Steps) -> str:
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
    if typical(after) < 100:
        return ""
    if yearly_move > _WILDEST:
        return "moves like a volume"
    return "moves like a number of shares" if yearly_move < _CALMEST else ""
