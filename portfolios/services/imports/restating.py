"""Joining newly downloaded prices to stored ones without a false return at the seam.

A source restates its whole history after each dividend or split, so two downloads of one fund
can differ by a constant factor. Mixing them would put that factor into one period's return.
"""

from dataclasses import dataclass, replace

import numpy as np

from portfolios.domain.display import counted, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Frequency, Ints, Mask, period_number
from portfolios.domain.rows import PRICE_EXTRAS, Rows

# Less than this is the rounding of a source that computes in single precision.
LEAST_RESTATEMENT = 2e-6
# Ratios further apart than this are not one ratio seen through rounding.
WIDEST_SCATTER = 0.005
# A factor beyond this would show as a jump, so the seam itself can confirm it.
VISIBLE_FACTOR = np.log(1.2)
PLURALS = {"adjusted_close": "adjusted closes", "distribution": "distributions", "split": "splits"}


@dataclass(frozen=True)
class Joined:
    rows: Rows
    notes: list[Note]


def join_prices(stored: Rows, fresh: Rows, frequency: Frequency) -> Joined:
    """The whole series: the fresh rows, and the other stored ones restated to match them.

    Both are in date order and treat splits alike: see `with_split_convention`.
    """
    periods, fresh_periods = (period_number(rows.date, frequency) for rows in (stored, fresh))
    _, old, new = np.intersect1d(periods, fresh_periods, return_indices=True)
    uncovered = ~np.isin(periods, fresh_periods)
    # An unfinished period's price has moved since, which says nothing about restatement.
    whole = ~stored.partial[old] & ~fresh.partial[new]
    was, now = stored.take(old[whole]), fresh.take(new[whole])

    close_ratio = steady_ratio(now.value / was.value) if len(was) > 1 else None
    adjusted_ratio = _adjusted_ratio(was, now, close_ratio)
    notes: list[Note] = []
    kept = stored
    for columns, ratio, label in (
        (("value", "distribution"), close_ratio, "closes"),
        (("adjusted_close",), adjusted_ratio, "adjusted closes"),
    ):
        if ratio is None or ratio == 1:
            continue
        which = _worth_rescaling(stored, fresh, uncovered, columns[0], ratio)
        if which.any():
            kept = _scaled(kept, columns, np.where(which, ratio, 1))
            message = (
                f"The file's {label} are {ratio:.6g} times the stored ones for the same dates, as "
                f"after a dividend or a split. To keep the returns right, the {label} of the "
                f"{counted(int(which.sum()), 'stored row')} outside the file are rescaled to match."
            )
            notes.append(Note("rescaled", message))

    if kept is not stored and close_ratio and abs(abs(np.log10(close_ratio)) - 2) < 0.01:
        message = "A factor of 100 may mean pence against pounds. Check the currency."
        notes.append(Note("minor_unit", message))

    differing = np.abs(now.value / was.value - 1) > WIDEST_SCATTER
    if close_ratio is None and len(was) >= 3 and differing.mean() > 0.5:
        # These are other prices, perhaps adjusted already: the stored extras would count twice.
        notes += lost_extras(stored.take(old), fresh)
    else:
        fresh, carried = _carry_extras(stored, fresh, old, new, close_ratio or 1)
        notes += carried

    rows = kept.take(uncovered).joined(fresh)
    if close_ratio is None or adjusted_ratio is None:
        is_fresh = np.isin(period_number(rows.date, frequency), fresh_periods)
        notes += _seam_warnings(rows, is_fresh, frequency)
    return Joined(rows, notes)


def with_split_convention(rows: Rows, *, split_adjusted: bool) -> Rows:
    """Restate closes for their later splits, or take that back. The rows are the other way now."""
    splits = np.nan_to_num(rows.split, nan=1)
    later = np.append(np.cumprod(splits[::-1])[::-1][1:], 1)
    return _scaled(rows, ("value", "distribution"), 1 / later if split_adjusted else later)


def lost_extras(dropped: Rows, fresh: Rows) -> list[Note]:
    """A warning if these stored rows hold something that the fresh ones have none of."""
    lost = [PLURALS[name] for name in PRICE_EXTRAS if has(dropped, name) and not has(fresh, name)]
    if not lost:
        return []
    message = f"The stored {' and '.join(lost)} of the replaced rows are lost: the file has none."
    return [Note("extras_lost", message)]


def has(rows: Rows, column: str) -> bool:
    return not np.isnan(getattr(rows, column)).all()


def steady_ratio(ratios: Floats) -> float | None:
    """The one ratio that nearly all share, or None. A few corrected values do not hide it."""
    usual = float(np.median(ratios))
    shift = abs(usual - 1)
    scatter = float(np.quantile(np.abs(ratios / usual - 1), 0.8, method="higher"))
    if scatter > WIDEST_SCATTER or _drifts(ratios / usual):
        return None
    if shift < LEAST_RESTATEMENT:
        return 1.0
    # Rounding scatters a long overlap, but averages out over it.
    return usual if scatter < shift * np.sqrt(ratios.size) / 5 else None


