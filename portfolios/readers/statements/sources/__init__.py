"""A file of any format to its grids of transactions, and the holdings that it lists."""

from portfolios.readers.decisions import Decisions
from portfolios.readers.files.decoding import decode
from portfolios.readers.files.formats import grids_of
from portfolios.readers.limits import check_size
from portfolios.readers.statements.sources.flex import is_flex, read_flex
from portfolios.readers.statements.sources.ghostfolio import ghostfolio_grid
from portfolios.readers.statements.sources.holdings import lists_holdings, read_holdings
from portfolios.readers.statements.sources.ofx import is_ofx, read_ofx
from portfolios.readers.statements.sources.qif import is_qif, read_qif
from portfolios.readers.statements.sources.source import Source

__all__ = ["Source", "is_statement_format", "lists_holdings", "read_source"]

_FORMATS = ((is_ofx, read_ofx), (is_flex, read_flex), (is_qif, read_qif))


def read_source(content: bytes, decisions: Decisions) -> Source:
    check_size(len(content))
    start = content[:4000].replace(b"\0", b"").decode("ascii", "ignore")
    for recognizes, read in _FORMATS:
        if recognizes(start):
            return read(decode(content, decisions), decisions)
    if start.lstrip().startswith("{"):
        text = decode(content, decisions).lstrip("\ufeff")
        if activities := ghostfolio_grid(text):
            return Source([activities])
    return read_holdings(grids_of(content, decisions), decisions)


def is_statement_format(start: str) -> bool:
    """Whether a text is in a format that holds nothing but statements."""
    return any(recognizes(start[:4000]) for recognizes, _ in _FORMATS)
