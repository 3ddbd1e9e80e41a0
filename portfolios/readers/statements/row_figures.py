"""The figures of a table's rows, each with its currency."""

import re
from decimal import Decimal

from portfolios.readers.cells.currencies import currency_in, currency_of
from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.numerals import PLAIN_CHARACTERS
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.statements.columns import MONEY, Columns
from portfolios.readers.statements.figures import Figures, Money, marks_of
from portfolios.readers.statements.headers import is_per_unit
from portfolios.readers.statements.records import Record, Unclear
from portfolios.readers.statements.tables import Table

_NUMERIC = (*MONEY, "units", "to_units", "ratio", "exchange_rate", "cost_share")
_RATIO = re.compile(
    r"(\d{1,6}(?:\.\d{1,9})?)(?:[ -]for[ -]| ?[:/] ?)([1-9]\d{0,5}(?:\.\d{1,9})?)", re.I
)
_RATIO_IN_WORDS = re.compile(_RATIO.pattern.replace("| ?[:/] ?", ""), re.I)
# Robinhood marks the units that are surrendered.
_GIVEN_UP = re.compile(r"^([\d.,]+)S$")


class RowFigures:
    def __init__(self, table: Table, columns: Columns, *, keeps_zeros: bool) -> None:
        self.table, self.columns, self._keeps_zeros = table, columns, keeps_zeros
        self._cash_account = [
            at for at, h in enumerate(table.headers) if fold(h) in ("cash account", "konto")
        ]
        self._header_currencies = [currency_in(header) for header in table.headers]
        self._figures: dict[int, list[Money | str | None]] = {}

    def read(self, usual_mark: str | None, decisions: Decisions) -> dict[int, str]:
        """Returns each column's decimal mark."""
        figures = {}
        for at, role in enumerate(self.columns.roles):
            if role in _NUMERIC:
                cells = self.table.column(at)
                if role == "units":
                    cells = [_GIVEN_UP.sub(r"-\1", c) if c.endswith("S") else c for c in cells]
                figures[at] = Figures(cells)
        marks = marks_of(figures, usual_mark, decisions)
        self._figures = {at: column.read(marks[at]) for at, column in figures.items()}
        return marks

    def count(self, place: int) -> int:
        return sum(isinstance(column[place], Money) for column in self._figures.values())

    def add_to(self, record: Record, place: int) -> None:
        cells, columns = record.row.cells, self.columns
        general = "" if columns.currency is None else self._currency(cells, columns.currency)
        if not general and self._cash_account:
            general = currency_in(cells[self._cash_account[0]])
        for at, column in self._figures.items():
            if (figure := column[place]) is None:
                continue
            role = columns.roles[at]
            if isinstance(figure, str):
                if role == "ratio" and (ratio := _ratio(_RATIO.fullmatch(figure))):
                    record.ratio = ratio
                elif role not in ("exchange_rate", "cost_basis", "market_value"):
                    raise Unclear(
                        f"“{shortened(figure)}” under “{self.table.headers[at]}” is not a number. "
                        "The row's cells may have shifted."
                    )
            elif role not in MONEY:
                setattr(record, role, figure.value)
            else:
                own = columns.currencies.get(at)
                currency = figure.currency or (own is not None and self._currency(cells, own))
                money = Money(figure.value, currency or self._header_currencies[at] or general)
                if role not in ("fee", "tax"):
                    setattr(record, role, money)
                elif money.value or self._keeps_zeros:
                    (record.fees if role == "fee" else record.taxes).append(money)
        if (cost := record.cost_basis) and is_per_unit(
            self.table.headers[columns.roles.index("cost_basis")]
        ):
            record.cost_basis = cost._replace(value=cost.value * (record.units or 0))
        stated = (money.currency for money in (record.amount, record.price) if money)
        record.currency = next(filter(None, stated), general)
        beyond = range(self.table.width, len(cells))
        if any(cells[at] and not columns.roles[at] for at in beyond) and self.table.grid.separator:
            raise Unclear("It has more cells than there are headers, so they may have shifted.")

    def _currency(self, cells: list[str], at: int) -> str:
        if (code := currency_of(cells[at])) is not None:
            return code
        code = cells[at].translate(PLAIN_CHARACTERS).strip("-.").upper()
        if re.fullmatch("([A-Z]{3})?", code):
            return code.replace("CAN", "CAD")
        raise Unclear(f"“{shortened(cells[at])}” under “{self.table.headers[at]}” is no currency.")


def ratio_in_words(text: str) -> Decimal | None:
    return _ratio(_RATIO_IN_WORDS.search(text))


def _ratio(match: re.Match[str] | None) -> Decimal | None:
    return Decimal(match[1]) / Decimal(match[2]) if match else None
