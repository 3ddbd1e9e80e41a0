"""What a file's closes already allow for. Counting a split or a dividend twice inflates alpha."""

from dataclasses import replace

import numpy as np

from portfolios.periods import Floats, Mask
from portfolios.readers.decisions import Decisions
from portfolios.readers.drafts import Draft
from portfolios.readers.fields import Field
from portfolios.rows import Rows


def with_adjusted_closes(draft: Draft, rows: Rows, decisions: Decisions) -> Rows:
    """Mark closes as adjusted where they already include the distributions listed with them."""
    paid = np.flatnonzero(~np.isnan(rows.distribution))
    if draft.source.adjusted or not paid.size:
        return rows
    inferred: str | None = "separate"
    # An exchange trades in cents, and adjusting rescales every close before the last ex-date.
    odd = _is_off_tick(rows.value)
    before, after = odd[: paid[-1]], odd[paid[-1] :]
    if draft.source.traded and before.size and before.mean() > 0.7:
        unsplit = np.isnan(rows.split[paid[-1] :]).all()
        inferred = "included" if after.mean() < 0.2 and unsplit else None
    question = (
        f"The closes of {draft.label} look rescaled. Do they already allow for the distributions "
        "listed beside them?"
    )
    if decisions.settle("distributions", inferred, question) == "separate":
        return rows
    decisions.note(
        "closes_adjusted", "The closes already allow for distributions, which are not added again."
    )
    return replace(rows, adjusted_close=rows.value)


def is_split_adjusted(draft: Draft, rows: Rows, decisions: Decisions) -> bool:
    """Whether the closes run on smoothly through the splits listed with them."""
    if (stated := draft.flag(Field.SPLIT_ADJUSTED)) is not None:
        return stated
    if draft.source.value is draft.source.adjusted:
        return True
    at = np.flatnonzero(~np.isnan(rows.split[1:])) + 1
    if not at.size:
        return False
    ratios = np.log(rows.split[at])
    moves = np.diff(np.log(rows.value))[at - 1]
    true_moves = np.diff(np.log(rows.adjusted_close))[at - 1]
    moves -= np.nan_to_num(true_moves)
    adjusted = bool(np.abs(moves).sum() < np.abs(moves + ratios).sum())
    if np.isnan(true_moves).all() and np.abs(ratios).max() < np.log(1.25):
        decisions.note(
            "split_unclear",
            f"The splits of {draft.label} are too small to show whether the closes allow for "
            f"them. They were taken to be {'' if adjusted else 'not '}split-adjusted.",
        )
    return adjusted


def _is_off_tick(closes: Floats) -> Mask:
    """Feeds pass prices through single precision, so 129.04 arrives as 129.039993."""
    off_cent = np.abs(closes - np.round(closes, 2)) > 2e-7 * closes
    return off_cent & (np.abs(closes - np.round(closes, 4)) > 1e-9)
