"""What is known so far of a table's columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.numerals import is_missing
from portfolios.readers.statements.headers import is_idle, is_net
from portfolios.readers.statements.statement import Doubt
from portfolios.readers.statements.tables import Table

CASH = ("amount", "debit", "credit")
MONEY = (
    *(*CASH, "price", "gross", "fee", "tax", "accrued_interest", "balance"),
    *("cost_basis", "market_value", "from_amount", "to_amount"),
)
NUMERIC = (*MONEY, "units", "to_units", "ratio", "exchange_rate", "cost_share", "multiplier")


@dataclass
class Columns:
    table: Table
    roles: list[str]
    # The columns on which the user has spoken.
    told: set[int] = field(default_factory=set)
    # For a column of money, the column that holds its currency.
    currencies: dict[int, int] = field(default_factory=dict)
    # The columns with the currency of the rest, and failing those, the one that the table names.
    general: list[int] = field(default_factory=list)
    usual_currency: str = ""
    # "price" or "total", if the headers show which of them a shared currency belongs to.
    currency_of: str | None = None
    # The figures show that income is stated after its tax.
    holds_taxes: bool = False
    adds_up_as_trades: bool = False
    doubts: list[Doubt] = field(default_factory=list)
    # The figures and codes that are not read.
    unused: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.headers = self.table.headers
        self.samples = [_sample(self.table.column(at)) for at in range(len(self.headers))]

    def all(self, *roles: str) -> list[int]:
        return [at for at, own in enumerate(self.roles) if own in roles]

    def one(self, role: str) -> int | None:
        return self.roles.index(role) if role in self.roles else None

    def free(self, *, idle: bool = False) -> list[int]:
        """The columns that hold something, and might yet be given a role.

        With `idle`, also those whose headers say that they hold no cash.
        """
        return [
            at
            for at in self.all("")
            if self.samples[at] and at not in self.told and at < self.table.width
            if idle or not is_idle(self.headers[at])
        ]

    def is_net(self) -> bool:
        """Whether the headers say that the amounts are after fees and taxes."""
        return any(self.roles[at] != "amount" or is_net(self.headers[at]) for at in self.all(*CASH))

    def is_unnamed(self, at: int) -> bool:
        return self.headers[at] == f"Column {at + 1}"

    def share(self, at: int, test: Callable[[str], object]) -> float:
        sample = self.samples[at]
        return sum(bool(test(cell)) for cell in sample) / len(sample) if sample else 0

    def question(self, at: int, why: str, roles: Sequence[str]) -> Doubt:
        header, example = self.headers[at], shortened(self.samples[at][0], 30)
        options = {role: role.replace("_", " ").capitalize() for role in roles}
        message = f"What does the column “{header}” hold, as in “{example}”? {why}"
        return Doubt("column_roles", "Column", message, options | {"": "Leave it out"}, header)


def _sample(cells: list[str]) -> list[str]:
    filled = [cell for cell in cells if cell]
    return [cell for cell in filled[:: len(filled) // 100 + 1] if not is_missing(cell)]
