"""A fund's assets under management. Every write is all or nothing, and gives a new revision."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from portfolios.domain.amounts import compact
from portfolios.domain.notes import Note
from portfolios.models import Assets, Role, Series
from portfolios.services.errors import BadRows
from portfolios.services.observations import lock
from portfolios.services.row_checks import EARLIEST

MAX_SIZES = 50_000
SMALLEST, LARGEST = 0.01, 1e18
# A fund seldom grows or shrinks this many times over from one report to the next.
_JUMP = 100
_IDS_AT_ONCE = 10_000

Size = tuple[date, float]


@dataclass(frozen=True)
class AssetsChange:
    added: int
    corrected: int
    removed: int

    def __bool__(self) -> bool:
        return bool(self.added or self.corrected or self.removed)

    def __str__(self) -> str:
        done = [f"{count:,} {verb}" for verb, count in vars(self).items() if count]
        return f"Assets: {', '.join(done)}." if done else "Nothing has changed."


def stored_assets(fund: Series) -> dict[date, float]:
    """In date order."""
    return dict(Assets.objects.filter(fund=fund.pk).order_by("date").values_list("date", "value"))


@transaction.atomic
def store_assets(
    fund: Series, sizes: Sequence[Size], *, replace_all: bool = False, delete: Iterable[date] = ()
) -> AssetsChange:
    """Add or correct these, after deleting the sizes of some dates or, to replace them, of all."""
    if fund.role != Role.FUND:
        raise ValidationError({"observations": "Only a fund has assets under management."})
    check_sizes(sizes)
    lock(fund)
    before = {one.date: one for one in Assets.objects.filter(fund=fund.pk)}
    given = dict(sizes)
    removed = (before.keys() if replace_all else before.keys() & set(delete)) - given.keys()
    added = given.keys() - before.keys()
    corrected = {day for day in given.keys() - added if given[day] != before[day].value}
    _check_count(len(before) + len(added) - len(removed))

    doomed = [before[day].pk for day in removed | corrected]
    for start in range(0, len(doomed), _IDS_AT_ONCE):
        Assets.objects.filter(pk__in=doomed[start : start + _IDS_AT_ONCE]).delete()
    Assets.objects.bulk_create(
        Assets(fund_id=fund.pk, date=day, value=given[day]) for day in sorted(added | corrected)
    )
    if change := AssetsChange(len(added), len(corrected), len(removed)):
        fund.save(update_fields=["revision"])
    return change


def check_sizes(sizes: Sequence[Size]) -> None:
    """Raise BadRows, with positions in the order given."""
    _check_count(len(sizes))
    # A day's grace, for users east of the server.
    tomorrow, earliest = timezone.localdate() + timedelta(days=1), date.fromisoformat(str(EARLIEST))
    faults, seen = [], set()
    for position, (day, value) in enumerate(sizes):
        checks = (
            (day > tomorrow, "date", "this is in the future."),
            (day < earliest, "date", "this is too long ago. Is the year mistyped?"),
            (day in seen, "date", "two values for this day."),
            (not value >= SMALLEST, "value", "assets must be above zero."),
            (value >= LARGEST, "value", "this is too large to be a fund's assets."),
        )
        faults += [(position, field, f"{day}: {fault}") for bad, field, fault in checks if bad]
        seen.add(day)
    if faults:
        raise BadRows("observations", faults)


def jumps_in(sizes: Mapping[date, float]) -> list[Note]:
    """A warning where some sizes seem to be in thousands or millions and others not."""
    for (_, old), (day, new) in pairwise(sorted(sizes.items())):
        if not 1 / _JUMP < new / old < _JUMP:
            message = (
                f"The assets go from {compact(old)} to {compact(new)} on {day}. Check that all "
                "are in the same unit."
            )
            return [Note("assets_jump", message)]
    return []


def _check_count(count: int) -> None:
    if count > MAX_SIZES:
        raise ValidationError({"observations": f"A fund can have {MAX_SIZES:,} sizes."})
