"""The stored series that one user may draw on, in whatever currency a report needs."""

import numpy as np

from analytics.core.alignment import RiskFree
from analytics.core.ledger.rates import Quotes
from analytics.core.tracks import Track, converted
from analytics.inputs.loading import Loader
from portfolios.access import visible_series
from portfolios.domain.periods import Frequency, Kind
from portfolios.models import Benchmark, Series, User
from portfolios.services.exchange_rates import Exchange


class Market:
    """`user` is who asks, and decides what a report may search or list. The exchange rates are
    those of the subject's `owner`, so that a shared portfolio has one set of figures.
    """

    def __init__(self, user: User, owner: User | None = None, loader: Loader | None = None) -> None:
        self.user, self.owner = user, owner or user
        self.exchange = Exchange(self.owner)
        self.loader = loader or Loader()
        # What a mix may be made of. It is read once, when first needed.
        self.indexes = visible_series(user, Benchmark).unblended().filter(count__gt=0)

    def of(self, owner: User) -> "Market":
        """The same with another owner's exchange rates, sharing all that is loaded."""
        other = Market(self.user, owner, self.loader)
        other.indexes = self.indexes
        return other

    def rates_for(self, series: list[Series], currency: str) -> list[Series]:
        """The exchange rates that it takes to have these in that currency."""
        routes = (self.exchange.route(one.currency, currency, one.name) for one in series)
        return list(dict.fromkeys(leg.rate for route in routes for leg in route))

    def track(
        self, series: Series, currency: str, frequency: Frequency, through: np.datetime64
    ) -> Track:
        legs = self.exchange.route(series.currency, currency, series.name)
        rates = [(self.loader.track(leg.rate, frequency, through), leg.inverse) for leg in legs]
        return converted(self.loader.track(series, frequency, through), rates)

    def risk_free(
        self,
        rate: Series | None,
        constant: float | None,
        frequency: Frequency,
        through: np.datetime64,
    ) -> RiskFree:
        if rate is None:
            return constant or 0.0
        if rate.kind == Kind.YIELD:
            return self.loader.yields(rate)
        return self.loader.track(rate, frequency, through)

    def quotes(self, source: str, target: str, needed_by: str) -> list[Quotes]:
        """The rates that lead from one currency to the other, each the right way up."""
        found = []
        for leg in self.exchange.route(source, target, needed_by):
            loaded = self.loader.load(leg.rate)
            values = 1 / loaded.rows.value if leg.inverse else loaded.rows.value
            found.append(Quotes(leg.rate.name, loaded.rows.labels(loaded.frequency), values))
        return found
