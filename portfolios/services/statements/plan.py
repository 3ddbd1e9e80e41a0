"""What the import of a statement would do."""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from portfolios.domain.currencies import major_unit
from portfolios.domain.display import plain
from portfolios.domain.ledger import Entry
from portfolios.domain.notes import Note
from portfolios.models import Portfolio, Series, Transaction
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.statement import Line, Security, Statement, Unread
from portfolios.services.statements.instructions import Instructions

# The external id of an opening position starts with this, so that it is known later.
OPENING_ID = "opening-position:"
# And that of one which holdings state, with this.
STATED_ID = f"{OPENING_ID}stated:"


@dataclass
class Match:
    """One security of the file, and its fund, which is unsaved if the import creates it."""

    key: str
    security: Security
    currency: str
    fund: Series
    # new, chosen, remembered, isin, symbol, name, or held for a parent that only the ledger has
    by: str
    skip: bool = False

    @property
    def number(self) -> int:
        """Stands for its fund in entries, also before that is saved."""
        return self.fund.pk or -id(self.fund)

    @property
    def creates(self) -> bool:
        return self.by == "new"

    @property
    def doubtful(self) -> bool:
        """One ticker can stand for different securities on two exchanges."""
        fitting = ("", major_unit(self.fund.currency))
        return self.by == "symbol" and major_unit(self.currency) not in fitting


@dataclass
class Row:
    """A line of the file as a transaction. It is `known` if the ledger has it already."""

    line: Line
    transaction: Transaction
    match: Match | None
    to_match: Match | None = None
    known: bool = False

    @property
    def matches(self) -> list[Match]:
        return [match for match in (self.match, self.to_match) if match]

    def entry(self, position: int) -> Entry:
        fund, to_fund = (match.number if match else None for match in (self.match, self.to_match))
        return self.transaction.entry(position)._replace(fund=fund, to_fund=to_fund)


@dataclass(frozen=True)
class Mark:
    """A field of a stored fund that the import sets."""

    fund: Series
    name: str
    before: float | None
    value: float


@dataclass(frozen=True)
class Weight:
    match: Match
    weight: float


@dataclass(frozen=True)
class Stated:
    """What holdings say of one fund on a day: its units, their cost, and what one is worth."""

    day: date
    units: Decimal
    cost: Decimal | None = None
    price: Decimal | None = None
    currency: str = ""

    def agrees_with(self, held: Decimal) -> bool:
        """Holdings may show fewer places than trades do, though hardly fewer than three."""
        places = max(-int(self.units.as_tuple().exponent), 3) if self.units else 6
        return abs(held - self.units) * 2 <= Decimal(10) ** -min(places, 8)


@dataclass(frozen=True)
class Difference:
    """Units that a ledger would hold, and that neither holdings nor an opening account for."""

    account: str
    fund: Series
    held: Decimal
    stated: Stated
    # The transaction that would remove it, if there can be one.
    mend: Transaction | None

    def __str__(self) -> str:
        where = f" in {self.account}" if self.account else ""
        units = f"{plain(self.held)}, not {plain(self.stated.units)}"
        return f"{self.fund.symbol or self.fund.name}{where} ({units})"


@dataclass
class Opening:
    """Units that may have been held before the statement. A `required` one blocks the import."""

    date: date
    reason: str
    required: bool
    suggested: Decimal | None
    # Whether the suggestion follows from holdings, and then what a unit cost, if that does too.
    stated: bool = False
    cost: Decimal | None = None
    # It is taken unless there is another answer.
    preselected: bool = False
    transaction: Transaction | None = None
    settled: bool = False
    fault: str = ""

    @property
    def open(self) -> bool:
        return bool(self.fault) or (self.required and not self.settled)


@dataclass
class Position:
    """What the import does to one fund. Several securities may go into it."""

    ledger: Portfolio
    key: str
    matches: list[Match]
    rows: list[Row] = field(default_factory=list)
    before: Decimal = Decimal(0)
    # None while its opening position is open.
    after: Decimal | None = None
    opening: Opening | None = None
    # What holdings say, and what the ledger would hold on their day.
    stated: Stated | None = None
    closing: Decimal | None = None
    # Transfers of what a split's rounded ratio leaves over.
    remainders: list[Transaction] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def match(self) -> Match:
        return self.matches[0]


