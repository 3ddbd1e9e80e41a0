"""All the funds that a user may see, as one panel."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.utils import timezone

from analytics.core.alignment import Aligned
from analytics.core.panel import Panel
from analytics.inputs.caching import digest
from analytics.inputs.loading import read_series
from analytics.inputs.market import Market
from analytics.inputs.memo import recall, remember
from analytics.inputs.options import Options
from analytics.inputs.study import NO_BENCHMARK
from portfolios.access import visible_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.periods import (
    Floats,
    Frequency,
    Ints,
    as_days,
    end_of_period,
    period_number,
    previous_period_end,
)
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Fund, Series, SiteDefaults, User

SCOPES = {"all": "All funds", "own": "My own", "shared": "The shared catalog"}
# Funds are resampled and kept in blocks of ids, so that an edit to one redoes only its block.
BLOCK = 256


class Listed(NamedTuple):
    """As much of a fund as a list needs. Model instances would take most of a request's time."""

    id: int
    revision: str
    name: str
    symbol: str
    isin: str
    category: str
    currency: str
    expense_ratio: float | None
    benchmark_id: int | None
    risk_free_id: int | None
    owner_id: int | None
    frequency: str
    simulated: bool


@dataclass(frozen=True)
class Group:
    benchmark: Series | None
    risk_free: Series | None
    currency: str


@dataclass(frozen=True, eq=False)
class Block:
    """Returns of some funds from the period numbered `first` on."""

    first: int
    returns: Floats


