"""What columns are, by how their values behave. A header is only the first guess.

Each test returns the columns that it found to be something else, by the ones that they replace.
"""

from functools import partial

from portfolios.domain.periods import Days, Ints
from portfolios.readers.decisions import Decisions
from portfolios.readers.layouts.behaviour.changes import changes
from portfolios.readers.layouts.behaviour.companies import company_columns, identifiers
from portfolios.readers.layouts.behaviour.counts import counts
from portfolios.readers.layouts.behaviour.multiples import multiples
from portfolios.readers.layouts.behaviour.ranges import trading_ranges
from portfolios.readers.layouts.behaviour.side_tables import side_tables
from portfolios.readers.layouts.behaviour.steps import Steps
from portfolios.readers.layouts.columns import Column
from portfolios.readers.layouts.long_tables import groups_of


def examined(
    columns: list[Column], days: Days, decisions: Decisions
) -> tuple[list[Column], list[Ints], list[Column]]:
    """The columns as they prove to be, the rows of each series, and what tells those apart."""
    for find in (side_tables, identifiers):
        columns = _replaced(columns, find(columns, days))
    groups, keys = groups_of([c for c in columns if not c.holds_values and not c.is_empty], days)
    steps = Steps.within(groups, days)
    for test in (partial(trading_ranges, decisions=decisions), multiples, changes, counts):
        columns = _replaced(columns, test([c for c in columns if c.may_be_series], steps))
    if len(groups) > 1:
        columns = _replaced(columns, company_columns(columns, days))
    return columns, groups, keys


def _replaced(columns: list[Column], found: dict[Column, Column]) -> list[Column]:
    return [found.get(column, column) for column in columns]
