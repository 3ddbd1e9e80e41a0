"""What the import of a statement is told, by the page, the API or the command."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from portfolios.models import Portfolio, Series
from portfolios.readers.statements.statement import Mappings

KEEP, ADJUST = "keep", "adjust"
DIFFERENCES = {
    KEEP: "Leave the ledger as the transactions have it",
    ADJUST: "Add transfers on the holdings’ date, so that it matches them",
}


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
    """With no `ledger`, the one called `name` is used, or created with the settings below it.

    With `split_accounts`, those stand for a group, and with `allocation`, for an allocation.
    """

    filename: str = ""
    ledger: Portfolio | None = None
    new_ledger: bool = False
    name: str = ""
    currency: str = ""
    benchmark: Series | None = None
    track_cash: bool = False
    mappings: Mappings = field(default_factory=Mappings)
    skip_unread: bool = False
    # By `Match.key` and `Position.key`.
    funds: Mapping[str, FundChoice] = field(default_factory=dict)
    openings: Mapping[str, OpeningAnswer] = field(default_factory=dict)
    suggested_openings: bool = False
    # Takes only those suggestions that follow from the file's holdings.
    stated_openings: bool = False
    remove_openings: bool = False
    split_accounts: bool = False
    allocation: bool = False
    holdings_today: bool = False
    # One of DIFFERENCES.
    differences: str = ""
