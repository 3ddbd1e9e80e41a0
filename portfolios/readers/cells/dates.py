"""A column of dates, with its order and centuries decided once from all of its cells."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from portfolios.domain.periods import Days, Frequency, Ints, Mask, as_days, period_end
from portfolios.readers.cells.date_spellings import YEARS, Stamp, stamp_of
from portfolios.readers.cells.grid import Cells, shortened
from portfolios.readers.decisions import Decisions
from portfolios.readers.reading import Unreadable

# Where the year, the month and the day stand among the three numbers of a stamp.
_ORDERS = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}
_NO_DAY = np.datetime64("NaT", "D")
_DAY_MINUTES = 24 * 60


@dataclass(frozen=True, eq=False)
class Dates:
    """A cell that names only a month, quarter or year gives that period's last day."""

    days: Days
    # The finest period that any cell names.
    precision: Frequency


def read_dates(cells: Cells, lines: Ints, decisions: Decisions) -> Dates:
    """Read a column in which every cell must be a date."""
    codes, texts = pd.factorize(cells)
    first_lines = lines[np.unique(codes, return_index=True)[1]]
    stamps = [stamp_of(text) or Stamp(0, 0, 0) for text in texts]
    order = _order(stamps, texts, first_lines, decisions)
    days = _days(stamps, order)
    if (impossible := np.flatnonzero(np.isnat(days))).size:
        at = impossible[0]
        problem = "is not a real date"
        if stamps[at].open_order and not all(
            np.isnat(_days([stamps[at]], o)) for o in ("dmy", "mdy")
        ):
            problem += f" with the {_FIRST[order]} first, as the others are read"
        raise Unreadable(f"Line {first_lines[at]}: “{shortened(texts[at])}” {problem}.")
    _refuse_days_without_year(stamps, texts, first_lines)
    _refuse_half_converted(stamps, days)
    shift = _day_shift(stamps, days, texts[0], decisions)
    days = days[codes]
    if len(texts) < len(cells) and days.max() - days.min() > np.timedelta64(98 * 365, "D"):
        # With two-digit years, the same text comes round again after a century.
        running = _days([stamps[code] for code in codes], order)
        days = np.where(np.isnat(running), days, running)
    precision = max({stamp.precision for stamp in stamps}, key=lambda named: named.per_year)
    return Dates(days + shift[codes], precision)


def is_ordered(values: Days | Ints) -> bool:
    steps = np.diff(values.astype(np.int64))
    return bool((steps >= 0).all() or (steps <= 0).all())


