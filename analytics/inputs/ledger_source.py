"""A ledger, or a group of them, as a source of returns."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from django.db.models import F
from django.utils import timezone

from analytics.core.ledger.book import Book
from analytics.core.ledger.doubts import doubts_about
from analytics.core.ledger.growth import DailyGrowth, daily_growth
from analytics.core.ledger.rates import Quotes
from analytics.core.ledger.terms import PAYOUTS, Account, Security
from analytics.core.ledger.track import ledger_track
from analytics.core.ledger.unearned import YEAR
from analytics.core.tracks import Track
from analytics.inputs.market import Market
from analytics.inputs.sources import Source
from portfolios.access import visible_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.ledger import Entry
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, Series, Transaction


class Ledgers:
    """The transactions behind several portfolios, read in one query when the first is needed."""

    def __init__(self, portfolios: Sequence[Portfolio]) -> None:
        # The ledgers behind each: itself, or its members.
        self.accounts = {one.pk: [one] if one.is_ledger else [] for one in portfolios}
        if groups := [one.pk for one in portfolios if one.is_group]:
            for member in Portfolio.objects.filter(groups__in=groups).annotate(group=F("groups")):
                self.accounts[member.group].append(member)
        ids = {one.pk for own in self.accounts.values() for one in own}
        self._all = Transaction.objects.filter(portfolio__in=ids).order_by()

        funds: dict[int, set] = defaultdict(set)
        currencies: dict[int, set] = defaultdict(set)
        columns = "portfolio", "fund", "to_fund", "currency", "to_currency"
        for pk, *named in self._all.values_list(*columns).distinct() if ids else ():
            funds[pk].update(filter(None, named[:2]))
            currencies[pk].update(filter(None, named[2:]))
        self.funds: dict[int, set[int]] = {}
        self.currencies: dict[int, set[str]] = {}
        for pk, own in self.accounts.items():
            self.funds[pk] = {fund for one in own for fund in funds[one.pk]}
            self.currencies[pk] = {code for one in own for code in currencies[one.pk]}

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
        self.accounts = ledgers.accounts[portfolio.pk]

    @cached_property
    def inputs(self) -> list[Series]:
        """Only prices can value units. A fund without any is valued at its trade prices."""
        if not self.ledgers.currencies[self.portfolio.pk]:
            raise self._empty()
        rates = self.market.rates_for(self.members, self.currency)
        for code in sorted(self.currencies):
            rates += [
                leg.rate for leg in self.market.exchange.route(code, self.currency, "A transaction")
            ]
        return [*filter(_has_closes, self.members), *dict.fromkeys(rates)]

    @property
    def currencies(self) -> set[str]:
        """Those of its transactions, and those in which cash is kept."""
        keeping = [one for one in self.accounts if one.track_cash or self.portfolio.track_cash]
        return self.ledgers.currencies[self.portfolio.pk] | {one.currency for one in keeping}

    @property
    def state(self) -> object:
        return [one.revision for one in self.members], [one.revision for one in self.accounts]

    @property
    def without_dividends(self) -> list[Series]:
        """Its dividends are transactions, whatever prices leave out, unless a year brought none."""
        bare = super().without_dividends
        if not bare or self.book.days.size <= YEAR:
            return []
        return [] if any(one.type in PAYOUTS for one in self.book.payments) else bare

    def track(self, frequency: Frequency, through: np.datetime64) -> Track:
        track = ledger_track(self.portfolio.name, self.book, self.growth, frequency, through)
        return replace(track, notes=(*self.doubts, *track.notes))

    @cached_property
    def growth(self) -> DailyGrowth:
        return daily_growth(self.book)

    @cached_property
    def doubts(self) -> list[Note]:
        return [*doubts_about(self.book), *self._only_listed()]

    def _only_listed(self) -> Iterator[Note]:
        for one in self.accounts:
            if {entry.date for entry in self.ledgers.entries[one.pk]} == {one.holdings_as_of}:
                yield Note(
                    "holdings_assumed",
                    f"{one.name} has only the holdings of {one.holdings_as_of}. Its history "
                    "assumes these holdings throughout, with no trade since.",
                )

    @cached_property
    def book(self) -> Book:
        return self._book(lambda code: self.market.quotes(code, self.currency, "A transaction"))

    def unconverted_book(self) -> Book:
        """With every rate taken as 1, so only what is in one currency throughout is right."""
        return self._book(lambda code: [])

    def _book(self, quotes: Callable[[str], list[Quotes]]) -> Book:
        accounts = [self._account(one) for one in self.accounts]
        if not (entries := [entry for account in accounts for entry in account.entries]):
            raise self._empty()
        funds = {one.fund for one in entries} | {one.to_fund for one in entries}
        if newcomers := funds - {None, *(one.pk for one in self.members)}:
            # First traded in the moment since the ledger's funds were listed.
            self.market.loader.outdated = True
            self.members += visible_series(self.market.owner).filter(pk__in=newcomers)
        currencies = {one.currency for one in entries} | {one.to_currency for one in entries}
        currencies = (currencies | self.currencies | {one.currency for one in self.members}) - {""}
        currencies |= set(map(major_unit, currencies))
        return Book(
            accounts,
            [self._security(one) for one in self.members],
            {code: quotes(code) for code in currencies},
            timezone.localdate(),
        )

    def _account(self, ledger: Portfolio) -> Account:
        """What a group has switched on holds for all of its members."""
        both = ledger, self.portfolio
        return Account(
            ledger.pk,
            ledger.name,
            ledger.currency,
            self.ledgers.entries[ledger.pk],
            track_cash=any(one.track_cash for one in both),
            holds_foreign_cash=any(one.foreign_cash == Portfolio.ForeignCash.HELD for one in both),
            borrows=any(one.borrows for one in both),
            average_cost=any(one.cost_method == Portfolio.CostMethod.AVERAGE for one in both),
        )

    def _security(self, fund: Series) -> Security:
        security = Security(
            fund.pk,
            fund.name,
            fund.currency,
            fixed_price=fund.fixed_price,
            per_100=fund.per_100,
            symbol=fund.symbol,
        )
        loaded = self.market.loader.load_if_any(fund) if _has_closes(fund) else None
        if loaded is None or loaded.kind is not Kind.PRICE:
            return security
        return replace(
            security,
            prices=loaded.rows.labelled(loaded.frequency),
            frequency=loaded.frequency,
            split_adjusted=fund.split_adjusted,
            total_return=fund.total_return,
        )

    def _empty(self) -> Unanswerable:
        return Unanswerable("no_transactions", f"{self.portfolio.name} has no transactions yet.")


def _has_closes(fund: Series) -> bool:
    return fund.kind == Kind.PRICE and not fund.fixed_price
