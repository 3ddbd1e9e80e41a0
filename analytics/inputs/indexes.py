"""The stored indexes that a fund or portfolio might be a mix of."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.regression import is_constant
from analytics.core.style import distinct, shared_periods
from analytics.core.subsamples import returns_over
from analytics.inputs.basis import is_price_only
from analytics.inputs.simulated import is_simulated
from analytics.inputs.study import Study
from portfolios.domain.periods import Floats, Frequency, Mask
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series


class Indexes:
    """Never a blend or the fund itself, nor one that lacks the dividends which the fund has."""

    def __init__(self, study: Study) -> None:
        self._study, market = study, study.source.market
        chosen = study.chosen_benchmark
        stored = [*market.indexes, *([chosen] if chosen and not chosen.is_blend else [])]
        self._needs: dict[Series, list[Series]] = {}
        for one in filter(self._suits, dict.fromkeys(stored)):
            with suppress(Unanswerable):
                needs = [one, *market.rates_for([one], study.currency)]
                if not any(study.frequency.finer_than(Frequency(n.frequency)) for n in needs):
                    self._needs[one] = needs
                    study.loader.expect(needs)

    def _suits(self, index: Series) -> bool:
        study, subject = self._study, self._study.subject
        if not index.count or (index.price_only and not is_price_only(study)):
            return False
        if isinstance(subject, Series):
            codes = (index.symbol, subject.symbol), (index.isin, subject.isin)
            if index == subject or any(a and a.casefold() == b.casefold() for a, b in codes):
                return False
            if subject.price_only and not index.price_only:
                return False
        return index.simulated == is_simulated(study) or index == study.chosen_benchmark

    @property
    def key(self) -> list[list[str]]:
        return [[one.revision for one in needs] for needs in self._needs.values()]

    @cached_property
    def compared(self) -> tuple[list[Series], Floats, Mask]:
        """Those that cover enough of the sample, their returns over cash, and what all cover."""
        study, sample = self._study, self._study.sample
        table = np.array([self._excess(one, sample) for one in self._needs])
        table = table.reshape(-1, study.sample.dates.size)
        common, usable = shared_periods(~np.isnan(table))
        usable = usable[~is_constant(table[usable][:, common] + sample.risk_free[common])]
        series = list(self._needs)
        return [series[at] for at in usable], table[usable], common

    @property
    def distinct(self) -> int:
        """How many of them the sample can tell apart."""
        _, table, common = self.compared
        return distinct(table[:, common])

    def _excess(self, index: Series, sample: Sample) -> Floats:
        study = self._study
        try:
            track = study.source.market.track(index, study.currency, study.frequency, study.through)
        except Unanswerable:  # emptied in the last moment
            return np.full(sample.dates.size, np.nan)
        return returns_over(track, sample) - sample.risk_free
