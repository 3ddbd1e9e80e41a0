"""Statistics and remarks that were typed beside a table, and have nothing to do with its dates."""

import numpy as np

from portfolios.domain.periods import Days, Mask
from portfolios.readers.cells.headers import Field
from portfolios.readers.layouts.columns import Column

_VAGUE = (Field.OTHER, Field.SUBJECT, Field.VALUE)


def side_tables(columns: list[Column], days: Days) -> dict[Column, Column]:
    """A side table fills a few rows, and is set apart by labels, a gap or the lack of a header."""
    if len(days) < 8:
        return {}
    found = {}
    main = next((c for c in columns if c.holds_values and (c.cells != "").mean() >= 0.8), None)
    labelled = np.zeros(len(days), dtype=bool)
    apart = False
    for column in columns:
        filled = column.cells != ""
        apart |= column.after_gap
        if filled.mean() >= 0.8:
            labelled, apart = np.zeros(len(days), dtype=bool), False
        elif main and filled.any():
            words = filled & ~column.numerals.numeric & ~column.numerals.missing
            unheaded = bool(main.wording) and not column.wording
            beside_labels = labelled[filled].mean() > 0.6 and (apart or column.field in _VAGUE)
            if apart or unheaded or column.is_named:
                labelled |= words & (words.sum() >= filled.sum() / 3)
            few = filled.mean() < 0.5 and (unheaded or (apart and _ends_early(filled, days)))
            if (beside_labels or few) and column.field not in (Field.DISTRIBUTION, Field.SPLIT):
                found[column] = column.left_out("beside the table")
    return found


def _ends_early(filled: Mask, days: Days) -> bool:
    """A young fund has few values too, but they run up to the latest date."""
    return bool(filled.sum() <= 2 or (days[filled].max() < days.max() and filled[:5].any()))
