"""Columns that are the close again: times a factor that seldom changes, or a row late."""

import numpy as np

from portfolios.readers.cells.headers import CLOSES, Field
from portfolios.readers.layouts.behaviour.steps import Steps, last_place
from portfolios.readers.layouts.columns import Column


def multiples(columns: list[Column], steps: Steps) -> dict[Column, Column]:
    closes = [column for column in columns if column.field in CLOSES]
    if len(closes) != 1 or len(columns) > 40:
        return {}
    found = {c: same for c in columns if c.is_named and (same := _as_multiple(c, closes[0], steps))}
    if any(column.field is Field.ADJUSTED for column in columns):
        return {old: new for old, new in found.items() if new.field is Field.IDLE}
    return found


def _as_multiple(column: Column, close: Column, steps: Steps) -> Column | None:
    both = np.array([*steps.of(column), *steps.of(close)])
    before, after, close_before, close_after = both[:, (both > 0).all(axis=0)]
    moving = close_after != close_before
    if moving.sum() < 5:
        return None
    if (after == close_before)[moving].mean() >= 0.8:
        return column.left_out(f"the previous {close.header}")
    factors = after / close_after
    moves = factors / (before / close_before) - 1
    rounding = last_place(after) / after + last_place(close_after) / close_after * (factors > 1)
    steady = np.abs(moves) <= 1.01 * rounding + 1e-6
    # Where rounding hides the moves themselves, any two prices would agree.
    if (
        steady[moving].mean() < 0.6
        or np.median(np.abs(close_after / close_before - 1) / rounding) < 5
    ):
        return None
    if np.median(factors) > 1000:
        return column.left_out(f"{close.header} times a number of shares")
    if steady.all():
        return column.left_out(f"moves exactly as {close.header} does")
    # Each dividend raises the factor, which is one at the end from which it was worked out.
    anchored = min(abs(factors[0] - 1), abs(factors[-1] - 1)) < 0.001
    if anchored and (moves[~steady] > 0).mean() >= 0.8:
        return column.recast(field=Field.ADJUSTED, subject=close.subject)
    return None
