"""What the reader of transaction files is told, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum, auto

from portfolios.domain.ledger import Type
from portfolios.domain.notes import Note
from portfolios.readers.reading import Choice, SkippedRow

# What a column can be mapped to, besides nothing.
COLUMN_ROLES = (
    *("date", "type", "symbol", "isin", "name", "units", "price", "amount"),
    *("fee", "tax", "currency", "ratio", "external_id", "note"),
    *("cusip", "description", "gross", "accrued_interest", "exchange_rate", "account", "status"),
    *("cost_basis", "from_amount", "to_amount", "to_symbol", "to_isin", "to_name", "to_units"),
    *(
        "cost_share",
        "short",
        "market_value",
        "debit",
        "credit",
        "direction",
        "balance",
        "multiplier",
    ),
    *("strike", "expiry", "right", "market"),
)
# Those that several columns may have.
REPEATABLE_ROLES = ("fee", "tax", "currency", "note", "exchange_rate")
# What a type word can be mapped to, besides a Type.
SKIP = "skip"
# A word whose type depends on the row, as "Journal" does on its sign. An unknown word that
# is mapped to this is a trade or a transfer, by the signs in its row.
BY_ROW = "auto"


@dataclass(frozen=True)
class Mappings:
    """The user's word on a layout, which overrides what the reader would infer."""

    columns: Mapping[str, str] = field(default_factory=dict)  # header: a role, or "" for none
    types: Mapping[str, str] = field(default_factory=dict)  # type word: a Type, or SKIP
    skipped_lines: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Security:
    symbol: str = ""
    isin: str = ""
    cusip: str = ""
    name: str = ""

    @property
    def label(self) -> str:
        return self.symbol or self.isin or self.cusip or self.name


class Pending(Enum):
    """What only the holdings can tell of a line, and they may be in the ledger, not the file."""

    # Spun off from which? Until then it is a purchase at 0.
    PARENT = auto()
    # It ends a position, so it is a sale if that is long and a purchase if it is short.
    SIDE = auto()
    # It buys back what was sold short, if anything was.
    COVER = auto()
    # A change of name, which is no exchange if the units were bought under the new one.
    RENAME = auto()


@dataclass(frozen=True)
class Line:
    """One transaction, with the fields that `ledger.fields_of` allows. A row may give several."""

    line: int
    date: date
    type: Type
    security: Security | None = None
    units: Decimal | None = None
    price: Decimal | None = None
    amount: Decimal | None = None
    fee: Decimal | None = None
    ratio: Decimal | None = None
    # A split stated as a change in units, negative for a reverse one. Its ratio is then None,
    # and depends on what the ledger held.
    units_added: Decimal | None = None
    currency: str = ""
    external_id: str = ""
    note: str = ""
    to_security: Security | None = None
    to_units: Decimal | None = None
    to_amount: Decimal | None = None
    to_currency: str = ""
    cost_share: Decimal | None = None
    short: bool = False
    # What the row's total showed that the quoted price had to be multiplied by.
    scale: Decimal | None = None
    pending: Pending | None = None
    # The row's words, where they may settle what is pending.
    text: str = ""
    account: str = ""


@dataclass(frozen=True)
class Holding:
    """What the file says is held. Without a security it is cash, and `units` is the amount."""

    line: int
    security: Security | None
    # Negative for a short position.
    units: Decimal
    # What all the units are worth, and what they cost, in `currency`.
    value: Decimal | None = None
    cost: Decimal | None = None
    currency: str = ""
    account: str = ""
    day: date | None = None
    # The units are face value, and the file quotes them per 100.
    per_100: bool = False


@dataclass(frozen=True)
class JoinedRow(SkippedRow):
    """A row that gives no transaction of its own, since it is part of another row's."""


@dataclass(frozen=True)
class Unread:
    """A row that needs the user's word. With a `word`, mapping that word settles it."""

    line: int
    text: str
    reason: str
    word: str = ""


@dataclass(frozen=True)
class Doubt:
    """A question that leaves the lines provisional: they can be shown, but not stored.

    An answer on its topic settles it, or with a `column`, a mapping of that column.
    """

    topic: str
    label: str
    message: str
    options: Mapping[str, str]
    column: str = ""
    rows: tuple[Unread, ...] = ()


@dataclass(frozen=True)
class Proof:
    """How far the file's own figures bear out the reading, counted in rows."""

    # Rows that gave a transaction or a holding.
    rows: int = 0
    # Those that a total or a running balance confirms, and those that one contradicts.
    confirmed: int = 0
    contradicted: int = 0
    # Whether a running balance follows from the rows. None if the file has none.
    balanced: bool | None = None
    # The headers of the columns of figures or codes that are not used.
    unused: tuple[str, ...] = ()
    # The net cash that the rows state, in the currencies in which they were settled.
    cash: Mapping[str, Decimal] = field(default_factory=dict)


@dataclass(frozen=True)
class Statement:
    """Every row is in `lines`, `holdings`, `unread` or `skipped`. Lines are oldest first."""

    layout: str = ""  # the same for all files of one kind, so that mappings can be remembered
    columns: Mapping[str, str] = field(default_factory=dict)  # every header, and its role
    examples: Mapping[str, str] = field(default_factory=dict)  # a value under each header
    types: Mapping[str, str] = field(default_factory=dict)  # every type word; "" if unknown
    lines: list[Line] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    # What the file says is held at its end, where it says so.
    stated_positions: Mapping[Security, Decimal] = field(default_factory=dict)
    choices: list[Choice] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # The rows behind `stated_positions`. A list of holdings has these and no lines.
    holdings: list[Holding] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    proof: Proof = field(default_factory=Proof)

    @property
    def questions(self) -> list[Choice]:
        return [choice for choice in self.choices if choice.chosen is None]