def _drifts(ratios: Floats) -> bool:
    """Whether the ends differ by more than rounding, as a total return's from its price's do."""
    if ratios.size < 10:
        return False
    first, last = ratios[:5], ratios[-5:]
    noise = max(float(np.median(np.abs(np.diff(part)))) for part in (first, last, ratios))
    return bool(abs(np.median(last) - np.median(first)) > 4 * noise + 1e-4)


def _adjusted_ratio(was: Rows, now: Rows, close_ratio: float | None) -> float | None:
    ratios = now.adjusted_close / was.adjusted_close
    both = np.isfinite(ratios)
    if not both.any():
        return None if has(now, "adjusted_close") else 1.0
    if both.sum() > 1 and (ratio := steady_ratio(ratios[both])):
        return ratio
    # Too few rows to tell a correction from a restatement, but a correction moves the close too.
    adjustment = steady_ratio((ratios / (now.value / was.value))[both])
    return adjustment and adjustment * (close_ratio or 1)


def _worth_rescaling(stored: Rows, fresh: Rows, uncovered: Mask, column: str, ratio: float) -> Mask:
    """The uncovered rows, less a side that fits the file as it is.

    There the file is mending a jump in the stored rows, and rescaling would bring it back.
    """
    levels, fresh_levels = getattr(stored, column), getattr(fresh, column)
    which = uncovered & np.isfinite(levels)
    if abs(np.log(ratio)) < VISIBLE_FACTOR:
        return which
    fresh_levels = fresh_levels[np.isfinite(fresh_levels)]
    for side, nearest, edge in (
        (which & (stored.date < fresh.date[0]), -1, 0),
        (which & (stored.date > fresh.date[-1]), 0, -1),
    ):
        if side.any():
            step = np.log(levels[side][nearest] / fresh_levels[edge])
            if abs(step) < abs(step + np.log(ratio)):
                which = which & ~side
    return which


def _scaled(rows: Rows, columns: tuple[str, ...], factors: Floats) -> Rows:
    return replace(rows, **{name: getattr(rows, name) * factors for name in columns})


def _carry_extras(
    stored: Rows, fresh: Rows, old: Ints, new: Ints, close_ratio: float
) -> tuple[Rows, list[Note]]:
    """Keep what the stored rows know and the file has no column for."""
    factors = {
        # An adjusted close follows a corrected close, but not a restatement of all of them.
        "adjusted_close": fresh.value[new] / stored.value[old] / close_ratio,
        "distribution": close_ratio,
        "split": 1,
    }
    carried = {}
    for name in PRICE_EXTRAS:
        if has(stored.take(old), name) and not has(fresh, name):
            carried[name] = np.full(len(fresh), np.nan)
            carried[name][new] = getattr(stored, name)[old] * factors[name]
    if not carried:
        return fresh, []
    names = " or ".join(PLURALS[name] for name in carried)
    note = Note("extras_kept", f"The file has no {names}, so the stored ones are kept.")
    return replace(fresh, **carried), [note]


def _seam_warnings(rows: Rows, is_fresh: Mask, frequency: Frequency) -> list[Note]:
    seams = is_fresh[1:] != is_fresh[:-1]
    if not seams.any():
        return []
    closes, adjusted = np.diff(np.log(rows.value)), np.diff(np.log(rows.adjusted_close))
    moves = np.where(np.isfinite(adjusted), adjusted, closes)
    with_split = moves + np.log(np.nan_to_num(rows.split[1:], nan=1))
    moves = np.where(np.abs(with_split) < np.abs(moves), with_split, moves)
    usual = np.abs(moves[~seams])
    limit = max(6 * float(np.quantile(usual, 0.7)), 0.01) if usual.size >= 10 else VISIBLE_FACTOR
    apart = np.diff(period_number(rows.date, frequency))
    jumps = np.abs(moves) > np.minimum(limit * np.sqrt(apart), np.log(1.8))
    # Dividends only ever lift adjusted closes against closes, so a fall is a change of basis.
    rebased = adjusted - closes < -0.001
    return [
        Note(
            "seam_jump",
            f"The price moves {percent(np.expm1(moves[i]), signed=True)} from {rows.date[i]} to "
            f"{rows.date[i + 1]}, where the stored rows and the file's meet. They may be adjusted "
            "differently, and too few dates agree to tell. Import a file that overlaps the stored "
            "rows, or replace them with the whole history.",
        )
        for i in np.flatnonzero(seams & (jumps | rebased))[:2]
    ]
