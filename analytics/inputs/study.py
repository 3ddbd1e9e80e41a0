"""A study: one fund or portfolio with every default resolved, ready to be keyed or computed."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache

import numpy as np
from django.utils import timezone

from analytics.core.alignment import Aligned, Sample
from analytics.core.ledger.left_out import made_whole
from analytics.core.tracks import Track
from analytics.inputs.ledger_source import Ledgers, LedgerSource
from analytics.inputs.loading import Loader, no_data
from analytics.inputs.market import Market
from analytics.inputs.options import Options
from analytics.inputs.sources import AllocationSource, Source, Weight
from portfolios.domain.periods import (
    Frequency,
    Kind,
    as_days,
    coarsest,
    period_end,
    previous_period_end,
)
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Holding, Portfolio, Series, SiteDefaults, User

Subject = Series | Portfolio
NO_BENCHMARK = "no_benchmark", "No benchmark is chosen. Pick one, or set a default in Settings."


@dataclass(eq=False)
class Study:
    """Its properties raise Unanswerable where the data cannot serve."""

    subject: Subject
    source: Source
    options: Options
    chosen_benchmark: Series | None
    risk_free: Series | None
    # Measured against these instead of a benchmark. They are never converted.
    factors: tuple[Series, ...] = ()
    # Measured against nothing.
    is_alone: bool = False

    def but(self, **changes: object) -> "Study":
        """The same with other fields, sharing all that is loaded."""
        return replace(self, **changes)  # type: ignore[arg-type]

    def alone(self) -> "Study":
        """Its frequency and its last period are then those of the subject's own data."""
        if not self.source.inputs:
            raise Unanswerable("no_data", f"No holding of {self.subject.name} has prices yet.")
        return self.but(risk_free=None, factors=(), is_alone=True)

    @property
    def currency(self) -> str:
        return self.source.currency

    @property
    def members(self) -> list[Series]:
        return self.source.members

    @property
    def loader(self) -> Loader:
        return self.source.market.loader

    @property
    def benchmark(self) -> Series:
        if self.chosen_benchmark is None:
            raise Unanswerable(*NO_BENCHMARK)
        return self.chosen_benchmark

    @property
    def benchmark_in_use(self) -> Series | None:
        return None if self.factors or self.is_alone else self.benchmark

    @cached_property
    def inputs(self) -> list[Series]:
        """Every series whose rows the result depends on."""
        inputs = [*self.source.inputs, *self.factors, *filter(None, [self.risk_free])]
        if benchmark := self.benchmark_in_use:
            inputs += [benchmark, *self.source.market.rates_for([benchmark], self.currency)]
        if empty := [one for one in inputs if not one.count]:
            raise no_data(empty[0])
        self.loader.expect(inputs)
        return inputs

    @cached_property
    def frequency(self) -> Frequency:
        compounded = [one for one in self.inputs if one.kind != Kind.YIELD]
        by_frequency = {one.frequency: one for one in reversed(compounded)}
        finest, asked = coarsest(*map(Frequency, by_frequency)), self.options.frequency
        limit = by_frequency[finest]
        if asked and asked.finer_than(finest):
            detail = f"{limit.name} has only {finest} data, which cannot be made {asked}."
            raise Unanswerable("frequency_too_fine", detail)
        return asked or coarsest(Frequency.MONTHLY, finest)

    @cached_property
    def through(self) -> np.datetime64:
        """The end of the last period that is over. It moves only while data reaches that far."""
        latest = max(one.last_date for one in self.inputs if one.last_date)
        return _last_period_over(latest, timezone.localdate(), self.frequency)

    @cached_property
    def settings(self) -> tuple[object, ...]:
        """All that decides the result, but for the contents of the data."""
        return (
            isinstance(self.subject, Portfolio),
            self.subject.pk,
            self.frequency.value,
            [one.pk for one in self.factors or [self.benchmark]],
            self.risk_free.pk if self.risk_free else self.options.risk_free_rate,
            self.options.span,
            self.options.errors.value,
        )

    @cached_property
    def revisions(self) -> str:
        series = " ".join(one.revision for one in self.inputs)
        return f"{self.subject.revision} {self.source.state} {series} {self.through}"

    @cached_property
    def aligned(self) -> Aligned:
        at = self.frequency, self.through
        yardsticks = [self.loader.track(factor, *at) for factor in self.factors]
        yardsticks = yardsticks or [self.source.market.track(self.benchmark, self.currency, *at)]
        rate = self.source.market.risk_free(self.risk_free, self.options.risk_free_rate, *at)
        own = self.source.track(*at)
        own = made_whole(
            own,
            yardsticks,
            rate,
            self.daily_benchmark,
            self.options.span,
            factors=bool(self.factors),
        )
        return Aligned(own, yardsticks, rate)

    def daily_benchmark(self) -> Track | None:
        """The benchmark day by day, if it is stored so and no factors take its place."""
        with suppress(Unanswerable):
            if not self.factors:
                at = Frequency.DAILY, self.through
                return self.source.market.track(self.benchmark, self.currency, *at)
        return None

    @cached_property
    def sample(self) -> Sample:
        return self.aligned.sample(self.options.span)


