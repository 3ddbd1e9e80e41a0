"""The role of each column. Headers are the hint, the cells test it, and the user's word decides.

`hints` reads the headers, `contents` the words under them, and `arithmetic` the figures. Then
`currencies` says which currency each figure is in, and `unused` asks about what is left.
"""

from collections.abc import Mapping

from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.columns.arithmetic import fit_figures
from portfolios.readers.statements.columns.contents import recognize_words
from portfolios.readers.statements.columns.currencies import attach_currencies
from portfolios.readers.statements.columns.hints import hinted
from portfolios.readers.statements.columns.roles import Columns
from portfolios.readers.statements.columns.sample import Sample
from portfolios.readers.statements.columns.unused import review_unused
from portfolios.readers.statements.headers import OWN_EXPORTS
from portfolios.readers.statements.statement import COLUMN_ROLES, REPEATABLE_ROLES
from portfolios.readers.statements.tables import Table


def columns_of(table: Table, mapped: Mapping[str, str]) -> Columns:
    columns = hinted(table)
    _obey(columns, mapped)
    if tuple(table.headers) not in OWN_EXPORTS:
        recognize_words(columns)
        sample = Sample(columns)
        review_unused(columns, sample, fit_figures(columns, sample))
    attach_currencies(columns)
    return columns


def _obey(columns: Columns, mapped: Mapping[str, str]) -> None:
    for at, header in enumerate(columns.headers):
        if (role := mapped.get(header)) is None:
            continue
        if role and role not in COLUMN_ROLES:
            raise Unreadable(f"“{role}” is not something that the column “{header}” can hold.")
        if role != columns.roles[at] and role not in REPEATABLE_ROLES:
            columns.roles = ["" if own == role else own for own in columns.roles]
        columns.roles[at] = role
        columns.told.add(at)
