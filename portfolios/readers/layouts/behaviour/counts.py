"""Numbers that count or classify something, and are the price of nothing."""

import numpy as np

from portfolios.domain.periods import Floats
from portfolios.readers.cells.headers import CLOSES
from portfolios.readers.layouts.behaviour.steps import Steps, typical
from portfolios.readers.layouts.columns import Column

# The usual move of a price, scaled to a year, lies between these. Volumes are wilder, and the
# number of shares in issue is calmer.
_WILDEST = 1.2
_CALMEST = 0.002


def counts(columns: list[Column], steps: Steps) -> dict[Column, Column]:
    priced = any(column.field in CLOSES for column in columns)
    # Among nothing but whole numbers, a wild or a calm one is as likely to be a fund.
    mixed = priced or not all(column.is_whole for column in columns)
    found = {}
    for column in (column for column in columns if column.is_named and not column.proven):
        both = np.array(steps.of(column))
        before, after = both[:, ~np.isnan(both).any(axis=0)]
        if len(after) < 4 or min(before.min(), after.min()) < 0:
            continue
        reason = _pattern(after - before) if column.is_whole else ""
        if mixed and not reason and typical(after) >= (100 if column.is_whole else 1000):
            move = typical(np.log1p(after) - np.log1p(before)) * np.sqrt(steps.per_year)
            if move > _WILDEST * (1 if column.is_whole else 2):
                reason = "moves like a volume"
            elif column.is_whole and (move < _CALMEST or (priced and typical(after) > 1e6)):
                reason = "like a number of shares"
        if reason:
            found[column] = column.left_out(reason)
    # With nothing else to read, they are what the file is about.
    return found if len(found) < len(columns) else {}


def _pattern(moves: Floats) -> str:
    if max((moves == 1).mean(), (moves == -1).mean()) >= 0.7:
        return "a running number"
    return "a code or a count" if (moves == 0).mean() >= 0.7 else ""
