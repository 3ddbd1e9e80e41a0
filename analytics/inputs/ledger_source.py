"""A ledger as a source of returns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from django.utils import timezone

from analytics.core.ledger.book import Book
from analytics.core.ledger.growth import DailyGrowth, daily_growth
from analytics.core.ledger.holding import Security
from analytics.core.ledger.track import ledger_track
from analytics.core.tracks import Track
from analytics.inputs.market import Market
from analytics.inputs.sources import Source
from portfolios.access import visible_series
from portfolios.domain.ledger import Entry
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, Series, Transaction


class Ledgers:
    """The transactions of several ledgers, read in one query when the first is needed."""

    def __init__(self, ids: Sequence[int]) -> None:
        self._all = Transaction.objects.filter(portfolio__in=ids).order_by()
        self.funds: dict[int, set[int]] = defaultdict(set)
        self.currencies: dict[int, set[str]] = defaultdict(set)
        used = self._all.values_list("portfolio", "fund", "currency").distinct() if ids else ()
        for pk, fund, currency in used:
            self.funds[pk] |= {fund} - {None}
            self.currencies[pk].add(currency)

    @cached_property
    def entries(self) -> dict[int, list[Entry]]:
        found = defaultdict(list)
        for row in self._all.order_by("id").values_list("portfolio", *Entry._fields):
            found[row[0]].append(Entry._make(row[1:]))
        return found


class LedgerSource(Source):
    has_own_income = True

    def __init__(
        self, portfolio: Portfolio, members: list[Series], ledgers: Ledgers, market: Market
    ) -> None:
        super().__init__(portfolio.currency, members, market)
        self.portfolio, self.ledgers = portfolio, ledgers

    @cached_property
    def inputs(self) -> list[Series]:
        """Only prices can value units. A fund without any is valued at its trade prices."""
        currencies = self.ledgers.currencies[self.portfolio.pk]
        if not currencies:
            raise self._empty()
        rates = self.market.rates_for(self.members, self.currency)
        for code in sorted(currencies):
            rates += [
                leg.rate for leg in self.market.exchange.route(code, self.currency, "A transaction")
            ]
        return [*(one for one in self.members if one.kind == Kind.PRICE), *dict.fromkeys(rates)]

    @property
    def state(self) -> object:
        return [one.revision for one in self.members]

    def track(self, frequency: Frequency, through: np.datetime64) -> Track:
        return ledger_track(self.portfolio.name, self.book, self.growth, frequency, through)

    @cached_property
    def growth(self) -> DailyGrowth:
        return daily_growth(self.book)

    @cached_property
    def book(self) -> Book:
        if not (entries := self.ledgers.entries[self.portfolio.pk]):
            raise self._empty()
        if newcomers := {one.fund for one in entries} - {None, *(one.pk for one in self.members)}:
            # First traded in the moment since the ledger's funds were listed.
            self.market.loader.outdated = True
            self.members += visible_series(self.market.owner).filter(pk__in=newcomers)
        currencies = {one.currency for one in entries} | {one.currency for one in self.members}
        return Book(
            entries,
            [self._security(one) for one in self.members],
            {code: self.market.quotes(code, self.currency, "A transaction") for code in currencies},
            timezone.localdate(),
            track_cash=self.portfolio.track_cash,
        )

    def _security(self, fund: Series) -> Security:
        security = Security(fund.pk, fund.name, fund.currency)
        loaded = self.market.loader.load_if_any(fund) if fund.kind == Kind.PRICE else None
        if loaded is None or loaded.kind is not Kind.PRICE:
            return security
        return replace(
            security,
            prices=loaded.rows.labelled(loaded.frequency),
            frequency=loaded.frequency,
            split_adjusted=fund.split_adjusted,
        )

    def _empty(self) -> Unanswerable:
        return Unanswerable("no_transactions", f"{self.portfolio.name} has no transactions yet.")
