"""A provider's new rows, merged with the stored ones. No database.

Three versions meet: what is stored, what the provider delivered last time, and what it sends now.
Where the first two differ someone changed a row by hand, and that change outlives the refresh.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from portfolios.domain.display import counted
from portfolios.domain.periods import Floats, Frequency, Ints, Kind, Mask, period_number
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.providers import ProviderError
from portfolios.services.imports.restating import (
    LEAST_RESTATEMENT,
    WIDEST_SCATTER,
    join_prices,
    steady_ratio,
)

COLUMNS = ("value", *PRICE_EXTRAS)
# Two sources of one return or yield differ by less, through rounding and revisions.
RATE_TOLERANCE = 0.001
# Day to day, the ratio of adjusted to plain closes moves by less, but for ex-dates.
RATIO_TOLERANCE = 2e-4
# Fewer changed rows than this are corrections, however short the series.
FEWEST_REPLACED = 5


class Mismatch(ProviderError):
    """The provider's rows and the stored ones cannot be parts of one history."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"{reason} Nothing was changed. Check the symbol, or connect the source with "
            "“Replace the stored rows”."
        )


@dataclass(frozen=True)
class Merged:
    rows: Rows
    delivered: Rows
    remarks: list[str] = field(default_factory=list)


def merge(stored: Rows, delivered: Rows, fresh: Rows, kind: Kind, frequency: Frequency) -> Merged:
    if not len(stored):
        return Merged(fresh, fresh)
    merger = _Merger(kind, frequency)
    mine, theirs = merger.overlap(stored, delivered)
    changed = differs(stored.take(mine), delivered.take(theirs)).sum()
    # An imported file can put every row on another footing, which is no correction.
    if not mine.size or (changed >= FEWEST_REPLACED and changed > mine.size / 2):
        merged = merger.adopt(stored, fresh)
    else:
        merged = merger.update(stored, delivered, fresh)
    deleted = delivered.take(~merger.within(delivered, stored))
    return replace(merged, rows=merged.rows.take(~merger.within(merged.rows, deleted)))


def differs(one: Rows, other: Rows) -> Mask:
    """For rows of the same periods."""
    return ~np.all([_same(getattr(one, name), getattr(other, name)) for name in COLUMNS], axis=0)


def _same(one: Floats, other: Floats) -> Mask:
    # Yahoo computes in single precision, and its last digits change from reply to reply.
    return np.isclose(one, other, rtol=LEAST_RESTATEMENT / 2, atol=0, equal_nan=True)


