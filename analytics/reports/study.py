"""A study: one fund or portfolio with every default resolved, ready to be keyed or computed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from django.utils import timezone

from analytics.core.alignment import Aligned, RiskFree, Sample
from analytics.core.allocation import WeightSet, allocate
from analytics.core.tracks import Track, converted, resample
from analytics.reports.exchange import Exchange, Leg
from analytics.reports.loading import Loader, no_data
from analytics.reports.options import Options
from portfolios.access import visible_series
from portfolios.currencies import major_unit
from portfolios.models import Holding, Portfolio, Series, SiteDefaults, User
from portfolios.periods import (
    Frequency,
    Kind,
    as_days,
    coarsest,
    period_end,
    previous_period_end,
)
from portfolios.refusal import Unanswerable

Subject = Series | Portfolio
Weight = tuple[int, float, date | None]  # fund, weight, since


@dataclass(eq=False)
class Study:
    """Its properties raise Unanswerable where the data cannot serve."""

    subject: Subject
    options: Options
    # What it holds. A fund holds itself.
    members: list[Series]
    weights: list[Weight]
    chosen_benchmark: Series | None
    risk_free: Series | None
    exchange: Exchange
    loader: Loader

    @property
    def currency(self) -> str:
        return major_unit(self.subject.currency)

    @property
    def benchmark(self) -> Series:
        if self.chosen_benchmark is None:
            detail = "No benchmark is chosen. Pick one here, or set a default in your settings."
            raise Unanswerable("no_benchmark", detail)
        return self.chosen_benchmark

    @property
    def held_now(self) -> set[int]:
        """The ids of the members in the latest set of weights."""
        return {fund for fund, _, since in self.weights if since == self.weights[-1][2]}

    @cached_property
    def routes(self) -> dict[int, tuple[Leg, ...]]:
        """The exchange rates that each series needs. The risk-free rate is never converted."""
        return {
            one.pk: self.exchange.route(one.currency, self.currency, one.name)
            for one in [*self.members, self.benchmark]
        }

    @cached_property
    def inputs(self) -> list[Series]:
        """Every series whose rows the result depends on."""
        if not self.members:
            raise Unanswerable("no_holdings", f"{self.subject.name} has no holdings yet.")
        if empty := [one for one in self.members if not one.count]:
            raise no_data(empty[0])  # a better first word than that a benchmark is missing
        rates = [leg.rate for route in self.routes.values() for leg in route]
        inputs = [*self.members, self.benchmark, *filter(None, [self.risk_free]), *rates]
        if empty := [one for one in inputs if not one.count]:
            raise no_data(empty[0])
        return inputs

    @cached_property
    def frequency(self) -> Frequency:
        compounded = [one for one in self.inputs if one.kind != Kind.YIELD]
        limit = min(compounded, key=lambda one: Frequency(one.frequency).per_year)
        finest, asked = Frequency(limit.frequency), self.options.frequency
        if asked and asked.finer_than(finest):
            detail = f"{limit.name} has only {finest} data, which cannot be made {asked}."
            raise Unanswerable("frequency_too_fine", detail)
        return asked or coarsest(Frequency.MONTHLY, finest)

    @cached_property
    def through(self) -> np.datetime64:
        """The end of the last period that is over. It moves only while data reaches that far."""
        latest = as_days([max(one.last_date for one in self.inputs if one.last_date)])
        today = as_days([timezone.localdate()])
        return min(
            previous_period_end(today, self.frequency)[0], period_end(latest, self.frequency)[0]
        )

    @property
    def settings(self) -> tuple[object, ...]:
        """All that decides the result, but for the contents of the data."""
        return (
            isinstance(self.subject, Portfolio),
            self.subject.pk,
            self.frequency.value,
            self.benchmark.pk,
            self.risk_free.pk if self.risk_free else self.options.risk_free_rate,
            self.options.span,
            self.options.errors.value,
        )

    @property
    def revisions(self) -> tuple[object, ...]:
        # The weights themselves too: they are read a moment after the portfolio's revision.
        series = [one.revision for one in self.inputs]
        return self.subject.revision, self.weights, series, str(self.through)

    @cached_property
    def aligned(self) -> Aligned:
        benchmark = self._in_currency(self.benchmark, self.frequency)
        return Aligned(self._subject_track(), [benchmark], self._risk_free())

    @cached_property
    def sample(self) -> Sample:
        return self.aligned.sample(self.options.span)

    def _in_currency(self, series: Series, frequency: Frequency) -> Track:
        def track(one: Series) -> Track:
            return self.loader.track(one, frequency, self.through)

        legs = self.routes[series.pk]
        return converted(track(series), [(track(leg.rate), leg.inverse) for leg in legs])

    def _risk_free(self) -> RiskFree:
        if self.risk_free is None:
            return self.options.risk_free_rate or 0.0
        if self.risk_free.kind == Kind.YIELD:
            return self.loader.yields(self.risk_free)
        return self.loader.track(self.risk_free, self.frequency, self.through)

    def _subject_track(self) -> Track:
        if isinstance(self.subject, Series):
            return self._in_currency(self.subject, self.frequency)
        # Rebalancing happens by the month even when the report goes by the year.
        step = self.frequency
        if step.in_months:
            rates = [leg.rate for one in self.members for leg in self.routes[one.pk]]
            held = (Frequency(one.frequency) for one in [*self.members, *rates])
            step = coarsest(Frequency.MONTHLY, *held)
        never = self.subject.rebalance == Portfolio.Rebalance.NEVER
        track = allocate(
            self.subject.name,
            [self._in_currency(one, step) for one in self.members],
            list(self._weight_sets()),
            None if never else Frequency(self.subject.rebalance),
        )
        return track if step is self.frequency else resample(track, self.frequency, self.through)

    def _weight_sets(self) -> Iterator[WeightSet]:
        place = {one.pk: index for index, one in enumerate(self.members)}
        sets: dict[date | None, np.ndarray] = defaultdict(lambda: np.zeros(len(place)))
        for fund, weight, since in self.weights:
            sets[since][place[fund]] = weight
        return (WeightSet(since, weights) for since, weights in sets.items())


def studies_of(user: User, subjects: Sequence[Subject], options: Options) -> list[Study]:
    """In a fixed number of queries. Defaults come from the subject, the user, then the site."""
    weights: dict[int, list[Weight]] = defaultdict(list)
    if portfolios := [one.pk for one in subjects if isinstance(one, Portfolio)]:
        holdings = Holding.objects.filter(portfolio__in=portfolios, weight__gt=0)
        for pk, fund, weight, since in holdings.values_list("portfolio", "fund", "weight", "since"):
            weights[pk].append((fund, weight, since))

    site = SiteDefaults.current()

    def default(subject: Subject, field: str) -> int | None:
        return next(
            filter(None, (getattr(one, field, None) for one in (subject, user, site))), None
        )

    wanted = {default(one, field) for one in subjects for field in ("benchmark_id", "risk_free_id")}
    wanted |= {fund for entries in weights.values() for fund, _, _ in entries}
    series = visible_series(user).in_bulk(wanted - {None})
    exchange, loader = Exchange(user), Loader()

    def study(subject: Subject) -> Study:
        own = weights[subject.pk] if isinstance(subject, Portfolio) else []
        if any(fund not in series for fund, _, _ in own):
            own = []  # deleted, with its funds, since the holdings were read
        held = [series[fund] for fund in dict.fromkeys(fund for fund, _, _ in own)]
        constant = options.risk_free_rate is not None
        return Study(
            subject,
            options,
            members=[subject] if isinstance(subject, Series) else held,
            weights=own,
            chosen_benchmark=options.benchmark or series.get(default(subject, "benchmark_id")),
            risk_free=None
            if constant
            else options.risk_free or series.get(default(subject, "risk_free_id")),
            exchange=exchange,
            loader=loader,
        )

    studies = [study(subject) for subject in subjects]
    for one in studies:
        with suppress(Unanswerable):
            loader.expect(one.inputs)
    return studies


def study_of(user: User, subject: Subject, options: Options) -> Study:
    return studies_of(user, [subject], options)[0]
