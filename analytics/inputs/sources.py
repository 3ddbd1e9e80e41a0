"""Where a subject's returns come from. Past this point, all subjects are treated alike."""

from collections import defaultdict
from datetime import date
from functools import cached_property

import numpy as np

from analytics.core.allocation import WeightSet, allocate
from analytics.core.tracks import Track, resample
from analytics.inputs.loading import no_data
from analytics.inputs.market import Market
from analytics.inputs.memo import recall, remember
from portfolios.domain.currencies import major_unit
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, coarsest
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, Series

Weight = tuple[int, float, date | None]  # fund, weight, since


class Source:
    """A single fund, which holds itself. Portfolios are subclasses."""

    has_own_income = False

    def __init__(self, currency: str, members: list[Series], market: Market) -> None:
        self.currency = major_unit(currency)
        self.members = members
        self.market = market

    @cached_property
    def inputs(self) -> list[Series]:
        """The series whose rows it needs."""
        if empty := [one for one in self.members if not one.count]:
            raise no_data(empty[0])
        return [*self.members, *self.market.rates_for(self.members, self.currency)]

    @property
    def state(self) -> object:
        """What decides its returns besides the revisions of the subject and the inputs."""
        return None

    @property
    def held_now(self) -> set[int]:
        return {one.pk for one in self.members}

    @property
    def without_dividends(self) -> list[Series]:
        return [one for one in self.members if one.price_only]

    def track(self, frequency: Frequency, through: np.datetime64) -> Track:
        return self.market.track(self.members[0], self.currency, frequency, through)


class AllocationSource(Source):
    def __init__(
        self, portfolio: Portfolio, members: list[Series], weights: list[Weight], market: Market
    ) -> None:
        super().__init__(portfolio.currency, members, market)
        self.portfolio, self.weights = portfolio, weights

    @cached_property
    def inputs(self) -> list[Series]:
        if not self.members:
            raise Unanswerable("no_holdings", f"{self.portfolio.name} has no holdings yet.")
        return super().inputs

    @property
    def state(self) -> object:
        # The weights themselves, as they are read a moment after the portfolio's revision.
        return self.weights

    @property
    def held_now(self) -> set[int]:
        return {fund for fund, _, since in self.weights if since == self.weights[-1][2]}

    def track(self, frequency: Frequency, through: np.datetime64) -> Track:
        """Kept, since another window, period or benchmark starts from the same returns."""
        described = self.portfolio.name, self.portfolio.rebalance, self.currency, *self.weights
        revisions = ((one.pk, one.revision) for one in self.inputs)
        key = (
            "allocation",
            frequency,
            str(through),
            self.portfolio.holdings_as_of,
            *described,
            *revisions,
        )
        if (track := recall(key)) is None:
            track = self._simulate(frequency, through)
            if not self.market.loader.outdated:
                remember(key, track)
        return track

    def _simulate(self, frequency: Frequency, through: np.datetime64) -> Track:
        step = frequency
        if frequency.in_months:
            # Rebalancing happens by the month even when the report goes by the year.
            step = coarsest(Frequency.MONTHLY, *(Frequency(one.frequency) for one in self.inputs))
        place = {one.pk: index for index, one in enumerate(self.members)}
        sets: dict[date | None, np.ndarray] = defaultdict(lambda: np.zeros(len(place)))
        for fund, weight, since in self.weights:
            sets[since][place[fund]] = weight
        never = self.portfolio.rebalance == Portfolio.Rebalance.NEVER
        track = allocate(
            self.portfolio.name,
            [self.market.track(one, self.currency, step, through) for one in self.members],
            [WeightSet(since, weights) for since, weights in sets.items()],
            None if never else Frequency(self.portfolio.rebalance),
        )
        if self.portfolio.holdings_as_of and list(sets) == [None]:
            message = (
                f"{self.portfolio.name} began as the holdings of {self.portfolio.holdings_as_of}. "
                "Its history assumes today’s holdings throughout, so it is not what was earned."
            )
            track = track.noting(Note("holdings_assumed", message))
        return track if step is frequency else resample(track, frequency, through)
