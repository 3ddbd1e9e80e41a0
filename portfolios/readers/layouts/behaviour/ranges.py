"""Open, high, low and close in any language or none: two columns enclose the two beside them."""

from typing import NamedTuple

import numpy as np

from portfolios.readers.cells.headers import CLOSES, Field
from portfolios.readers.decisions import Decisions, LeftOut
from portfolios.readers.layouts.behaviour.steps import Steps, typical
from portfolios.readers.layouts.columns import Column

_FIELDS = (Field.OTHER, Field.SUBJECT, Field.VALUE, Field.QUOTE, *CLOSES)
_MOST_COLUMNS = 200


class _Range(NamedTuple):
    four: list[Column]
    # Two, if nothing tells the close from the open.
    closes: list[Column]
    # Whether four funds could not have kept their ranks like this by chance.
    sure: bool


def trading_ranges(
    columns: list[Column], steps: Steps, decisions: Decisions
) -> dict[Column, Column]:
    fields = [column.field for column in columns]
    is_headed = fields.count(Field.QUOTE) >= 2 and set(fields) & set(CLOSES)
    if is_headed or len(steps.after) < 2 or len(columns) > _MOST_COLUMNS:
        return {}
    priced = [column for column in columns if column.field in _FIELDS]
    ranges: list[_Range] = []
    at = 0
    while at + 4 <= len(priced):
        one = _range(priced[at : at + 4], steps, priced[at + 4 : at + 6])
        ranges += [one] if one else []
        at += 4 if one else 1
    if not ranges:
        return {}
    question = (
        f"Are {', '.join(column.header for column in ranges[0].four)} the open, high, low and "
        "close of one price, or separate series?"
    )
    inferred = "one" if any(one.sure for one in ranges) or decisions.answer("column") else None
    members = [column for one in ranges for column in one.four]
    try:
        answer = decisions.settle("quotes", inferred, question, about=[c.header for c in members])
    except LeftOut:
        return {column: column.left_out("as you chose") for column in members}
    if answer == "separate":
        return {}

    found = {}
    for four, closes, _ in ranges:
        headed = closes[0].field in CLOSES
        subject = closes[0].subject if headed else closes[0].header * (len(ranges) > 1)
        for column in four:
            if column not in closes:
                found[column] = column.recast(field=Field.QUOTE, subject=subject)
            elif not headed:
                proven = "maybe close" * (len(closes) > 1)
                found[column] = column.recast(field=Field.CLOSE, subject=subject, proven=proven)
    return found


def _range(four: list[Column], steps: Steps, following: list[Column]) -> _Range | None:
    before, after = np.array([steps.of(column) for column in four]).swapaxes(0, 1)
    given = (before > 0).all(axis=0) & (after > 0).all(axis=0)
    before, after, count = before[:, given], after[:, given], given.sum()
    if count < 2 or not any(column.is_named for column in four):
        return None
    low, *inner, high = np.argsort(after.mean(axis=1), kind="stable").tolist()
    one, other = inner = sorted(inner)
    enclosed = (after[low] <= after[inner]) & (after[inner] <= after[high])
    width = typical(after[high] - after[low])
    # Funds that keep their ranks lie far apart, compared with their moves.
    narrow = 0 < width < min(0.5 * typical(after[low]), 12 * np.abs(after - before).mean())
    # A curve of yields is in order too, but its two ends are not neighbours.
    if abs(high - low) != 1 or enclosed.mean() < 0.97 or not narrow:
        return None
    if four[high].field in CLOSES or four[low].field in CLOSES:
        return None

    # A period opens near where the one before closed, and ends now above that and now below.
    gaps = np.abs(after[one] - before[other]).mean(), np.abs(after[other] - before[one]).mean()
    continues = count >= 5 and min(gaps) < 0.7 * max(gaps)
    turns = ((after[one] - after[other]) * (before[one] - before[other]) < 0).sum()
    hinted = any(column.field in (Field.QUOTE, *CLOSES) for column in four) or (
        not all(column.is_whole for column in four) and any(c.is_whole for c in following)
    )
    if not hinted and count >= 20 and turns < 0.15 * count:
        return None
    seamless = continues and min(gaps) < 0.6 * np.abs(after - before)[inner].mean()
    sure = hinted or (turns >= max(2, 0.2 * count) and (count >= 20 or seamless))

    closes = [four[at] for at in inner if four[at].field in CLOSES][:1]
    closes = closes or [four[at] for at in inner if four[at].field is not Field.QUOTE]
    if len(closes) == 2 and continues:
        closes = [four[other if gaps[0] < gaps[1] else one]]
    elif len(closes) == 2 and inner == [0, 3] and gaps[0] < 1.1 * gaps[1]:
        closes = [four[other]]
    return _Range(four, closes, bool(sure)) if closes else None
