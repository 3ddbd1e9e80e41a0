"""The columns of a long table: which number its series, and which are the same for all."""

import numpy as np
import pandas as pd

from portfolios.domain.periods import Days
from portfolios.readers.cells import headers
from portfolios.readers.cells.headers import Field
from portfolios.readers.cells.words import fold
from portfolios.readers.layouts.columns import Column

_MEASURES = (*headers.CLOSES, Field.ADJUSTED, Field.RETURN, Field.TOTAL_RETURN)
_SAYS_SERIES = (
    *(headers.SAYS_RETURN, headers.SAYS_PRICE, headers.SAYS_YIELD),
    *(headers.SAYS_BENCHMARK, headers.SAYS_TOTAL_RETURN, headers.RISK_FREE),
)


def identifiers(columns: list[Column], days: Days) -> dict[Column, Column]:
    """A number that is new on each row names the row. One that parts equal dates names a series."""
    day_codes = pd.factorize(days)[0]
    on_each_day = np.bincount(day_codes)
    repeats = len(days) - len(on_each_day)
    is_history = len(days) > 3 and on_each_day.max() <= len(days) / 3
    found = {}
    keys = [c for c in columns[:40] if c.field in headers.KEYS and not c.holds_values]
    for column in keys:
        if is_history and column.is_whole and len(set(column.cells)) == len(days):
            found[column] = column.left_out("numbers the rows")

    def parts_dates(column: Column) -> bool:
        codes, distinct = pd.factorize(column.cells)
        still = len(days) - len(np.unique(codes * len(days) + day_codes))
        return still <= repeats / 20 and len(distinct) <= min(len(days) / 2, 5 * on_each_day.max())

    if repeats < len(days) / 4 or any(parts_dates(c) for c in keys if c not in found):
        return found
    numeric = [column for column in columns[:40] if column.may_be_series]
    for column in numeric[:-1]:
        if column.is_named and column.is_whole and parts_dates(column):
            return found | {column: column.recast(field=Field.SYMBOL, subject="")}
    return found


def company_columns(columns: list[Column], days: Days) -> dict[Column, Column]:
    """A market's return is repeated for every company. A company's size is no series at all."""
    numeric = [column for column in columns if column.may_be_series]
    shared = [column for column in numeric if column.is_named and _is_shared(column, days)]
    if len(shared) == len(numeric):
        return {}
    found = {column: column.recast(shared=True) for column in shared}
    if any(column.field in _MEASURES for column in numeric):
        for column in numeric:
            words = fold(column.wording)
            said = column.proven or any(says.search(words) for says in _SAYS_SERIES)
            if column.field is Field.OTHER and column not in shared and not said:
                found[column] = column.left_out("describes each series")
    return found


def _is_shared(column: Column, days: Days) -> bool:
    given = np.flatnonzero(~np.isnan(column.values))
    order = given[np.argsort(days[given], kind="stable")]
    same_day = days[order[1:]] == days[order[:-1]]
    return bool(same_day.sum() >= 3 and not np.diff(column.values[order])[same_day].any())