@lru_cache(maxsize=1024)
def _last_period_over(latest: date, today: date, frequency: Frequency) -> np.datetime64:
    over = previous_period_end(as_days([today]), frequency)[0]
    return min(over, period_end(as_days([latest]), frequency)[0])


def studies_of(user: User, subjects: Sequence[Subject], options: Options) -> list[Study]:
    """In a fixed number of queries. Defaults come from the subject, the user, then the site.

    For a portfolio that is shared with the user, they are its owner's.
    """
    portfolios = [one for one in subjects if isinstance(one, Portfolio)]
    weights = _weights([one.pk for one in portfolios if not one.has_money])
    ledgers = Ledgers([one for one in portfolios if one.has_money])
    held = {pk: sorted(funds) for pk, funds in ledgers.funds.items()}
    held |= {pk: list(dict.fromkeys(fund for fund, *_ in rows)) for pk, rows in weights.items()}
    site, own = SiteDefaults.current(), Market(user)
    owners = {user.pk: user} | User.objects.in_bulk(
        {one.owner_id for one in portfolios} - {user.pk}
    )
    markets = {pk: own.of(owner) for pk, owner in owners.items()}

    def market_of(subject: Subject) -> Market:
        return markets[subject.owner_id if isinstance(subject, Portfolio) else user.pk]

    def default(subject: Subject, field: str) -> int | None:
        holders = subject, market_of(subject).owner, site
        return next(filter(None, (getattr(one, field) for one in holders)), None)

    wanted = {default(one, field) for one in subjects for field in ("benchmark_id", "risk_free_id")}
    # Each of these references was checked against its owner when it was stored.
    series = Series.objects.in_bulk(wanted.union(*held.values()) - {None})

    def source(subject: Subject) -> Source:
        market = market_of(subject)
        if isinstance(subject, Series):
            return Source(subject.currency, [subject], market)
        funds = held.get(subject.pk, [])
        # A fund can be missing only if the portfolio let go of it in the last moment.
        members = [series[pk] for pk in funds] if series.keys() >= set(funds) else []
        if subject.has_money:
            return LedgerSource(subject, members, ledgers, market)
        return AllocationSource(subject, members, weights.get(subject.pk, []), market)

    studies = []
    for subject in subjects:
        benchmark = options.benchmark or series.get(default(subject, "benchmark_id"))
        risk_free = options.risk_free or series.get(default(subject, "risk_free_id"))
        if options.risk_free_rate is not None:
            risk_free = None
        studies.append(study := Study(subject, source(subject), options, benchmark, risk_free))
        with suppress(Unanswerable):
            own.loader.expect(study.source.inputs)
            own.loader.expect(study.inputs)
    return studies


def study_of(user: User, subject: Subject, options: Options) -> Study:
    return studies_of(user, [subject], options)[0]


def _weights(portfolios: list[int]) -> dict[int, list[Weight]]:
    weights: dict[int, list[Weight]] = defaultdict(list)
    holdings = Holding.objects.filter(portfolio__in=portfolios, weight__gt=0)
    for pk, fund, weight, since in holdings.values_list("portfolio", "fund", "weight", "since"):
        weights[pk].append((fund, weight, since))
    return weights
