"""What the import of a statement is told, and what it would do."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from portfolios.domain.currencies import major_unit
from portfolios.domain.ledger import Entry
from portfolios.domain.notes import Note
from portfolios.models import Portfolio, Series, Transaction
from portfolios.readers.reading import SkippedRow
from portfolios.readers.statements.statement import Line, Mappings, Security, Statement, Unread


@dataclass(frozen=True)
class FundChoice:
    """The user's word on a security: skip it, this fund, or else a new fund."""

    skip: bool = False
    fund: Series | None = None
    name: str = ""
    currency: str = ""


@dataclass(frozen=True)
class OpeningAnswer:
    """What was held before the statement. Without `units`, as many as are suggested."""

    skip: bool = False
    units: Decimal | None = None
    price: Decimal | None = None


@dataclass(frozen=True)
class Instructions:
    """With no `ledger`, the one called `name` is used, or created with the settings below it."""

    filename: str = ""
    ledger: Portfolio | None = None
    new_ledger: bool = False
    name: str = ""
    currency: str = ""
    benchmark: Series | None = None
    track_cash: bool = False
    mappings: Mappings = field(default_factory=Mappings)
    skip_unread: bool = False
    # Both by `Match.key`.
    funds: Mapping[str, FundChoice] = field(default_factory=dict)
    openings: Mapping[str, OpeningAnswer] = field(default_factory=dict)
    suggested_openings: bool = False
    remove_openings: bool = False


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


@dataclass
class Opening:
    """Units that may have been held before the statement. A `required` one blocks the import."""

    date: date
    reason: str
    required: bool
    suggested: Decimal | None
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
    matches: list[Match]
    rows: list[Row] = field(default_factory=list)
    before: Decimal = Decimal(0)
    # None while its opening position is open.
    after: Decimal | None = None
    opening: Opening | None = None
    # Transfers of what a split's rounded ratio leaves over.
    remainders: list[Transaction] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def match(self) -> Match:
        return self.matches[0]


@dataclass
class Plan:
    statement: Statement
    # Unsaved if the import creates it.
    ledger: Portfolio
    creates_ledger: bool
    matches: list[Match] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    positions: list[Position] = field(default_factory=list)
    # Rows that are not understood. With `skips_unread` they are among `skipped` too.
    unread: list[Unread] = field(default_factory=list)
    skips_unread: bool = False
    skipped: list[SkippedRow] = field(default_factory=list)
    joined: list[SkippedRow] = field(default_factory=list)
    # Stored opening positions that earlier trades now account for.
    doubled: list[Transaction] = field(default_factory=list)
    removed: list[Transaction] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @cached_property
    def additions(self) -> list[Transaction]:
        kept = [position for position in self.positions if not position.match.skip]
        openings = (position.opening.transaction for position in kept if position.opening)
        return [
            *filter(None, openings),
            *(row.transaction for row in self.rows if not row.known),
            *(one for position in kept for one in position.remainders),
        ]

    @property
    def known(self) -> int:
        return sum(row.known for row in self.rows)

    @property
    def span(self) -> list[date]:
        days = [row.line.date for row in self.rows]
        return [min(days), max(days)] if days else []

    @property
    def fingerprint(self) -> str:
        """Equal for two plans only if they would write the same."""
        ledger = self.ledger
        outline = [
            (ledger.pk, ledger.name, ledger.currency, ledger.benchmark_id, ledger.track_cash),
            [one.pk for one in self.removed],
            [(one.key, one.fund.pk, one.fund.name, one.fund.currency) for one in self.matches],
            [(one.fund.pk, one.name) for one in self.marks],
            [(one.entry(0), str(one.fund), str(one.to_fund)) for one in self.additions],
        ]
        return hashlib.sha256(repr(outline).encode()).hexdigest()
