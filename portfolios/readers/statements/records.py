"""A row of a table with its cells understood, but not yet made into transactions."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from portfolios.domain.ledger import ZERO, Type
from portfolios.readers.cells.grid import row_text
from portfolios.readers.decisions import Decisions
from portfolios.readers.statements.figures import Money
from portfolios.readers.statements.statement import Line, Security, Unread
from portfolios.readers.statements.tables import Row
from portfolios.readers.statements.vocabulary import Meaning, Wording

OVERFLOWS = "It has more cells than there are headers, so they may have shifted."


@dataclass(eq=False, slots=True)
class Record:
    """Figures keep the signs that the file gave them."""

    row: Row
    table: int
    wording: Wording
    meaning: Meaning | None
    date: date = date.min
    security: Security | None = None
    units: Decimal | None = None
    price: Money | None = None
    amount: Money | None = None
    gross: Money | None = None
    accrued_interest: Money | None = None
    fees: list[Money] = field(default_factory=list)
    taxes: list[Money] = field(default_factory=list)
    # Charges whose sign is against that of their column, such as tax repaid on a loss.
    refunds: list[Money] = field(default_factory=list)
    rates: list[Decimal] = field(default_factory=list)
    multiplier: Decimal | None = None
    balance: Money | None = None
    ratio: Decimal | None = None
    currency: str = ""
    external_id: str = ""
    account: str = ""
    market: str = ""
    note: str = ""
    cost_basis: Money | None = None
    market_value: Money | None = None
    from_amount: Money | None = None
    to_amount: Money | None = None
    to_security: Security | None = None
    to_units: Decimal | None = None
    cost_share: Decimal | None = None
    short: bool = False
    # All that it says in words: its type, description and notes.
    text: str = ""
    # It has cells beyond the last header.
    overflows: bool = False
    # The cash that a trade moved by its total, which may be in another currency than its price.
    settled: Money | None = None

    @property
    def label(self) -> str:
        return self.security.label if self.security else ""

    @property
    def cash(self) -> Decimal:
        return self.total.value if self.total else ZERO

    @property
    def signed_units(self) -> Decimal:
        """A minus sign counts first, then the words."""
        units = self.units or ZERO
        return -units if units > 0 and self.wording.direction < 0 else units

    @property
    def moves_units(self) -> bool:
        return bool(self.units and self.label not in ("", self.currency, "Cash", "CASH"))

    @property
    def total(self) -> Money | None:
        return self.amount if self.amount and self.amount.value else self.gross or self.amount

    def line(self, kind: Type, **fields: Any) -> Line:
        usual = {"security": self.security, "currency": self.currency, "note": self.note}
        return Line(self.row.line, self.date, kind, account=self.account, **(usual | fields))


# Each record's transactions, oldest first. The first of each is the one that the row is about.
Booked = dict[Record, list[Line]]


class Unclear(Exception):
    """The row needs the user's word, for the reason given."""


class Empty(Exception):
    """The row changes nothing, for the reason given."""


class Log:
    """What became of the rows that gave no transaction, and what was assumed about the rest."""

    def __init__(self, decisions: Decisions) -> None:
        self.decisions = decisions
        self.unread: list[Unread] = []
        self.skipped: list[tuple[Row, str]] = []
        self.joined: list[tuple[Row, str]] = []
        self.remarks: dict[tuple[str, str], set[int]] = {}
        self.doubts: dict[str, list[Unread]] = {}
        # The lines that a sum or a balance bears out, and the rows that one does not.
        self.confirmed: set[int] = set()
        self.contradicted: set[Record] = set()
        # Rows whose transactions hold the cash of other rows too.
        self.joint: set[Record] = set()

    def ask(self, row: Row, reason: str, word: str = "") -> None:
        self.unread.append(Unread(row.line, row_text(row.cells), reason, word))

    def doubt(self, topic: str, row: Row, reason: str) -> str | None:
        """Returns the user's answer. One question will name all the rows of a topic."""
        self.doubts.setdefault(topic, []).append(Unread(row.line, row_text(row.cells), reason))
        return self.decisions.answer(topic)

    def confirm(self, record: Record) -> None:
        self.confirmed.add(record.row.line)

    def contradict(self, record: Record, reason: str) -> str | None:
        """The row does not add up. Returns which of its figures the user trusts."""
        if record.overflows:
            raise Unclear(OVERFLOWS)
        self.contradicted.add(record)
        if (answer := self.doubt("mismatch", record.row, reason)) == "skip":
            raise Empty("It does not add up, and you chose to skip it.")
        return answer

    def skip(self, row: Row, reason: str) -> None:
        self.skipped.append((row, reason))

    def join(self, row: Row, reason: str) -> None:
        self.joined.append((row, reason))

    def remark(self, record: Record, code: str, message: str) -> None:
        """One note will name all the lines that a remark is made of."""
        self.remarks.setdefault((code, message), set()).add(record.row.line)

    def write_notes(self) -> None:
        for (code, message), lines in self.remarks.items():
            listed = ", ".join(map(str, sorted(lines)[:8]))
            more = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
            self.decisions.note(code, f"Line{'s' * (len(lines) > 1)} {listed}{more}: {message}")