class Universe:
    def __init__(self, user: User, options: Options, scope: str = "all") -> None:
        self.options, self.market = options, Market(user)
        self.frequency = options.frequency or Frequency.MONTHLY
        if self.frequency is Frequency.DAILY:
            detail = "Funds trade on different days, so they are compared by the week or longer."
            raise Unanswerable("frequency_too_fine", detail)
        self.through = previous_period_end(as_days([timezone.localdate()]), self.frequency)[0]

        funds = visible_series(user, Fund).order_by("id")
        funds = funds if scope == "all" else funds.filter(owner__isnull=scope == "shared")
        self.funds = [Listed._make(row) for row in funds.values_list(*Listed._fields)]
        numbers: dict[tuple[int | None, int | None, str], int] = {}
        own = [(one.benchmark_id, one.risk_free_id, one.currency) for one in self.funds]
        self.group = np.array([numbers.setdefault(one, len(numbers)) for one in own], np.int64)
        self.groups = self._groups(user, list(numbers))

    def _groups(self, user: User, own: list[tuple[int | None, int | None, str]]) -> list[Group]:
        site, options = SiteDefaults.current(), self.options
        benchmark, rate = (
            user.benchmark_id or site.benchmark_id,
            user.risk_free_id or site.risk_free_id,
        )
        wanted = {benchmark, rate, *(pk for entry in own for pk in entry[:2])}
        series = visible_series(user).in_bulk(wanted - {None})
        constant = options.risk_free_rate is not None
        return [
            Group(
                options.benchmark or series.get(own_benchmark or benchmark),
                None if constant else options.risk_free or series.get(own_rate or rate),
                major_unit(currency),
            )
            for own_benchmark, own_rate, currency in own
        ]

    @cached_property
    def yardsticks(self) -> list[Series]:
        """Every series besides the funds that the panel depends on."""
        found = [one for group in self.groups for one in (group.benchmark, group.risk_free) if one]
        for group in self.groups:
            try:
                found += self.market.rates_for(
                    list(filter(None, [group.benchmark])), group.currency
                )
            except Unanswerable:
                continue  # named beside the funds that it concerns
        return found

    @cached_property
    def key(self) -> str:
        options = self.options
        return digest(
            "".join(f"{one.id}:{one.revision}," for one in self.funds),
            [(one.pk, one.revision) for one in self.yardsticks],
            [[one and one.pk for one in (g.benchmark, g.risk_free)] for g in self.groups],
            (options.risk_free_rate, options.span, options.errors, self.frequency),
            str(self.through),
        )

    @cached_property
    def aligned(self) -> list[Aligned | Unanswerable]:
        """Each group's benchmark, over its whole history, beside its risk-free rate."""
        self.market.loader.expect(self.yardsticks)
        found: list[Aligned | Unanswerable] = []
        at = self.frequency, self.through
        for group in self.groups:
            try:
                if group.benchmark is None:
                    raise Unanswerable(*NO_BENCHMARK)
                track = self.market.track(group.benchmark, group.currency, *at)
                rate = self.market.risk_free(group.risk_free, self.options.risk_free_rate, *at)
                found.append(Aligned(track, [], rate))
            except Unanswerable as refusal:
                found.append(refusal)
        return found

    @cached_property
    def panel(self) -> Panel:
        """Over the periods that some benchmark has."""
        usable = [one for one in self.aligned if isinstance(one, Aligned) and one.ends.size]
        edges = period_number(as_days([one.ends[[0, -1]] for one in usable]), self.frequency)
        first, stop = (int(edges.min()), int(edges.max()) + 1) if usable else (0, 0)

        yardsticks = np.full((len(self.groups), 2, stop - first), np.nan)
        for rows, one in zip(yardsticks, self.aligned, strict=True):
            if isinstance(one, Aligned) and one.ends.size:
                start = int(period_number(one.ends[:1], self.frequency)[0])
                _place(rows, first, slice(None), Block(start, one.table))
        returns = np.full((len(self.funds), stop - first), np.nan)
        for places, block in self._blocks():
            _place(returns, first, places, block)
        known = np.isfinite(returns) & np.isfinite(yardsticks).all(axis=1)[self.group]
        dates = end_of_period(np.arange(first, stop), self.frequency)
        return Panel(
            self.frequency, dates, returns, self.group, yardsticks[:, 0], yardsticks[:, 1], known
        )

    def _blocks(self) -> list[tuple[list[int], Block]]:
        members: dict[tuple[int | None, int], list[int]] = defaultdict(list)
        for place, fund in enumerate(self.funds):
            members[fund.owner_id, fund.id // BLOCK].append(place)
        keys = [
            ("block", self.frequency, str(self.through), *(self.funds[at][:2] for at in places))
            for places in members.values()
        ]
        blocks = [recall(key) for key in keys]
        lacking = [at for at, block in enumerate(blocks) if block is None]
        groups = list(members.values())
        returns = self._returns([self.funds[place] for at in lacking for place in groups[at]])
        for at in lacking:
            blocks[at] = _block([returns.get(self.funds[place].id) for place in groups[at]])
            if not self.market.loader.outdated:
                remember(keys[at], blocks[at])
        return list(zip(groups, blocks, strict=True))

    def _returns(self, funds: list[Listed]) -> dict[int, tuple[Ints, Floats]]:
        revisions = {one.id: one.revision for one in funds}
        found = {}
        for loaded in read_series(list(revisions)):
            self.market.loader.outdated |= loaded.revision != revisions[loaded.pk]
            if not self.frequency.finer_than(loaded.frequency):
                found[loaded.pk] = loaded.by_period(self.frequency, self.through)
        return found


def _block(funds: list[tuple[Ints, Floats] | None]) -> Block:
    present = {row: one for row, one in enumerate(funds) if one and one[0].size}
    first = min((int(numbers[0]) for numbers, _ in present.values()), default=0)
    stop = max((int(numbers[-1]) + 1 for numbers, _ in present.values()), default=0)
    returns = np.full((len(funds), stop - first), np.nan)
    for row, (numbers, values) in present.items():
        returns[row, numbers - first] = values
    return Block(first, returns)


def _place(table: Floats, first: int, rows: list[int] | slice, block: Block) -> None:
    """Copy what the block has of the periods that the table has, which start at `first`."""
    start = max(first, block.first)
    stop = min(first + table.shape[1], block.first + block.returns.shape[1])
    if start < stop:
        table[rows, start - first : stop - first] = block.returns[
            :, start - block.first : stop - block.first
        ]
