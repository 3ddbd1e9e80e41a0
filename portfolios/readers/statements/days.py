"""The day of each transaction."""

import re
from datetime import date
from functools import lru_cache
from itertools import pairwise

import numpy as np

from portfolios.domain.periods import Frequency
from portfolios.readers.cells.date_spellings import Stamp, stamp_of
from portfolios.readers.cells.dates import read_dates
from portfolios.readers.decisions import Decisions, OpenQuestion

# A trade's day is the one written, whatever its time. Only a stamp that may be another zone's
# midnight keeps its time, for `read_dates` to judge.
_TIME = re.compile(r"(?i)(?!T2[1-3]:00:00(?:\.0+)?Z)(?:T|[\s,;]+)(?:\d\d?:\d\d(?!\d).*|\d{6})$")
_AS_OF = re.compile(r"(?i)\s+as of\s+")


def day_text(cell: str, *, posted: bool = False) -> str:
    """The date in a cell, or nothing. Of "X as of Y" it is Y, or X if `posted`."""
    text = _TIME.sub("", _AS_OF.split(cell[:100])[0 if posted else -1])
    return text if _is_day(text) else ""


def read_days(
    texts: list[str], lines: list[int], other_dates: set[str], decisions: Decisions
) -> list[date]:
    """`other_dates` are from the table's other columns, and may show the order."""
    if not texts:
        return []
    cells, numbers = np.array(texts, dtype=object), np.array(lines, dtype=np.int64)
    try:
        days = read_dates(cells, numbers, decisions).days
    except OpenQuestion:
        asked = decisions.choices.get("date_order")
        if not asked or asked.chosen or not (order := _likely_order(texts, other_dates)):
            raise
        del decisions.choices["date_order"]
        days = read_dates(cells, numbers, Decisions({"date_order": order})).days
        decisions.settle("date_order", order)
    return list(days.tolist())


def runs_backwards(days: list[date], cells: list[str]) -> bool:
    """Whether the newest row is first. Within a single day, only its times can show it."""
    steps = sum((a > b) - (a < b) for a, b in pairwise(days))
    return (steps or sum((a > b) - (a < b) for a, b in pairwise(cells))) > 0


@lru_cache(maxsize=16384)
def _is_day(text: str) -> bool:
    stamp = stamp_of(text)
    if stamp is None or stamp.precision is not Frequency.DAILY:
        return False
    return any(_day(stamp, order) for order in ("dmy", "mdy", "ymd"))


def _day(stamp: Stamp, order: str) -> date | None:
    parts = dict(zip(order if stamp.open_order else "ymd", stamp[:3], strict=True))
    try:
        return date(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"])
    except ValueError:
        return None


def _likely_order(texts: list[str], other_dates: set[str]) -> str | None:
    """For dates that fit both orders: the only one that some further test leaves standing."""
    if all("." in text for text in texts):
        return "dmy"
    own = [stamp for text in dict.fromkeys(texts) if (stamp := stamp_of(text))]
    others = [stamp for text in other_dates if (stamp := stamp_of(text))]
    readings = {o: [day for stamp in own if (day := _day(stamp, o))] for o in ("dmy", "mdy")}
    tests = (
        {order: all(_day(stamp, order) for stamp in others) for order in readings},
        # A few dates may be in order by chance.
        {o: len(d) >= 6 and sorted(d) in (d, d[::-1]) for o, d in readings.items()},
    )
    for passed in tests:
        if sum(passed.values()) == 1:
            return max(passed, key=passed.__getitem__)
    return None
