"""Remakes a blend's rows in the transaction of whatever changes them."""

import logging
from typing import Any

import numpy as np
from django.db import Error as DatabaseFailure

from analytics.core.blend import rows_of
from analytics.inputs.blends import BlendSource
from analytics.inputs.loading import Loader
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.refusal import Unanswerable
from portfolios.domain.rows import Rows
from portfolios.models import BlendPart, Series
from portfolios.models.changes import Changes
from portfolios.services.blends import lock_blends, part_fault, store_blend
from portfolios.services.observations import NO_ROWS
from portfolios.services.row_checks import LARGEST_RETURN

logger = logging.getLogger(__name__)


def remake_blends(changes: Changes, **_: Any) -> None:
    for blend in lock_blends(changes):
        _remake(blend)


def _remake(blend: Series) -> None:
    """A blend that cannot be made is left empty, with the reason: the write may be another's."""
    parts = list(BlendPart.objects.filter(blend=blend).select_related("series"))
    held = [part for part in parts if part.weight > 0]
    inputs = [part.series for part in held]
    made, fault = (Kind.RETURN, Frequency.MONTHLY, NO_ROWS), ""
    try:
        if parts:
            if not held or any(part_fault(blend, one) for one in inputs):
                raise Unanswerable("no_data", "It may no longer use one of its parts. Edit it.")
            source = BlendSource(blend, held, Loader())
            inputs = source.inputs
            made = _rows(source)
    except Unanswerable as refusal:
        fault = refusal.detail
    except DatabaseFailure:
        raise
    except Exception:
        logger.exception("Blend %s could not be made", blend.pk)
        fault = "Something went wrong in mixing its parts. Check their data, and save it again."
    store_blend(
        blend,
        *made,
        is_blend=bool(parts),
        blend_fault=fault,
        price_only=any(part.series.price_only for part in held),
        simulated=any(one.simulated for one in inputs),
        split_adjusted=False,
        total_return=False,
    )


def _rows(source: BlendSource) -> tuple[Kind, Frequency, Rows]:
    with np.errstate(all="ignore"):
        track = source.track()
        if (track.returns > LARGEST_RETURN).any():
            raise Unanswerable("no_data", "A return of its parts is too large to be true.")
        kind, rows = rows_of(track)
    return kind, track.frequency, rows
