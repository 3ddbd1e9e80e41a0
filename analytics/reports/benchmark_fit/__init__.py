"""Which stored benchmark a fund or portfolio moves with most closely."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property

import numpy as np
from django.db.models import Q

from analytics.core.alignment import FEWEST_OBSERVATIONS, SHORT_YEARS, Aligned, Sample
from analytics.core.assessment import LOW_R_SQUARED
from analytics.core.benchmark_fit import common_periods
from analytics.core.ledger.left_out import made_whole
from analytics.core.ledger.track import LedgerTrack
from analytics.core.regression import is_constant
from analytics.core.subsamples import Estimate, against, estimate, only, returns_over
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, digest
from analytics.inputs.loading import no_data
from analytics.inputs.simulated import is_simulated
from analytics.inputs.study import Study
from analytics.reports.benchmark_fit.usual import UsualBenchmark, usual_benchmark
from portfolios.access import visible_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import counted, listed, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Frequency
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Role, Series

# Benchmarks whose R² differ by less than this are as good as each other.
CLOSE_FIT = 0.01


@dataclass(frozen=True)
class Candidate:
    """`rank` is None for one that covers too little of the sample, and is measured on its own."""

    rank: int | None
    benchmark: int
    name: str
    start: date
    end: date
    figures: Estimate
    chosen: bool
    price_only: bool
    converted: bool
    simulated: bool


@dataclass(frozen=True)
class UnusableBenchmark:
    benchmark: int
    name: str
    code: str
    detail: str


@dataclass(frozen=True)
class BenchmarkFit:
    basis: Basis
    summary: str
    benchmarks: list[Candidate]
    unusable: list[UnusableBenchmark]
    usual: UsualBenchmark | None
    notes: list[Note]


class _Search(Study):
    """A study of the subject and the risk-free rate alone, with benchmarks to lay beside it."""

    @classmethod
    def of(cls, study: Study) -> "_Search":
        if not study.source.inputs:
            detail = f"{study.subject.name} holds nothing with stored prices. Import some."
            raise Unanswerable("no_data", detail)
        return cls(**{field.name: getattr(study, field.name) for field in fields(Study)})

    @property
    def benchmark_in_use(self) -> None:
        return None

    @cached_property
    def aligned(self) -> Aligned:
        at = self.frequency, self.through
        rate = self.source.market.risk_free(self.risk_free, self.options.risk_free_rate, *at)
        own = self.source.track(*at)
        if isinstance(own, LedgerTrack) and own.left_out:
            with suppress(Unanswerable):
                chosen = self.source.market.track(self.benchmark, self.currency, *at)
                own = made_whole(own, [chosen], rate, self.daily_benchmark, self.options.span)
        return Aligned(own, [], rate)

    @cached_property
    def usual(self) -> UsualBenchmark | None:
        return usual_benchmark(self)

    @cached_property
    def candidates(self) -> dict[Series, list[Series] | Unanswerable]:
        """Each with the series that it takes to use it, or why it cannot be used."""
        wanted = Q(role=Role.BENCHMARK) | Q(pk=self.usual and self.usual.benchmark)
        series = visible_series(self.source.market.user).filter(wanted)
        if self.chosen_benchmark:  # which for a shared portfolio may be private to its owner
            series |= Series.objects.get_queryset().filter(pk=self.chosen_benchmark.pk)
        return {one: self._needs(one) for one in series if one != self.subject}

    def _needs(self, benchmark: Series) -> list[Series] | Unanswerable:
        if not benchmark.count:
            return no_data(benchmark)
        if benchmark.simulated != is_simulated(self) and benchmark != self.chosen_benchmark:
            return Unanswerable("simulated_mismatch", "Simulated and real data are not compared.")
        try:
            needs = [benchmark, *self.source.market.rates_for([benchmark], self.currency)]
        except Unanswerable as refusal:
            return refusal
        for one in needs:
            if self.frequency.finer_than(Frequency(one.frequency)):
                detail = f"{one.name} has only {one.frequency} data. Choose that frequency."
                return Unanswerable("frequency_too_fine", detail)
        self.loader.expect(needs)
        return needs

    def returns_of(self, benchmark: Series) -> Floats:
        """For each period of the sample, NaN where it has none."""
        if isinstance(refusal := self.candidates[benchmark], Unanswerable):
            raise refusal
        track = self.source.market.track(benchmark, self.currency, self.frequency, self.through)
        returns = returns_over(track, self.sample)
        known = returns[~np.isnan(returns)]
        if known.size < FEWEST_OBSERVATIONS:
            detail = f"It covers fewer than three {self.frequency.unit}s of the sample."
            raise Unanswerable("no_common_period", detail)
        if is_constant(known):
            raise Unanswerable("constant_benchmark", "Its return never varies.")
        return returns

    @property
    def key(self) -> str:
        candidates = [
            (
                one.pk,
                one.revision,
                [n.revision for n in needs] if isinstance(needs, list) else needs,
            )
            for one, needs in self.candidates.items()
        ]
        chosen = [one and one.pk for one in (self.chosen_benchmark, self.risk_free)]
        options = self.options.risk_free_rate, self.options.span, self.options.errors.value
        settings = self.frequency.value, chosen, options
        return digest("benchmark-fit", settings, self.revisions, candidates, self.usual)


def benchmark_fit_key(study: Study) -> str:
    return _Search.of(study).key


def benchmark_fit(study: Study) -> BenchmarkFit:
    search = _Search.of(study)
    return cached(search, search.key, lambda: _compute(search))


def _compute(search: _Search) -> BenchmarkFit:
    sample = search.sample
    returns, unusable = {}, []
    for one in search.candidates:
        try:
            returns[one] = search.returns_of(one)
        except Unanswerable as refusal:
            unusable.append(UnusableBenchmark(one.pk, one.name, refusal.code, refusal.detail))
    covered = ~np.isnan([*returns.values()] or [sample.fund])
    common = common_periods(covered)

    measured = []
    for (one, values), own in zip(returns.items(), covered, strict=False):
        comparable = bool(own[common].all())
        part = only(against(sample, values), common if comparable else own)
        measured.append((comparable, estimate(part, search.options.errors), part, one))
    measured.sort(key=lambda row: (not row[0], row[1].r_squared is None, -(row[1].r_squared or 0)))
    ranking = [
        Candidate(
            rank=place if comparable and line.r_squared is not None else None,
            benchmark=one.pk,
            name=one.name,
            start=part.dates[0].item(),
            end=part.dates[-1].item(),
            figures=line,
            chosen=one == search.chosen_benchmark,
            price_only=one.price_only,
            converted=major_unit(one.currency) != search.currency,
            simulated=one.simulated,
        )
        for place, (comparable, line, part, one) in enumerate(measured, 1)
    ]
    shared = only(sample, common)
    return BenchmarkFit(
        basis=basis_of(search, shared),
        summary=_summary(ranking, search.frequency),
        benchmarks=ranking,
        unusable=unusable,
        usual=search.usual,
        notes=[*notes_of(search, sample), *_notes(search, shared, ranking)],
    )


def _summary(ranking: list[Candidate], frequency: Frequency) -> str:
    ranked = [(one, one.figures.r_squared or 0) for one in ranking if one.rank]
    if not ranked:
        return "No stored benchmark can be compared with it."
    best, fit = ranked[0]
    explains = f"{percent(fit, 1 if fit > 0.99 else 0)} of its ups and downs"
    if fit < LOW_R_SQUARED:
        summary = f"No ranked benchmark fits well: the closest, {best.name}, explains {explains}."
    elif len(ranked) == 1:
        summary = f"{best.name}, the only benchmark that covers the sample, explains {explains}."
    else:
        summary = f"{best.name} fits best: it explains {explains}."
        if close := [one.name for one, other in ranked[1:] if fit - other < CLOSE_FIT]:
            summary += f" About as good: {listed(close)}."
    for one, other in ranked[1:]:
        if one.chosen and fit - other >= CLOSE_FIT:
            summary += f" {one.name}, which is in use, explains {percent(other, 0)}."
    for one in ranking:
        telling = not one.rank and one.figures.n >= SHORT_YEARS * frequency.per_year
        if telling and (one.figures.r_squared or 0) > max(fit, LOW_R_SQUARED):
            theirs = percent(one.figures.r_squared, 0)
            return f"{summary} {one.name} explains {theirs}, but over a shorter sample."
    return summary


def _notes(search: _Search, shared: Sample, ranking: list[Candidate]) -> Iterator[Note]:
    unit, n, own = search.frequency.unit, shared.dates.size, search.sample.dates.size
    if n < own:
        yield Note(
            "common_sample",
            f"The ranking uses the {counted(n, unit)} that all ranked benchmarks have, out of "
            f"its {own:,}. Its overview against one of them may use more.",
        )
    if is_constant(shared.fund_excess):
        yield Note("constant_fund", "R² is undefined: its excess return never varies.")
    elif partial := [one.name for one in ranking if not one.rank]:
        yield Note(
            "shorter_sample",
            f"Not ranked, for covering too little of the sample: {listed(partial)}. Figures from "
            "other periods are not comparable.",
        )
    if bare := [one.name for one in ranking if one.price_only]:
        message = f"These may lack dividends, which would overstate alpha: {listed(bare)}."
        yield Note("price_only_benchmark", message)
    if search.usual is None:
        message = "No usual benchmark is known for its category, or its holdings have several."
        yield Note("no_usual_benchmark", message)
