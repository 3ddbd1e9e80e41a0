"""Read prices, returns, yields and exchange rates from the files that investors have. No Django.

Bytes become grids (`files`), whose text is read as numbers and dates (`cells`). Grids become a
table with dates down one column (`layouts`), and that becomes series (`histories`). Brokers' files
go from grids to transactions (`statements`).
"""

import logging

from portfolios.readers.decisions import TOPICS, Decisions, OpenQuestion
from portfolios.readers.files.formats import grids_of
from portfolios.readers.histories.raw_series import drafts_of
from portfolios.readers.histories.series import series_of
from portfolios.readers.layouts.table_choice import chosen_tables
from portfolios.readers.limits import MAX_BYTES, MAX_VALUES
from portfolios.readers.reading import Answers, Reading, SeriesReading, Unreadable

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
        decisions.refuse_unknown_columns()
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
