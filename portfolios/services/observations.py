"""Every write of returns, prices and yields: all or nothing, and only what differs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from portfolios.domain.periods import (
    Frequency,
    Kind,
    Mask,
    as_days,
    closes_period,
    ends_unfinished,
    infer_frequency,
    period_end,
    period_number,
)
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.models import PackedRows, Series
from portfolios.models.observations import seal
from portfolios.services.row_checks import check_kind, check_rows, check_spacing
from portfolios.services.row_table import delete_rows, insert_rows

NO_ROWS = Rows.of([], [])


@dataclass(frozen=True)
class Change:
    """The difference between a series' rows before and after a write."""

    kind: Kind
    frequency: Frequency
    before: Rows
    after: Rows
    # Rows of `before` and of `after` that are the same in both.
    kept_before: Mask
    kept_after: Mask
    added: int
    corrected: int
    removed: int

    def __bool__(self) -> bool:
        return bool(self.added or self.corrected or self.removed)

    def __str__(self) -> str:
        counts = {"added": self.added, "corrected": self.corrected, "removed": self.removed}
        return ", ".join(f"{n:,} {word}" for word, n in counts.items() if n) or "no change"


def stored_rows(series: Series) -> Rows:
    packed = PackedRows.objects.filter(series_id=series.pk).first() if series.pk else None
    return Rows.unpack(packed.content) if packed else NO_ROWS


def plan_observations(
    series: Series,
    kind: Kind,
    rows: Rows,
    frequency: Frequency | None = None,
    *,
    replace_all: bool = False,
    before: Rows | None = None,
) -> Change:
    """What `store_observations` would do. Raises what it would raise, and writes nothing.

    `before` saves a query where the stored rows are at hand.
    """
    series.check_own_rows()
    check_kind(series, kind)
    held = Frequency(series.frequency) if series.frequency else None
    if replace_all or not held:
        usual = Frequency.MONTHLY if kind is Kind.RETURN else Frequency.DAILY
        frequency = frequency or infer_frequency(rows.date) or held or usual
    elif frequency not in (None, held):
        raise ValidationError(
            {"frequency": f"{series.name} is {held}, so {frequency} rows cannot be added to it."}
        )
    frequency = frequency or held
    assert frequency
    check_rows(rows, kind, frequency)
    before = stored_rows(series) if before is None else before
    given = period_number(rows.date, frequency)
    fills_in = (
        len(before) and ((rows.date >= before.date[0]) & (rows.date <= before.date[-1])).all()
    )
    if replace_all or not fills_in:
        check_spacing(rows, kind, frequency)
    rows = replace(rows, partial=rows.partial | _unfinished(rows, before, kind, frequency))
    untouched = ~np.isin(period_number(before.date, frequency), given) & (not replace_all)
    after = before.take(untouched).joined(rows)
    if (
        len(rows)
        and after.date[-1] == rows.date.max()
        and ends_unfinished(after.date, frequency, kind)
    ):
        after = replace(after, partial=np.append(after.partial[:-1], True))
    return difference(kind, frequency, before, after, comparable=frequency == held)


@transaction.atomic
def store_observations(
    series: Series,
    kind: Kind,
    rows: Rows,
    frequency: Frequency | None = None,
    *,
    replace_all: bool = False,
) -> Change:
    """Add rows and correct the periods that are there, or with `replace_all` keep only these.

    The frequency defaults to the series' own, or else to what the dates suggest.
    """
    lock(series)
    return apply_change(
        series, plan_observations(series, kind, rows, frequency, replace_all=replace_all)
    )


@transaction.atomic
def delete_observations(series: Series, dates: Iterable[date] | None = None) -> Change:
    """Delete the periods that these dates fall in, or all."""
    lock(series)
    kind = Kind(series.kind or series.kinds[0])
    frequency = Frequency(series.frequency or Frequency.MONTHLY)
    before, after = stored_rows(series), NO_ROWS
    if dates is not None:
        doomed = period_number(as_days(list(dates)), frequency)
        after = before.take(~np.isin(period_number(before.date, frequency), doomed))
    return apply_change(series, difference(kind, frequency, before, after))


def lock(series: Series) -> None:
    """Make other writers wait until this transaction ends, and catch up with earlier ones."""
    try:
        series.refresh_from_db(
            fields=[*Series.SUMMARY, *Series.BLEND_STATE, "revision"],
            from_queryset=Series.objects.select_for_update(),
        )
    except Series.DoesNotExist:
        raise ValidationError(f"{series.name} has been deleted.") from None


def _unfinished(rows: Rows, before: Rows, kind: Kind, frequency: Frequency) -> Mask:
    if kind is Kind.YIELD or frequency is Frequency.DAILY:
        return np.zeros(len(rows), bool)
    # A figure for a period that is still running must not pass for whole once it is over.
    last_weekday = np.busday_offset(period_end(rows.date, frequency), 0, roll="backward")
    unfinished = last_weekday > as_days(timezone.localdate())
    # Nor does a mid-period row become whole by being sent again.
    marked = before.take(before.partial & ~closes_period(before.date, frequency))
    for day, value in zip(marked.date, marked.value, strict=True):
        unfinished |= (rows.date == day) & (rows.value == value)
    return unfinished


def difference(
    kind: Kind, frequency: Frequency, before: Rows, after: Rows, *, comparable: bool = True
) -> Change:
    _, old, new = np.intersect1d(
        period_number(before.date, frequency) if comparable else [],
        period_number(after.date, frequency),
        assume_unique=True,
        return_indices=True,
    )
    same = before.labels(frequency)[old] == after.labels(frequency)[new]
    same &= before.partial[old] == after.partial[new]
    for name in ("value", *PRICE_EXTRAS):
        was, now = getattr(before, name)[old], getattr(after, name)[new]
        same &= (was == now) | (np.isnan(was) & np.isnan(now))
    kept_before, kept_after = np.zeros(len(before), bool), np.zeros(len(after), bool)
    kept_before[old[same]] = kept_after[new[same]] = True
    dates = after.date.copy()
    dates[kept_after] = before.date[kept_before]  # an untouched row keeps the date it came with
    return Change(
        kind,
        frequency,
        before,
        replace(after, date=dates),
        kept_before,
        kept_after,
        added=len(after) - len(new),
        corrected=int((~same).sum()),
        removed=len(before) - len(old),
    )


def apply_change(series: Series, change: Change) -> Change:
    """Write a planned change. The caller holds the series' lock."""
    series.check_own_rows()
    return write_change(series, change)


def write_change(series: Series, change: Change) -> Change:
    """The same for any series, a blend included."""
    if not change:
        return change
    stale = change.before.date[~change.kept_before]
    everything = not change.kept_before.any()
    delete_rows(series.pk, None if everything else period_end(stale, change.frequency))
    insert_rows(series.pk, change.frequency, change.after.take(~change.kept_after))
    seal(series, change.kind, change.frequency, change.after)
    return change
