"""Read prices, returns, yields and exchange rates from the files that investors have. No Django.

Bytes become grids of cells (`formats`), grids become a table with dates down one column (`layout`),
the table is cut into a draft for each series (`drafts`), and drafts become series (`series`).
"""

import logging

from portfolios.readers.decisions import TOPICS, Decisions, OpenQuestion
from portfolios.readers.drafts import drafts_of
from portfolios.readers.formats import grids_of
from portfolios.readers.layout import chosen_tables
from portfolios.readers.limits import MAX_BYTES, MAX_VALUES
from portfolios.readers.reading import Answers, Reading, SeriesReading, Unreadable
from portfolios.readers.series import series_of

__all__ = ["MAX_BYTES", "MAX_VALUES", "TOPICS", "Answers", "Reading", "Unreadable", "read"]

logger = logging.getLogger(__name__)


def read(content: bytes | str, *, filename: str = "", answers: Answers | None = None) -> Reading:
    """Read a file's bytes or pasted text. Raises `Unreadable`, and nothing else.

    Reading stops at the first open question, so answering it may bring up another.
    """
    decisions = Decisions(answers)
    series: list[SeriesReading] = []
    try:
        tables = chosen_tables(grids_of(content, decisions), decisions)
        drafts = [draft for table in tables for draft in drafts_of(table, decisions)]
        series = series_of(drafts, filename, decisions)
    except OpenQuestion:
        pass
    except Unreadable:
        raise
    except Exception as error:
        logger.exception("The reader failed on %r", filename)
        raise Unreadable(
            "The file is laid out in a way that could not be read. Try a table with dates in one "
            "column and values in the next."
        ) from error
    skipped = sorted(decisions.skipped.values(), key=lambda row: row.line)
    return Reading(series, list(decisions.choices.values()), skipped, decisions.notes)
