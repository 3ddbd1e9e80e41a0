"""Joining closes that include dividends to closes as they were traded. A series has one mark."""

from dataclasses import replace

import numpy as np

from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, period_number
from portfolios.domain.rows import Rows
from portfolios.services.imports.plan import Step

# Closes that differ by less have had no dividend taken out.
SAME_CLOSE = 2e-4


def join_footings(step: Step, stored: Rows, fresh: Rows, frequency: Frequency) -> tuple[bool, Rows]:
    """Whether the joined closes include dividends, and the file's rows to join."""
    assert step.series
    marked, given = step.series.total_return, step.found.total_return
    periods, fresh_periods = (period_number(rows.date, frequency) for rows in (stored, fresh))
    _, old, new = np.intersect1d(periods, fresh_periods, return_indices=True)
    kept = len(stored) - old.size
    agree = np.allclose(stored.value[old], fresh.value[new], rtol=SAME_CLOSE, atol=0)
    if marked == given:
        return marked, fresh
    if agree and old.size and step.found.dividends_answered:
        return given, fresh
    if agree and old.size and not kept and step.found.dividends == "unknown":
        # The same closes again, from a file that says nothing against their mark.
        return marked, fresh
    if given and (not kept or np.array_equal(stored.value, stored.adjusted_close)):
        return True, fresh
    # The latest adjusted closes are the traded ones, until the next dividend.
    if agree and old.size and (len(fresh) == old.size or given) and fresh.date[0] >= stored.date[0]:
        return marked, fresh
    if not kept:
        return given, fresh
    if marked and np.isfinite(fresh.adjusted_close).all():
        message = "The stored closes include dividends, so the file's adjusted ones are joined on."
        step.notes.append(Note("adjusted_closes_used", message))
        return True, replace(fresh, value=fresh.adjusted_close)
    total_return = marked if kept >= len(fresh) else given
    step.notes.append(mixed_closes(total_return=total_return))
    return total_return, fresh


def mixed_closes(*, total_return: bool) -> Note:
    effect = "missed where they do not" if total_return else "counted twice where they do"
    return Note(
        "mixed_closes",
        "Some of the closes include dividends and some do not. The series is marked as most of "
        f"them are, so a ledger's dividends are {effect}. Replace the rows with one whole history.",
    )
