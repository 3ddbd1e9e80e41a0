"""Open, high, low and close in any language or none: two columns enclose the two beside them."""

import numpy as np

from portfolios.readers.cells.headers import CLOSES, Field
from portfolios.readers.layouts.behaviour.steps import Steps, last_place, typical
from portfolios.readers.layouts.columns import Column

_FIELDS = (Field.OTHER, Field.SUBJECT, Field.VALUE, Field.QUOTE, *CLOSES)
_MOST_COLUMNS = 200


def trading_ranges(columns: list[Column], steps: Steps) -> dict[Column, Column]:
    if len(steps.after) < 2 or len(columns) > _MOST_COLUMNS:
        return {}
    priced = [column for column in columns if column.field in _FIELDS]
    blocks: list[tuple[list[Column], list[Column]]] = []
    at = 0
    while at + 4 <= len(priced):
        four = priced[at : at + 4]
        closes = _closes(four, steps) if any(column.is_named for column in four) else []
        blocks += [(four, closes)] * bool(closes)
        at += 4 if closes else 1

    found = {}
    for four, closes in blocks:
        headed = [column for column in closes if column.field in CLOSES]
        subject = headed[0].subject if headed else closes[0].header * (len(blocks) > 1)
        for column in four:
            field = Field.CLOSE if column in closes else Field.QUOTE
            if column not in headed:
                proven = "maybe close" if column in closes and len(closes) > 1 else ""
                found[column] = column.recast(field=field, subject=subject, proven=proven)
        if not any(c.field is Field.ADJUSTED for c in columns):
            for column in priced:
                if column.is_named and column not in found and _adjusts(column, closes[0], steps):
                    found[column] = column.recast(field=Field.ADJUSTED, subject=subject)
    return found


def _closes(four: list[Column], steps: Steps) -> list[Column]:
    """The close, both candidates if nothing tells it from the open, or none if it is no range."""
    before, after = np.array([steps.of(column) for column in four]).swapaxes(0, 1)
    given = (before > 0).all(axis=0) & (after > 0).all(axis=0)
    before, after = before[:, given], after[:, given]
    if given.sum() < 2:
        return []
    low, *inner, high = np.argsort(after.mean(axis=1), kind="stable").tolist()
    inner.sort()
    enclosed = (after[low] <= after[inner]) & (after[inner] <= after[high])
    width = typical(after[high] - after[low])
    # A curve of yields is in order too, but its two ends are not neighbours.
    if abs(high - low) != 1 or enclosed.mean() < 0.97 or not 0 < width < 0.5 * typical(after[low]):
        return []
    if four[high].field in CLOSES or four[low].field in CLOSES:
        return []
    # Funds that happen to keep their ranks lie far apart, compared with their moves.
    if width > 12 * np.abs(after - before).mean():
        return []
    one, other = inner
    headed = [four[at] for at in inner if four[at].field in CLOSES]
    hinted = headed or not four[0].wording or any(c.field is Field.QUOTE for c in four)
    # A period opens near where the one before closed.
    gaps = typical(after[one] - before[other]), typical(after[other] - before[one])
    rises = np.sign(after[one] - after[other]) * np.sign(before[one] - before[other])
    own_moves = min(typical(after[at] - before[at]) for at in inner)
    continues = given.sum() >= 5 and min(gaps) < 0.7 * min(max(gaps), own_moves)
    crosses = given.sum() >= 5 and (rises < 0).mean() >= (0.15 if continues else 0.3)
    if not hinted and not (crosses and (continues or given.sum() >= 20)):
        return []
    if headed:
        return headed[:1]
    if len(unknown := [four[at] for at in inner if four[at].field is not Field.QUOTE]) < 2:
        return unknown
    if continues:
        return [four[other if gaps[0] < gaps[1] else one]]
    return [four[other]] if inner == [0, 3] else unknown


def _adjusts(column: Column, close: Column, steps: Steps) -> bool:
    """Whether it is the close times a factor that seldom changes, and is one at the end."""
    (before, after), (close_before, close_after) = steps.of(column), steps.of(close)
    given = (before > 0) & (after > 0) & (close_before > 0) & (close_after > 0)
    if given.sum() < 5:
        return False
    factors = after[given] / close_after[given]
    moves = factors / (before[given] / close_before[given]) - 1
    rounding = 2 * max(last_place(after), last_place(close_after)) / after[given] + 1e-6
    steady = np.abs(moves) <= rounding
    mostly_rises = (moves[~steady] > 0).sum() >= 0.8 * (~steady).sum()
    return bool(steady.mean() >= 0.6 and mostly_rises and 0.5 < factors[-1] < 1.001)