@dataclass(frozen=True)
class _Merger:
    kind: Kind
    frequency: Frequency

    def periods(self, rows: Rows) -> Ints:
        return period_number(rows.date, self.frequency)

    def overlap(self, one: Rows, other: Rows) -> tuple[Ints, Ints]:
        return np.intersect1d(self.periods(one), self.periods(other), return_indices=True)[1:]

    def within(self, rows: Rows, other: Rows) -> Mask:
        return np.isin(self.periods(rows), self.periods(other))

    def overlaid(self, under: Rows, over: Rows) -> Rows:
        return under.take(~self.within(under, over)).joined(over)

    def adopt(self, stored: Rows, fresh: Rows) -> Merged:
        """The provider takes over rows that came from elsewhere, but for those that stand out."""
        mine, theirs = self.overlap(stored, fresh)
        if mine.size and not self._alike(stored.value[mine], fresh.value[theirs]):
            raise Mismatch("The source’s values differ from the stored ones for the same dates.")
        restated = self.restated(stored, stored, fresh)
        joined = self._joined(restated, fresh)
        delivered = joined.take(self.within(joined, fresh))
        was, now = restated.take(mine), delivered.take(theirs)
        tolerance = WIDEST_SCATTER * now.value if self.kind is Kind.PRICE else RATE_TOLERANCE
        apart = (np.abs(was.value - now.value) > tolerance) & ~was.partial
        rows = self.overlaid(joined, _with_values(now, was.value).take(apart))
        rescaled = differs(stored, restated) & ~self.within(stored, fresh)
        remark = f"Rescaled {counted(int(rescaled.sum()), 'stored row')} to join the source’s."
        return Merged(rows, delivered, [remark] if rescaled.any() else [])

    def update(self, stored: Rows, delivered: Rows, fresh: Rows) -> Merged:
        old, new = self.overlap(delivered, fresh)
        absent = len(delivered) - old.size
        if self.kind is Kind.PRICE and absent and old.size < 2:
            raise ProviderError(
                "The reply shares too few dates with the stored prices to tell whether they were "
                "restated. Nothing was changed."
            )
        comparable = self.kind is Kind.PRICE and old.size >= FEWEST_REPLACED
        if comparable and not self._alike(delivered.value[old], fresh.value[new]):
            raise Mismatch("The source now gives other prices for this symbol than it did.")
        kept = _without_withdrawn(self.restated(delivered, delivered, fresh), old, fresh.take(new))
        latest = self._joined(kept, fresh)
        # Rows that only look new keep their digits, so that a repeat changes nothing.
        old, new = self.overlap(delivered, latest)
        unchanged = ~differs(delivered.take(old), latest.take(new))
        unchanged &= delivered.partial[old] == latest.partial[new]
        latest = self.overlaid(latest, delivered.take(old[unchanged]))

        rows = self.overlaid(latest, self._corrected(stored, delivered, latest))
        rows = self.overlaid(rows, self._added(stored, delivered, latest))
        remark = f"The last reply left out {counted(absent, 'row')} of earlier ones. None was lost."
        return Merged(rows, latest, [remark] if absent else [])

    def restated(self, rows: Rows, before: Rows, after: Rows) -> Rows:
        """`rows`, scaled as their neighbors were between `before` and `after`.

        Neighbors, and not one factor for all: a dividend that is reported late restates only
        what precedes it.
        """
        old, new = self.overlap(before, after)
        if self.kind is not Kind.PRICE or not old.size:
            return rows
        was, now = before.take(old), after.take(new)
        closes = self._factors(rows, was, now.value / was.value)
        ratios = now.adjusted_close / was.adjusted_close
        adjusted = self._factors(rows, was, ratios) if np.isfinite(ratios).any() else closes
        return replace(
            rows,
            value=rows.value * closes,
            distribution=rows.distribution * closes,
            adjusted_close=rows.adjusted_close * adjusted,
        )

    def _factors(self, rows: Rows, anchors: Rows, ratios: Floats) -> Floats:
        known = np.isfinite(ratios)
        # The median keeps a step where it is, and ignores a value that the provider corrected.
        smooth = pd.Series(ratios[known]).rolling(5, center=True, min_periods=1).median().to_numpy()
        nearest = np.searchsorted(self.periods(anchors)[known], self.periods(rows))
        factors = smooth[nearest.clip(max=smooth.size - 1)]
        return np.where(np.abs(factors - 1) < LEAST_RESTATEMENT, 1, factors)

    def _corrected(self, stored: Rows, delivered: Rows, latest: Rows) -> Rows:
        """The provider's latest rows, with each figure that was corrected by hand put back."""
        mine, theirs = self.overlap(stored, delivered)
        changed = differs(stored.take(mine), delivered.take(theirs))
        hand, was = stored.take(mine[changed]), delivered.take(theirs[changed])
        now = latest.take(self.within(latest, hand))
        # The provider may have mended these very rows, so they say nothing about restatement.
        restated = self.restated(hand, delivered.take(~self.within(delivered, hand)), latest)
        columns = {}
        for name in COLUMNS:
            own, given = getattr(restated, name), getattr(now, name)
            yields = _same(getattr(hand, name), getattr(was, name)) | _same(own, given)
            columns[name] = np.where(yields, given, own)
        return replace(now, **columns)

    def _added(self, stored: Rows, delivered: Rows, latest: Rows) -> Rows:
        """Rows that the provider had not delivered: older history, filled gaps, the latest day."""
        own = stored.take(~self.within(stored, delivered))
        restated = self.restated(own, delivered, latest)
        # A price typed since the last refresh may be from after the split already.
        nearest = latest.value[np.searchsorted(latest.date, own.date).clip(max=len(latest) - 1)]
        closer = np.abs(own.value - nearest) < np.abs(restated.value - nearest)
        current = (own.date > latest.date[-1]) | (own.date > delivered.date[-1]) & closer
        own = self.overlaid(restated, own.take(current))
        mine, theirs = self.overlap(own, latest)
        typed, now = own.take(mine), latest.take(theirs)
        kept = replace(
            _with_values(now, typed.value),
            distribution=np.where(
                np.isnan(typed.distribution), now.distribution, typed.distribution
            ),
            split=np.where(np.isnan(typed.split), now.split, typed.split),
        )
        apart = differs(kept, now) & ~typed.partial
        return own.take(~self.within(own, latest)).joined(kept.take(apart))

    def _joined(self, kept: Rows, fresh: Rows) -> Rows:
        if self.kind is not Kind.PRICE:
            return self.overlaid(kept, fresh)
        joined = join_prices(kept, fresh, self.frequency)
        jumps = any(note.code == "seam_jump" for note in joined.notes)
        if jumps and not self.within(kept, fresh).any():
            raise Mismatch("The price jumps where the stored rows and the source’s meet.")
        return joined.rows

    def _alike(self, was: Floats, now: Floats) -> bool:
        """Whether these are one series, perhaps restated."""
        if self.kind is not Kind.PRICE:
            return bool(np.median(np.abs(now - was)) <= RATE_TOLERANCE)
        ratios = now / was
        if np.median(np.abs(ratios - 1)) <= WIDEST_SCATTER:
            return True
        return ratios.size >= 3 and (
            steady_ratio(ratios) is not None
            or bool(np.median(np.abs(np.diff(np.log(ratios)))) < RATIO_TOLERANCE)
        )


def _without_withdrawn(rows: Rows, places: Ints, now: Rows) -> Rows:
    """A distribution is gone once the source neither lists it nor adjusts for it."""
    steps = np.diff(now.adjusted_close / now.value, prepend=np.nan)
    distribution = rows.distribution.copy()
    distribution[places[np.isnan(now.distribution) & (np.abs(steps) < 1e-6)]] = np.nan
    return replace(rows, distribution=distribution)


def _with_values(rows: Rows, values: Floats) -> Rows:
    """Returns are taken from the adjusted close, so that has to follow the close."""
    adjustment = np.divide(rows.adjusted_close, np.where(rows.value == 0, np.nan, rows.value))
    return replace(rows, value=values, adjusted_close=values * adjustment)