def _days(stamps: list[Stamp], order: str) -> Days:
    """NaT for a stamp that is no real date in this order."""
    parts = np.array([stamp[:3] for stamp in stamps], dtype=np.int64)
    is_open = np.array([stamp.open_order for stamp in stamps])
    parts[is_open] = parts[is_open][:, _ORDERS[order]]
    year, month, day = parts.T
    year = _with_centuries(year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = as_days(months) + (day - 1)
    real = (year >= YEARS.start) & (year < YEARS.stop) & (month >= 1) & (month <= 12)
    real &= days.astype("datetime64[M]") == months
    whole_months = np.array([stamp.precision.in_months for stamp in stamps])
    days[whole_months] = period_end(days[whole_months], Frequency.MONTHLY)
    return np.where(real, days, _NO_DAY)


def _with_centuries(years: Ints) -> Ints:
    """Two-digit years end next year at the latest. In order, they may span over a century."""
    latest = date.today().year + 1
    short = years < 100
    if short.all():
        running = np.unwrap(years, period=100).astype(np.int64)
        if is_ordered(running) and (np.abs(np.diff(running)) <= 2).all():
            return running + (latest - running.max()) // 100 * 100
    return np.where(short, latest - (latest - years) % 100, years)


def _order(stamps: list[Stamp], texts: Cells, lines: Ints, decisions: Decisions) -> str:
    if not any(stamp.open_order for stamp in stamps):
        return "ymd"
    readings = {order: _days(stamps, order) for order in _ORDERS}
    faults = {order: np.isnat(days).sum() for order, days in readings.items()}
    fewest = min(faults.values())
    fitting = [order for order in _ORDERS if faults[order] == fewest]
    if fewest:
        return decisions.settle("date_order", fitting[0])
    fitting = [order for order in fitting if not _is_clustered(readings[order])] or fitting
    narrowest = min(fitting, key=lambda order: np.ptp(readings[order]))
    if len(fitting) > 1 and "ymd" in fitting and not _may_be_year_first(readings["ymd"], narrowest):
        fitting.remove("ymd")
    if narrowest in fitting and _stands_out(narrowest, {o: readings[o] for o in fitting}):
        fitting = [narrowest]
    one = readings[fitting[0]]
    for order in fitting[1:]:
        other = readings[order]
        if (differing := np.flatnonzero(one != other)).size:
            at = differing[0]
            question = (
                f"Line {lines[at]} has the date “{texts[at]}”. Is that "
                f"{_spelled(one[at].item(), fitting[0])} or {_spelled(other[at].item(), order)}? "
                "Your answer applies to every date in the file."
            )
            return decisions.settle("date_order", None, question)
    return decisions.settle("date_order", fitting[0])


def _spelled(day: date, order: str) -> str:
    return f"{day.day} {day:%B %Y} ({_FIRST[order]} first)"


def _is_clustered(days: Days) -> bool:
    """Whether a few days are followed by most of a year, as in months mistaken for days."""
    steps = np.diff(np.unique(days)).astype(np.int64)
    return bool(steps.size >= 4 and np.median(steps) <= 3 and steps.max() > 300)


def _may_be_year_first(days: Days, narrowest: str) -> bool:
    """Year first with two digits is rare, so it is considered only where it reads well."""
    recent = (days >= np.datetime64("1970")) & (days <= np.datetime64(date.today()))
    return bool(recent.all()) and (is_ordered(days) or (narrowest == "ymd" and len(days) >= 6))


def _stands_out(order: str, readings: dict[str, Days]) -> bool:
    """Whether the rows are in sequence only in this order, or are a run of trading days."""
    days = readings[order]
    if len(days) < 6 or not is_ordered(days):
        return False
    if not any(is_ordered(other) for name, other in readings.items() if name != order):
        return True
    unbroken = np.is_busday(days).all() and np.busday_count(days.min(), days.max()) < len(days)
    return bool(unbroken)


def _refuse_days_without_year(stamps: list[Stamp], texts: Cells, lines: Ints) -> None:
    """Mar-24 is a month, but not where Mar-25 and Mar-26 follow it."""
    if len(stamps) > 1 and all(s.precision is Frequency.MONTHLY and s.first < 32 for s in stamps):
        months = np.array([stamp.second for stamp in stamps])
        if (np.diff(months) == 0).mean() > 0.5 and (len(stamps) > 12 or (months != 12).any()):
            raise Unreadable(
                f"Line {lines[0]}: “{texts[0]}” may be a day without a year. Write years in full."
            )


def _refuse_half_converted(stamps: list[Stamp], days: Days) -> None:
    """A spreadsheet in the wrong locale swaps day and month where it can, and leaves the rest."""
    converted = [stamp for stamp in stamps if not stamp.open_order]
    if 0 < len(converted) < len(stamps) and not is_ordered(days):
        swappable = [stamp.third <= 12 for stamp in converted]
        if all(swappable):
            raise Unreadable(
                "Some dates are text, and a spreadsheet seems to have swapped day and month in "
                "the others. Use the file as it was downloaded."
            )


def _day_shift(stamps: list[Stamp], days: Days, example: str, decisions: Decisions) -> Ints:
    """One for each stamp that is a local midnight seen from further west, the evening before."""
    clocks = np.array([stamp.clock or (0, 0) for stamp in stamps], dtype=np.int64)
    minute, offset = clocks.T
    late = (minute >= 11 * 60) & (minute % 30 == 0)
    in_utc = (minute - offset) % _DAY_MINUTES
    late &= (offset == 0) | (in_utc == 0)
    if late.mean() < 0.25:
        return np.zeros(len(days), dtype=np.int64)
    written, shifted = _on_weekend(days).mean(), _on_weekend(days + late).mean()
    inferred: str | None = "written"
    if len(days) >= 2 and written > 0.1 and not shifted:
        inferred = "next"
        decisions.note("time_zone", "Evening time stamps, Sunday to Thursday, were moved on a day.")
    elif (written or not shifted) and ((in_utc[late] >= 22 * 60) | (in_utc[late] == 0)).all():
        inferred = None
    question = (
        f"The time in “{example}” is midnight in another time zone. Do the values belong to the "
        "day written, or to the next day?"
    )
    return (late & (decisions.settle("stamp_day", inferred, question) == "next")).astype(np.int64)


def _on_weekend(days: Days) -> Mask:
    return ~np.is_busday(days)
