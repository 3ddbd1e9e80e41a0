"""A blend's parts as one track: an allocation of their weights that is rebalanced monthly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytics.core.allocation import WeightSet, allocate
from analytics.core.blend import MONTHLY, cash_track, closing_together
from analytics.core.tracks import Track, converted
from analytics.inputs.loading import Loader
from portfolios.domain.currencies import major_unit
from portfolios.domain.periods import (
    Days,
    Frequency,
    Kind,
    as_days,
    coarsest,
    end_of_period,
    period_end,
    period_number,
)
from portfolios.domain.refusal import Unanswerable
from portfolios.models import BlendPart, Series
from portfolios.services.exchange_rates import Exchange, Leg


class BlendSource:
    """Raises Unanswerable where the parts cannot make a return."""

    def __init__(self, blend: Series, parts: Sequence[BlendPart], loader: Loader) -> None:
        self.blend, self.loader = blend, loader
        self.members = [part.series for part in parts]
        self.weights = np.array([part.weight for part in parts])
        if empty := [one for one in self.members if not one.count]:
            raise Unanswerable("no_data", f"Its part {empty[0].name} has no data yet.")
        exchange = Exchange(blend.owner)
        self.routes = [self._route(exchange, one) for one in self.members]
        self.rates = list(dict.fromkeys(leg.rate for route in self.routes for leg in route))
        self.inputs = [*self.members, *self.rates]
        loader.expect(self.inputs)

    def _route(self, exchange: Exchange, part: Series) -> tuple[Leg, ...]:
        try:
            return exchange.route(part.currency, self.blend.currency, part.name)
        except Unanswerable as refusal:
            source, target = major_unit(part.currency), major_unit(self.blend.currency)
            raise Unanswerable(
                refusal.code,
                f"Its part {part.name} is in {source}, but no {'shared ' * self.blend.shared}"
                f"{source}/{target} exchange rate is stored. Import one.",
            ) from None

    def track(self) -> Track:
        """At the finest frequency that all share. Yields suit any."""
        compounded = [one for one in self.inputs if one.kind != Kind.YIELD]
        only_cash = all(one.kind == Kind.YIELD for one in self.members)
        frequency = coarsest(
            MONTHLY if only_cash else Frequency.DAILY,
            *(Frequency(one.frequency) for one in compounded),
        )
        # Not today, or the rows would age: each report cuts off what is not over yet.
        latest = as_days([max(one.last_date for one in self.inputs if one.last_date)])
        through = period_end(latest, frequency)[0]
        loaded = [self.loader.track(one, frequency, through) for one in compounded]
        if frequency is Frequency.DAILY:
            loaded = closing_together(loaded)
        tracks = dict(zip(compounded, loaded, strict=True))
        if only_cash:
            earliest = as_days([min(one.first_date for one in self.inputs if one.first_date)])
            first, last = (period_number(day, frequency)[0] for day in (earliest, latest + 1))
            dates = end_of_period(np.arange(first, last), frequency)
        else:
            dates = np.unique(np.concatenate([track.dates for track in loaded]))
        for one in self.members:
            if one.kind == Kind.YIELD:
                yields = self.loader.yields(one)
                tracks[one] = cash_track(yields, Frequency(one.frequency), dates, frequency)
        holdings = [
            converted(tracks[one], [(tracks[leg.rate], leg.inverse) for leg in route])
            for one, route in zip(self.members, self.routes, strict=True)
        ]
        if all(holding.known_span() for holding in holdings):
            track = allocate(self.blend.name, holdings, [WeightSet(None, self.weights)], MONTHLY)
            if track.known_span():
                weekly = frequency is Frequency.WEEKLY
                return replace(track, dates=self._own_weekdays(track.dates)) if weekly else track
        spans = ", ".join(f"{one.name} {one.first_date} to {one.last_date}" for one in self.inputs)
        raise Unanswerable(
            "no_common_period", f"Its parts have no whole {frequency.unit} in common: {spans}."
        )

    def _own_weekdays(self, fridays: Days) -> Days:
        """Dated as a weekly part is, so that reports still warn of weeks that end on other days."""
        weekly = (one for one in self.inputs if one.frequency == Frequency.WEEKLY)
        own = self.loader.load(next(one for one in weekly if one.kind != Kind.YIELD)).rows.date
        _, at, source = np.intersect1d(
            fridays, period_end(own, Frequency.WEEKLY), return_indices=True
        )
        dates = fridays.copy()
        dates[at] = own[source]
        return dates
