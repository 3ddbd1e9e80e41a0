"""Each fund's units and prices, from the entries of all accounts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from analytics.core.ledger.closes import stored_closes
from analytics.core.ledger.income import counted_for_fund
from analytics.core.ledger.prices import Prices
from analytics.core.ledger.rates import Rate
from analytics.core.ledger.terms import PAYOUTS, Account, Calendar, Payment, Security
from analytics.core.ledger.units import Units
from portfolios.domain import ledger
from portfolios.domain.ledger import ZERO, Entry, Type


class Funds:
    def __init__(
        self,
        accounts: Sequence[Account],
        securities: Sequence[Security],
        payments: Sequence[Payment],
        rates: Mapping[str, Rate],
        calendar: Calendar,
    ) -> None:
        self._rates, self._calendar = rates, calendar
        self._entries: dict[int | None, dict[Account, list[Entry]]] = defaultdict(dict)
        for account in accounts:
            for fund, own in ledger.by_fund(account.entries).items():
                self._entries[fund][account] = own
        self._units = {one.id: Units(one, self._entries[one.id], calendar) for one in securities}
        paid = defaultdict(list)
        for payment in payments:
            paid[payment.fund].append(payment)
        # The payments of the funds that were held, each with the day on which it counts.
        self.counted = {
            fund: counted_for_fund(paid[fund], units, calendar) if units.moves else []
            for fund, units in self._units.items()
        }
        self._prices: dict[int, Prices] = {}
        self._begun: set[int] = set()

    def prices(self, fund: int) -> Prices:
        if fund not in self._prices:
            self._begun.add(fund)
            units, payouts = self._units[fund], []
            if units.security.total_return:
                rate = self._rates[units.security.currency]
                payouts = [
                    (day, float(money / held / rate.on(day)))
                    for day, money in self._handed_out(fund)
                    if (held := units.total(day - 1)) > 0
                ]
            closes = stored_closes(units, self._calendar)
            self._prices[fund] = Prices(units, closes, payouts, self._rates)
        return self._prices[fund]

    def _handed_out(self, fund: int) -> Iterator[tuple[int, Decimal]]:
        """All that closes which hold the dividends do not fall by."""
        yield from ((day, one.money) for one, day, _ in self.counted[fund] if one.type in PAYOUTS)
        as_splits = {split.date for split in self._units[fund].splits if split.ratio == 1}
        for account, entries in self._entries[fund].items():
            for entry in entries:
                if entry.type != Type.SPIN_OFF or entry.date in as_splits or not entry.to_fund:
                    continue
                # Two funds that spin each other off cannot each wait for the other's price.
                if entry.to_fund in self._prices or entry.to_fund not in self._begun:
                    child, day = self.prices(entry.to_fund), self._calendar.day(entry.date)
                    units = (entry.to_units or ZERO) * child.units.later(day, account)
                    yield day, child.worth(units, day)
