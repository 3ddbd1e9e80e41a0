"""Any weights of some funds, measured on the one sample that all of those funds share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.figures import Figures, figures_of
from analytics.core.tracks import on_dates
from analytics.inputs.sources import AllocationSource
from analytics.inputs.study import Study
from analytics.reports.what_if.holdings import stakes_of
from portfolios.domain.periods import Floats, Frequency
from portfolios.models import Portfolio, Series


class Mixes:
    """The funds that a portfolio holds today, then the candidates."""

    def __init__(self, study: Study, candidates: Sequence[Series]) -> None:
        self.stakes = stakes_of(study)
        members = {one.pk: one for one in study.members}
        funds = [*(members[pk] for pk in self.stakes.weights), *candidates]
        self.funds = list({one.pk: one for one in funds}.values())
        self.current = np.array([self.stakes.weights.get(one.pk, 0.0) for one in self.funds])
        self._portfolio = study
        self.study = study.but(source=self._source(np.ones(len(self.funds)), Frequency.MONTHLY))

    @property
    def rebalance(self) -> Frequency:
        """Once a period, which makes a mix's beta the weighted mean. No portfolio does more."""
        return self.study.frequency if self.study.frequency.in_months else Frequency.MONTHLY

    @cached_property
    def each(self) -> list[Figures]:
        """Of each fund alone."""
        return [self.figures(alone) for alone in np.eye(len(self.funds))]

    def place(self, fund: Series) -> int:
        return [one.pk for one in self.funds].index(fund.pk)

    def figures(self, weights: Floats) -> Figures:
        return figures_of(self._sample(weights), self.study.options.errors)

    def _sample(self, weights: Floats) -> Sample:
        """Built the way a stored allocation is, so that saving the weights changes no figure."""
        aligned, shared = self.study.aligned, self.study.sample
        track = self._source(weights, self.rebalance).track(shared.frequency, self.study.through)
        returns = on_dates(track, np.append(aligned.opened[:1], aligned.ends)).returns
        rows = np.searchsorted(aligned.ends, shared.dates)
        return replace(shared, fund=returns[rows], parts=None)

    def _source(self, weights: Floats, rebalance: Frequency) -> AllocationSource:
        study = self._portfolio
        held = {
            fund: float(weight) for fund, weight in zip(self.funds, weights, strict=True) if weight
        }
        return AllocationSource(
            Portfolio(name=study.subject.name, currency=study.currency, rebalance=rebalance.value),
            list(held),
            [(fund.pk, weight, None) for fund, weight in held.items()],
            study.source.market,
        )
