"""A file of any format to its grids of transactions, and the holdings that it lists."""

from dataclasses import dataclass, field

from portfolios.readers.cells.grid import Grid
from portfolios.readers.decisions import Decisions
from portfolios.readers.files.decoding import decode
from portfolios.readers.files.formats import grids_of
from portfolios.readers.limits import check_size
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.sources.ghostfolio import ghostfolio_grid
from portfolios.readers.statements.sources.ofx import is_ofx, read_ofx
from portfolios.readers.statements.statement import Holding, Proof, Unread


@dataclass(frozen=True)
class Source:
    # Without the rows that are accounted for below.
    grids: list[Grid]
    holdings: list[Holding] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    # Of the holdings alone.
    proof: Proof = field(default_factory=Proof)


def read_source(content: bytes, decisions: Decisions) -> Source:
    check_size(len(content))
    start = content[:4000].replace(b"\0", b"").decode("ascii", "ignore")
    if is_ofx(start):
        grid, positions = read_ofx(decode(content, decisions))
        return Source([grid], [Holding(0, security, n) for security, n in positions.items()])
    if start.lstrip().startswith("{"):
        text = decode(content, decisions).lstrip("\ufeff")
        if activities := ghostfolio_grid(text):
            return Source([activities])
    return Source(grids_of(content, decisions))


def is_statement_format(start: str) -> bool:
    """Whether a text is in a format that holds nothing but statements."""
    return is_ofx(start)


def lists_holdings(grids: list[Grid]) -> bool:
    return False
