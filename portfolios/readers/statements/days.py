"""The day of each transaction."""

import re
from datetime import date
from functools import lru_cache
from itertools import pairwise

import numpy as np

from portfolios.domain.periods import Frequency
from portfolios.readers.cells.date_spellings import YEARS, Stamp, stamp_of
from portfolios.readers.cells.dates import read_dates
from portfolios.readers.decisions import Decisions

# A trade's day is the one written, whatever its time. Only a stamp that may be another zone's
# midnight keeps its time, for `read_dates` to judge.
_TIME = re.compile(r"(?i)(?!T2[1-3]:00:00(?:\.0+)?Z)(?:T|[\s,;]+)(?:\d\d?:\d\d(?!\d).*|\d{6})$")
_ORDERS = ("dmy", "mdy")
_SETTLED_WITHIN = 10
_AS_OF = re.compile(r"(?i)\s+as of\s+")


def day_text(cell: str, *, posted: bool = False) -> str:
    """The date in a cell, or nothing. Of "X as of Y" it is Y, or X if `posted`."""
    text = _TIME.sub("", _AS_OF.split(cell[:100])[0 if posted else -1])
    return text if _is_day(text) else ""


def starts_with_date(cell: str) -> bool:
    return bool(stamp_of(cell) or stamp_of(re.split(r"[ ,;T]", cell)[0]))


def read_days(
    texts: list[str], lines: list[int], other_dates: set[tuple[str, str]], decisions: Decisions
) -> list[date]:
    """`other_dates` pairs a day with another of its row, such as that of settlement."""
    if not texts:
        return []
    cells, numbers = np.array(texts, dtype=object), np.array(lines, dtype=np.int64)
    distinct = list(dict.fromkeys(texts))
    readings = {order: [_day_of(text, order) for text in distinct] for order in _ORDERS}
    if decisions.answer("date_order") or not all(map(all, readings.values())):
        return list(read_dates(cells, numbers, decisions).days.tolist())
    for text, *days in zip(distinct, *readings.values(), strict=True):
        if days[0] != days[1]:
            question = (
                f"Line {lines[texts.index(text)]} has the date “{text}”. Is that "
                f"{_spelled(days[0])} (day first) or {_spelled(days[1])} (month first)? "
                "Your answer applies to every date in the file."
            )
            decisions.presume("date_order", _likely_order(distinct, other_dates), question)
            break
    return list(read_dates(cells, numbers, decisions).days.tolist())


def precedes(cells: set[tuple[str, str]]) -> bool:
    """Whether each first date is on the second or shortly before it, in one order or the other."""
    texts = [(day_text(one), day_text(other)) for one, other in cells]
    readings = ([(_day_of(a, order), _day_of(b, order)) for a, b in texts] for order in _ORDERS)
    return any(
        all(
            a and b and 0 <= (b - a).days <= _SETTLED_WITHIN
            for (a, b), both in zip(days, texts, strict=True)
            if all(both)
        )
        for days in readings
    )


def runs_backwards(days: list[date], cells: list[str]) -> bool:
    """Whether the newest row is first. Within a single day, only its times can show it."""
    steps = sum((a > b) - (a < b) for a, b in pairwise(days))
    return (steps or sum((a > b) - (a < b) for a, b in pairwise(cells))) > 0


@lru_cache(maxsize=16384)
def _is_day(text: str) -> bool:
    stamp = stamp_of(text)
    if stamp is None or stamp.precision is not Frequency.DAILY:
        return False
    return any(day_in(stamp, order) for order in ("dmy", "mdy", "ymd"))


def day_in(stamp: Stamp, order: str) -> date | None:
    parts = dict(zip(order if stamp.open_order else "ymd", stamp[:3], strict=True))
    year = parts["y"] + 2000 * (parts["y"] < 100)
    try:
        return date(year, parts["m"], parts["d"]) if year in YEARS else None
    except ValueError:
        return None


def _day_of(text: str, order: str) -> date | None:
    stamp = stamp_of(text)
    return stamp and day_in(stamp, order)


def _spelled(day: date | None) -> str:
    return f"{day.day} {day:%B %Y}" if day else ""


def _likely_order(texts: list[str], other_dates: set[tuple[str, str]]) -> str | None:
    """For dates that fit both orders: the one that the evidence is for, if none is against it."""
    if all("." in text for text in texts):
        return "dmy"
    tests = zip(*(_evidence(texts, other_dates, order) for order in _ORDERS), strict=True)
    found = {_ORDERS[passed.index(True)] for passed in tests if sum(passed) == 1}
    return found.pop() if len(found) == 1 else None


def _evidence(texts: list[str], other_dates: set[tuple[str, str]], order: str) -> list[bool]:
    days = [day for text in texts if (day := _day_of(text, order))]
    pairs = [(_day_of(own, order), _day_of(other, order)) for own, other in other_dates if other]
    return [
        all(other for _, other in pairs),
        all(abs(own - other).days <= _SETTLED_WITHIN for own, other in pairs if own and other),
        # A few dates may be in order, or on weekdays, by chance.
        len(days) >= 6 and sorted(days) in (days, days[::-1]),
        len(days) >= 12 and all(day.weekday() < 5 for day in days),
    ]