@dataclass
class LedgerPlan:
    """What the import does to one ledger, which is unsaved if it is created."""

    ledger: Portfolio
    creates: bool
    # Empty unless each account has a ledger.
    account: str
    # Whether its rows are the opening positions that a list of holdings stands for.
    from_list: bool = False
    matches: list[Match] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    positions: list[Position] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    # Stored opening positions that earlier trades now account for.
    doubled: list[Transaction] = field(default_factory=list)
    removed: list[Transaction] = field(default_factory=list)
    # Once it is stored: the estimated dividends that gave way to the file's own.
    replaced: list[Transaction] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    adjustments: list[Transaction] = field(default_factory=list)
    # By `Match.number`, the first day with units of a fund. Only for a ledger among several.
    held_since: dict[int, date] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def key_of(self, match: Match) -> str:
        return f"{self.account}/{match.key}" if self.account else match.key

    @cached_property
    def additions(self) -> list[Transaction]:
        kept = [position for position in self.positions if not position.match.skip]
        openings = (position.opening.transaction for position in kept if position.opening)
        return [
            *filter(None, openings),
            *(row.transaction for row in self.rows if not row.known),
            *(one for position in kept for one in position.remainders),
            *self.adjustments,
        ]

    @property
    def known(self) -> int:
        return sum(row.known for row in self.rows)


@dataclass
class Plan:
    """What the import does to a ledger, to a group's ledgers, or to an allocation."""

    statement: Statement
    told: Instructions
    # Unsaved if the import creates it.
    portfolio: Portfolio
    creates: bool
    # The day on which the file's holdings are held, or else its last.
    day: date
    ledgers: list[LedgerPlan] = field(default_factory=list)
    # An allocation's, or why it can have none.
    weights: list[Weight] = field(default_factory=list)
    fault: str = ""
    matches: list[Match] = field(default_factory=list)
    # Rows that are not understood. With `told.skip_unread` they are among `skipped` too.
    unread: list[Unread] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    joined: list[SkippedRow] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    # While it makes a new ledger: one that is very likely the same account.
    continues: Portfolio | None = None
    notes: list[Note] = field(default_factory=list)

    @property
    def is_list(self) -> bool:
        return bool(self.statement.holdings) and not self.statement.lines

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to store, nor anything to find stored."""
        checked = any(one.positions and not one.creates for one in self.ledgers)
        return not (self.rows or self.weights or self.additions or (self.is_list and checked))

    @property
    def open_rows(self) -> list[Unread]:
        return [] if self.told.skip_unread else self.unread

    @cached_property
    def rows(self) -> list[Row]:
        rows = [row for one in self.ledgers for row in one.rows]
        return sorted(rows, key=lambda row: row.line.date)

    @cached_property
    def positions(self) -> list[Position]:
        return [position for one in self.ledgers for position in one.positions]

    @cached_property
    def additions(self) -> list[Transaction]:
        return [added for one in self.ledgers for added in one.additions]

    @property
    def doubled(self) -> list[Transaction]:
        return [opening for one in self.ledgers for opening in one.doubled]

    @property
    def removed(self) -> list[Transaction]:
        return [opening for one in self.ledgers for opening in one.removed]

    @property
    def differences(self) -> list[Difference]:
        return [difference for one in self.ledgers for difference in one.differences]

    @property
    def known(self) -> int:
        return sum(one.known for one in self.ledgers)

    @property
    def span(self) -> list[date]:
        return [self.rows[0].line.date, self.rows[-1].line.date] if self.rows else []

    @property
    def fingerprint(self) -> str:
        """Equal for two plans only if they would write the same."""
        outline = [
            [
                (one.pk, one.kind, one.name, one.currency, one.benchmark_id, one.track_cash)
                for one in (self.portfolio, *(own.ledger for own in self.ledgers))
            ],
            [one.pk for one in self.removed],
            [(one.key, one.fund.pk, one.fund.name, one.fund.currency) for one in self.matches],
            [(one.fund.pk, one.name) for one in self.marks],
            [(one.match.key, one.weight) for one in self.weights],
            [len(one.additions) for one in self.ledgers],
            [(one.entry(0), str(one.fund), str(one.to_fund)) for one in self.additions],
        ]
        return hashlib.sha256(repr(outline).encode()).hexdigest()
