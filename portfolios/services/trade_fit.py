"""Whether some closes are those of the security that was traded."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from portfolios.domain.currencies import per_unit
from portfolios.domain.ledger import Type
from portfolios.domain.periods import Frequency
from portfolios.domain.rows import Rows
from portfolios.models import Series
from portfolios.services.exchange_rates import Exchange
from portfolios.services.imports.restating import with_split_convention
from portfolios.services.observations import stored_rows

# A trade lies between the closes around it, give or take this much.
LEEWAY = 0.03
# Statements may give the day of settlement, or of the order.
DAYS_BEFORE, DAYS_AFTER = 4, 1
# The rest may be options that were exercised, or purchases at a discount.
AGREEING = 0.75
MOST_TRADES = 200


class Trade(NamedTuple):
    date: date
    price: float
    currency: str


@dataclass(frozen=True)
class Fit:
    """Counts of trades. `ratio` is the usual close over the price, where they differ."""

    trades: int
    checked: int = 0
    agreed: int = 0
    ratio: float = 1

    @property
    def contradicted(self) -> bool:
        return self.agreed < AGREEING * self.checked

    @property
    def confirmed(self) -> bool:
        return bool(self.checked) and not self.contradicted


def trades_in(fund: Series, owner_id: int) -> list[Trade]:
    """This owner's, one a week: more would prove no more. A transfer's price is only a cost."""
    own = fund.transactions.filter(portfolio__owner=owner_id, type__in=(Type.BUY, Type.SELL))
    weekly = {
        day.toordinal() // 7: Trade(day, float(price) * (100 if fund.per_100 else 1), currency)
        for day, price, currency in own.values_list("date", "price", "currency")
        if price
    }
    return list(weekly.values())[:: len(weekly) // MOST_TRADES + 1]


def fit_of(
    trades: list[Trade],
    rows: Rows,
    currency: str,
    exchange: Exchange,
    *,
    split_adjusted: bool,
    frequency: Frequency = Frequency.DAILY,
) -> Fit:
    """A trade in another currency is converted, or is left unchecked for want of a rate."""
    if split_adjusted:
        rows = with_split_convention(rows, split_adjusted=False)
    step = 366 // frequency.per_year - 1
    rates = {code: _legs(exchange, code, currency) for code in {one.currency for one in trades}}
    ratios = []
    for trade in trades:
        day, legs = np.datetime64(trade.date), rates[trade.currency]
        first, last = rows.date.searchsorted(
            [day - DAYS_BEFORE - step, day + DAYS_AFTER + step + 1]
        )
        if first == last or legs is None or any(rate.date[0] > day for rate, _ in legs):
            continue
        price = trade.price / per_unit(trade.currency) * per_unit(currency)
        for rate, power in legs:
            price *= rate.value[rate.date.searchsorted(day, "right") - 1] ** power
        closes = rows.value[first:last]
        ratios.append(np.clip(price, closes.min(), closes.max()) / price)
    off = [ratio for ratio in ratios if abs(np.log(ratio)) > LEEWAY]
    return Fit(len(trades), len(ratios), len(ratios) - len(off), float(np.median(off or [1])))


def _legs(exchange: Exchange, source: str, target: str) -> list[tuple[Rows, int]] | None:
    if not exchange.converts(source, target):
        return None
    route = exchange.route(source, target, "A trade")
    return [(stored_rows(leg.rate), -1 if leg.inverse else 1) for leg in route]
