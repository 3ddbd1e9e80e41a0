"""Dates so far from the rest of a ledger that their year is probably mistyped."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise

from portfolios.domain.display import listed
from portfolios.domain.notes import Note

# More days than this before a gap are a history of their own.
MOST_STRAYS = 3
# Just under the slip of one digit.
GAP_YEARS = 9
# Longer ago than anyone's first trade, even with nothing to compare it with.
LIFETIME_YEARS = 70


def stray_dates(dates: Iterable[date], today: date, gap_years: int = GAP_YEARS) -> list[date]:
    days = sorted(set(dates))
    count = sum(today.year - day.year > LIFETIME_YEARS for day in days)
    for at, (day, following) in enumerate(pairwise(days[: MOST_STRAYS + 1]), 1):
        if (following - day).days > 365 * gap_years:
            count = max(count, at)
    return days[:count]


def stray_note(strays: list[date]) -> list[Note]:
    if not strays:
        return []
    named, verb = listed([str(day) for day in strays]), "are" if strays[1:] else "is"
    return [Note("stray_date", f"{named} {verb} unusually long ago. Is the year mistyped?")]
