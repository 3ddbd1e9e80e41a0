"""Exchange rates day by day."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from portfolios.domain.currencies import major_unit
from portfolios.domain.periods import Days, Floats, Ints
from portfolios.domain.refusal import Unanswerable

# A rate older than a month and ten days is stale even for monthly data.
STALE_RATE_DAYS = 41


def exact(number: float) -> Decimal:
    """The decimal that a float stands for, without the noise of arithmetic on it."""
    return Decimal(f"{number:.15g}")


def as_of(dates: Days, values: Floats, days: Days) -> tuple[Floats, Ints]:
    """The last value on or before each day and its age in days. NaN before the first."""
    known, wanted = dates.view(np.int64), days.view(np.int64)  # several times quicker than dates
    latest = np.searchsorted(known, wanted, side="right") - 1
    age = wanted - np.append(known, wanted[0])[latest]
    return np.append(values, np.nan)[latest], age


@dataclass(frozen=True, eq=False)
class Quotes:
    """A stored exchange rate, turned the way that it is needed."""

    name: str
    dates: Days
    values: Floats


class Rate:
    """Units of the ledger's currency for one unit of another, on each day."""

    def __init__(self, currency: str, legs: Sequence[Quotes], days: Days) -> None:
        self.currency, self.legs, self.days = currency, legs, days
        self.name = " and ".join(leg.name for leg in legs)
        self.scale = Decimal(1) if major_unit(currency) == currency else Decimal("0.01")
        self.values = np.full(days.size, float(self.scale))
        self.age = np.zeros(days.size, np.int64)
        for leg in legs:
            values, age = as_of(leg.dates, leg.values, days)
            self.values, self.age = self.values * values, np.maximum(self.age, age)
        self.oldest_used = (0, 0)  # the greatest age at which a transaction took it, and the day

    def on(self, day: int, *, noted: bool = True) -> Decimal:
        if not self.legs:
            return self.scale
        self.require(day)
        if noted:
            self.oldest_used = max(self.oldest_used, (int(self.age[day]), day))
        return exact(self.values[day])

    def require(self, day: int) -> None:
        for leg in self.legs:
            if leg.dates[0] > self.days[day]:
                raise Unanswerable(
                    "missing_exchange_rate",
                    f"{leg.name} is needed for {self.days[day]}, but its rates begin on "
                    f"{leg.dates[0]}. Import earlier ones.",
                )
