"""What a book is made from, and the small records that its stages hand on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from portfolios.domain.ledger import INCOME, TRANSFERS, ZERO, Entry, Type
from portfolios.domain.periods import Floats, Frequency
from portfolios.domain.rows import Rows

# Less money than this is what rounding leaves behind.
DUST = 1e-7
# Value that holders receive without cash: a spin-off's units, or the discount of a rights issue.
IN_KIND = "in_kind"
# A fund's price falls by these.
PAYOUTS = INCOME | {Type.RETURN_OF_CAPITAL}


@dataclass(frozen=True, eq=False)
class Security:
    id: int
    name: str
    currency: str
    prices: Rows | None = None  # dated by their labels
    frequency: Frequency = Frequency.DAILY
    split_adjusted: bool = False
    total_return: bool = False
    fixed_price: float | None = None
    per_100: bool = False
    symbol: str = ""


@dataclass(frozen=True, eq=False)
class Account:
    """A ledger, alone or as one member of a group."""

    id: int
    name: str
    currency: str
    entries: Sequence[Entry]
    track_cash: bool = False
    holds_foreign_cash: bool = False
    borrows: bool = False
    average_cost: bool = False


class Calendar:
    def __init__(self, first: date, last: date) -> None:
        self.dates = np.arange(np.datetime64(first) - 1, np.datetime64(last) + 1)
        self.size = self.dates.size
        self._origin = first.toordinal() - 1

    def day(self, when: date) -> int:
        return when.toordinal() - self._origin

    def daily(self, amounts: Iterable["Flow | Payment"]) -> Floats:
        total = np.zeros(self.size)
        for one in amounts:
            total[one.day] += float(one.money)
        return total


@dataclass(eq=False, slots=True)
class Move:
    """A change in one account's units of one fund. Each figure is positive for what goes in."""

    day: int
    account: Account
    entry: Entry
    units: Decimal  # in today's units
    paid: Decimal = ZERO  # in cash, with the fee
    worth: Decimal = ZERO  # the market value that comes or goes without cash
    # For a transfer between two of a group's accounts, its other half.
    counterpart: "Move | None" = None

    @property
    def is_transfer(self) -> bool:
        return self.entry.type in TRANSFERS


class Payment(NamedTuple):
    """Income is positive, a fee or tax negative. `fund` is None for the account as a whole."""

    day: int
    type: str
    fund: int | None
    money: Decimal
    account: Account
    currency: str = ""


class Flow(NamedTuple):
    """Money into an account (positive) or out of it. It is `internal` if it stays in the group."""

    day: int
    money: Decimal
    account: Account
    internal: bool = False
