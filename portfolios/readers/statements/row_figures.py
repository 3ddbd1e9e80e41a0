"""The figures of a table's rows, each with its currency."""

import re
from decimal import Decimal

from portfolios.domain.ledger import Type
from portfolios.readers.cells.currencies import currency_in, currency_of
from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.numerals import PLAIN_CHARACTERS
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.statements.columns.roles import CASH, MONEY, NUMERIC, Columns
from portfolios.readers.statements.figures import Figures, Money, marks_of, without_unit
from portfolios.readers.statements.headers import is_per_unit
from portfolios.readers.statements.records import Record, Unclear
from portfolios.readers.statements.tables import Table

_RATIO = re.compile(
    r"(\d{1,6}(?:\.\d{1,9})?)(?:[ -]for[ -]| ?[:/] ?)([1-9]\d{0,5}(?:\.\d{1,9})?)", re.I
)
_RATIO_IN_WORDS = re.compile(_RATIO.pattern.replace("| ?[:/] ?", ""), re.I)
_MAY_BE_WORDS = ("exchange_rate", "cost_basis", "market_value", "balance", "multiplier")
# Robinhood marks the units that are surrendered.
_GIVEN_UP = re.compile(r"^([\d.,]+)S$")


class RowFigures:
    def __init__(self, table: Table, columns: Columns, *, keeps_zeros: bool) -> None:
        self.table, self.columns, self._keeps_zeros = table, columns, keeps_zeros
        self._cash_account = [
            at for at, h in enumerate(table.headers) if fold(h) in ("cash account", "konto")
        ]
        self._header_currencies = [currency_in(header) for header in table.headers]
        self._places: dict[tuple[str, ...], list[int]] = {
            roles: columns.all(*roles) for roles in (CASH, ("balance",))
        }
        self._figures: dict[int, list[Money | str | None]] = {}
        # For debits and credits: what makes most of the column negative, or positive.
        self._signs: dict[int, int] = {}

    def read(self, usual_mark: str | None, decisions: Decisions) -> dict[int, str]:
        """Returns each column's decimal mark."""
        figures = {}
        for at, role in enumerate(self.columns.roles):
            if role in NUMERIC:
                cells = self.table.column(at)
                if role == "units":
                    cells = [_GIVEN_UP.sub(r"-\1", c) if c.endswith("S") else c for c in cells]
                if role in ("units", "price"):
                    cells = list(map(without_unit, cells))
                figures[at] = Figures(cells)
        marks = marks_of(figures, usual_mark, decisions)
        self._figures = {at: column.read(marks[at]) for at, column in figures.items()}
        for at in self.columns.all("debit", "credit"):
            values = [one.value for one in self._figures[at] if isinstance(one, Money)]
            usual = -1 if sum((value > 0) - (value < 0) for value in values) < 0 else 1
            self._signs[at] = -usual if self.columns.roles[at] == "debit" else usual
        return marks

    def count(self, place: int) -> int:
        return sum(isinstance(column[place], Money) for column in self._figures.values())

    def add_to(self, record: Record, place: int) -> None:
        cells, columns = record.row.cells, self.columns
        general = self._general(cells)
        for at, column in self._figures.items():
            if (figure := column[place]) is None:
                continue
            role = columns.roles[at]
            if isinstance(figure, str):
                is_ratio = role == "ratio" or (role == "units" and record.meaning is Type.SPLIT)
                if is_ratio and (ratio := _ratio(_RATIO.fullmatch(figure))):
                    record.ratio = ratio
                elif role not in _MAY_BE_WORDS:
                    raise Unclear(
                        f"“{shortened(figure)}” under “{self.table.headers[at]}” is not a number. "
                        "The row's cells may have shifted."
                    )
            elif role == "exchange_rate":
                record.rates += [figure.value] * (figure.value > 0)
            elif role not in MONEY:
                setattr(record, role, figure.value)
            elif role in ("fee", "tax"):
                if figure.value or self._keeps_zeros:
                    charges = record.fees if role == "fee" else record.taxes
                    charges.append(self._money(cells, at, figure, general))
            elif role not in CASH and (figure.value or not getattr(record, role)):
                setattr(record, role, self._money(cells, at, figure, general))
        record.amount = self._sum(cells, place, CASH, general)
        if (cost := record.cost_basis) and is_per_unit(
            self.table.headers[columns.roles.index("cost_basis")]
        ):
            record.cost_basis = cost._replace(value=cost.value * (record.units or 0))
        stated = (money.currency for money in (record.amount, record.price) if money)
        record.currency = next(filter(None, stated), general)
        beyond = range(self.table.width, len(cells))
        record.overflows = bool(self.table.grid.separator) and any(
            cells[at] and not columns.roles[at] for at in beyond
        )

    def cash_and_balance(self, cells: list[str], place: int) -> tuple[Money | None, Money | None]:
        try:
            general = self._general(cells)
            return self._sum(cells, place, CASH, general), self._sum(
                cells, place, ("balance",), general
            )
        except Unclear:
            return None, None

    def _sum(
        self, cells: list[str], place: int, roles: tuple[str, ...], general: str
    ) -> Money | None:
        """An amount stands alone, or is a credit less a debit."""
        total = None
        for at in self._places[roles]:
            if isinstance(figure := self._figures[at][place], Money):
                money = self._money(cells, at, figure, general)
                if at not in self._signs:
                    return money
                value = money.value * self._signs[at] + (total.value if total else 0)
                total = Money(value, money.currency)
        return total

    def _general(self, cells: list[str]) -> str:
        general = next(filter(None, (self._currency(cells, at) for at in self.columns.general)), "")
        if not general and self._cash_account:
            general = currency_in(cells[self._cash_account[0]])
        return general or self.columns.usual_currency

    def _money(self, cells: list[str], at: int, figure: Money, general: str) -> Money:
        own = self.columns.currencies.get(at)
        currency = figure.currency or self._header_currencies[at]
        currency = currency or ("" if own is None else self._currency(cells, own))
        return Money(figure.value, currency or general)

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
