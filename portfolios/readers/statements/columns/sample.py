"""A sample of a table's figures, as arrays on which a hypothesis can be tried."""

from collections import Counter

import numpy as np

from portfolios.domain.ledger import CHARGES, INCOME, Type
from portfolios.domain.periods import Floats, Mask
from portfolios.readers.cells.numerals import Numerals, is_number
from portfolios.readers.statements.columns.roles import CASH, Columns
from portfolios.readers.statements.figures import shown_mark, without_unit
from portfolios.readers.statements.vocabulary import Event, Meaning, wording_of

_RUN = 100
_SIDES: dict[Meaning | None, int] = {Type.BUY: 1, Event.REINVESTMENT: 1, Type.SELL: -1}


class Sample:
    """`signed` and `sizes` hold each column of figures, with 0 for a blank."""

    def __init__(self, columns: Columns) -> None:
        table = columns.table
        numeric = [at for at in range(len(columns.roles)) if columns.share(at, _is_figure) > 0.5]
        places = {*range(len(table.rows))[:_RUN], *range(len(table.rows))[-_RUN:]}
        for at in numeric if len(table.rows) > len(places) else ():
            # A charge may be rare.
            filled = [n for n, row in enumerate(table.rows) if row.cells[at].strip("0.,-")]
            places.update(filled[:: len(filled) // 5 + 1])
        rows = [table.rows[place].cells for place in sorted(places)]
        cells = {
            at: Numerals(np.array([_figure(row[at]) for row in rows], dtype=object))
            for at in numeric
        }
        evidence = sum((column.evidence for column in cells.values()), Counter[str]())
        usual = shown_mark(evidence) or table.grid.usual_decimal or "point"
        self.signed: dict[int, Floats] = {
            at: np.nan_to_num(column.read(shown_mark(column.evidence) or usual).values)
            for at, column in cells.items()
        }
        self.sizes = {at: np.abs(values) for at, values in self.signed.items()}
        self.zeros: Floats = np.zeros(len(rows))
        # The column of the cash. A debit stands for itself and the credit.
        self.total = columns.all(*CASH)[:1]
        for at in self.total:
            self.sizes[at] = self.size(*columns.all(*CASH))

        typed = columns.all("type")
        meanings = [_meaning([row[at] for at in typed]) for row in rows]
        # 1 for a purchase, -1 for a sale, and 0 where that is not known.
        self.sides: Floats = np.array([_SIDES.get(meaning, 0) for meaning in meanings], float)
        self.trades: Mask = self.sides != 0
        if not self.trades.any():
            self.trades = np.array([one in (None, Event.TRADE) for one in meanings], bool)
        self.income: Mask = np.array([meaning in INCOME for meaning in meanings], bool)
        self.charges: Mask = np.array([meaning in CHARGES for meaning in meanings], bool)

    def size(self, *columns: int | None) -> Floats:
        """Their sum, without signs."""
        return sum((self.sizes.get(at, self.zeros) for at in columns if at is not None), self.zeros)

    def filled(self, candidates: list[int], rows: Mask | None = None) -> list[int]:
        return [
            at for at in candidates if self.size(at)[slice(None) if rows is None else rows].any()
        ]


def _figure(cell: str) -> str:
    return cell if "%" in cell else without_unit(cell)


def _is_figure(cell: str) -> bool:
    return is_number(_figure(cell))


def _meaning(cells: list[str]) -> Meaning | None:
    said = [meaning for cell in cells if (meaning := wording_of(cell).meaning)]
    return min(said, key=lambda meaning: meaning is Event.TRADE, default=None)
