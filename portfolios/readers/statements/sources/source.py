"""What a file gives, and the sheet on which a format that is no table is written out as one."""

from dataclasses import dataclass, field
from decimal import Decimal

from portfolios.readers.cells.grid import Grid, Typed, row_text
from portfolios.readers.limits import check_count
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.statement import Holding, Proof, Security, Unread
from portfolios.readers.statements.tables import Row

_HEADERS = (
    *("Date", "Type", "Symbol", "ISIN", "CUSIP", "Name", "Units", "Price", "Net amount"),
    *("Commission", "Ratio", "Cost basis", "Account", "Note"),
)
_MAX_ROWS = 200_000
# Each payment's word for money that comes in, and for money that goes out.
_BY_SIGN = {
    **dict.fromkeys(("Deposit", "Withdrawal"), ("Deposit", "Withdrawal")),
    **{word: ("Refund", word) for word in ("Fee", "Tax", "Margin interest")},
}
Cell = str | Decimal | None


@dataclass(frozen=True)
class Source:
    # Without the rows that are accounted for below.
    grids: list[Grid]
    holdings: list[Holding] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    # Of the holdings alone.
    proof: Proof = field(default_factory=Proof)


class Unfit(Exception):
    """A row needs the user's word, for the reason given."""


class Contradicted(Unfit):
    """A row's own figures disagree."""


class Sheet:
    """Gathers what becomes of each record. A cell's keyword is its header: `net_amount`."""

    def __init__(self, *own_headers: str) -> None:
        self._headers = (*_HEADERS, *own_headers)
        self._keys = [header.lower().replace(" ", "_") for header in self._headers]
        self.rows: list[tuple[int, dict[str, Cell]]] = []
        self.holdings: list[Holding] = []
        self.skipped: list[SkippedRow] = []
        self.unread: list[Unread] = []
        self.confirmed: set[int] = set()
        self.unused: list[str] = []
        self._contradicted = 0

    def add(self, line: int, word: str, security: Security | None = None, /, **cells: Cell) -> None:
        check_count(len(self.rows) + 1, _MAX_ROWS, "rows")
        self.rows.append((line, {"type": word, **(vars(security) if security else {}), **cells}))

    def pay(
        self,
        line: int,
        word: str,
        amount: Decimal,
        security: Security | None = None,
        /,
        **cells: Cell,
    ) -> None:
        """Cash alone. The word follows the sign, so that no habit has to be inferred."""
        word = _BY_SIGN.get(word, (word, word))[amount < 0]
        self.add(line, word, security, net_amount=amount, **cells)

    def hold(self, holding: Holding, *, confirmed: bool = False) -> None:
        self.holdings.append(holding)
        if confirmed:
            self.confirmed.add(holding.line)

    def skip(self, row: Row, reason: str) -> None:
        self.skipped.append(SkippedRow(row.line, reason, row_text(row.cells)))

    def ask(self, row: Row, reason: str | Unfit) -> None:
        self._contradicted += isinstance(reason, Contradicted)
        self.unread.append(Unread(row.line, row_text(row.cells), str(reason)))

    def source(self, grids: list[Grid] | None = None) -> Source:
        if self.rows or (grids is None and not self.holdings):
            rows = [[_text(cells.get(key)) for key in self._keys] for _, cells in self.rows]
            lines = [0, *(line for line, _ in self.rows)]
            grids = [Grid.of([self._headers, *rows], lines, usual_decimal="point")]
        proof = Proof(
            rows=len(self.holdings),
            confirmed=sum(holding.line in self.confirmed for holding in self.holdings),
            contradicted=self._contradicted,
            unused=tuple(dict.fromkeys(self.unused)),
        )
        return Source(grids or [], self.holdings, self.skipped, self.unread, proof)


def _text(cell: Cell) -> str:
    return Typed(f"{cell:f}") if isinstance(cell, Decimal) else cell or ""
