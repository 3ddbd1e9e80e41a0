"""The screener: the measured funds, filtered and sorted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Self

import numpy as np

from analytics.core.figures import Interval, defined, defined_interval
from analytics.core.ranking import SIGNIFICANCE
from analytics.inputs.all_funds import Universe
from analytics.reports.screener.measures import Screen
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Ints

TEXT_ORDERS = ("name", "category")
NUMBER_ORDERS = (
    *("alpha", "alpha_p", "alpha_q", "beta", "r_squared", "annual_return"),
    *("volatility", "sharpe", "max_drawdown", "expense_ratio", "percentile", "expected_alpha"),
)
ORDERINGS = [sign + name for name in (*TEXT_ORDERS, *NUMBER_ORDERS) for sign in ("", "-")]
EVIDENCE = {"raw": "Significant", "adjusted": "Significant after adjustment"}
SUSPECT = {"false": "Looks right", "true": "Looks wrong"}


@dataclass(frozen=True)
class Filters:
    """They narrow the list, but not the funds tested: a search must not improve a q-value."""

    search: str = ""
    category: str = ""
    min_alpha: float | None = None
    max_alpha: float | None = None
    min_beta: float | None = None
    max_beta: float | None = None
    min_r_squared: float | None = None
    max_expense_ratio: float | None = None
    significant: str = ""
    ordering: str = "-alpha"
    suspect: str = ""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From a form's or a query's cleaned values, in which a blank means no filter."""
        return cls(
            **{f.name: given[f.name] for f in fields(cls) if given.get(f.name) not in (None, "")}
        )


@dataclass(frozen=True)
class ScreenedFund:
    """A fund that cannot be measured over the period has nulls, and a note that says why.

    A `suspect` one has a return that looks like an error, in the period to `suspect_date`. Its
    figures are those of the data as it stands.
    """

    fund: int
    name: str
    symbol: str
    category: str
    currency: str
    expense_ratio: float | None
    benchmark: int | None
    benchmark_name: str | None
    risk_free: int | None
    n: int | None
    alpha: float | None
    alpha_ci: Interval | None
    alpha_p: float | None
    alpha_q: float | None
    significant: bool
    significant_adjusted: bool
    percentile: float | None
    beta: float | None
    r_squared: float | None
    annual_return: float | None
    benchmark_return: float | None
    volatility: float | None
    sharpe: float | None
    max_drawdown: float | None
    notes: list[Note]
    expected_alpha: float | None = None
    suspect: bool = False
    suspect_date: date | None = None


def _column(universe: Universe, screen: Screen, name: str) -> Floats:
    if name == "expense_ratio":
        return np.array([one.expense_ratio for one in universe.funds], float)
    return getattr(screen if name in ("alpha_q", "percentile") else screen.measures, name)


def select(universe: Universe, screen: Screen, filters: Filters) -> Ints:
    """The places of the funds that pass, in order. Those without the figure come last.

    By expected alpha, in either direction, suspect funds follow all the others that have one.
    """
    funds = universe.funds
    passes = np.ones(len(funds), bool)
    for word in filters.search.casefold().split()[:10]:
        passes &= np.array(
            [word in f"{f.name} {f.symbol} {f.isin}".casefold() for f in funds], bool
        )
    if wanted := filters.category.casefold():
        passes &= np.array([one.category.casefold() == wanted for one in funds], bool)
    for name, bound in vars(filters).items():
        if name.startswith(("min_", "max_")) and bound is not None:
            values = _column(universe, screen, name[4:])
            passes &= values >= bound if name.startswith("min_") else values <= bound
    if filters.significant:
        test = "alpha_p" if filters.significant == "raw" else "alpha_q"
        passes &= _column(universe, screen, test) < SIGNIFICANCE
    if filters.suspect:
        passes &= screen.suspect == (filters.suspect == "true")

    places = np.flatnonzero(passes)
    name, descending = filters.ordering.removeprefix("-"), filters.ordering.startswith("-")
    if name in TEXT_ORDERS:
        order = sorted(
            places.tolist(), key=lambda at: getattr(funds[at], name).casefold(), reverse=descending
        )
        return np.array(order, np.int64)
    values = _column(universe, screen, name)[places]
    values = -values if descending else values
    if name == "expected_alpha":
        values = np.where(screen.suspect[places], np.inf, values)
    return places[np.argsort(values, kind="stable")]


def screened(universe: Universe, screen: Screen, places: Iterable[int]) -> list[ScreenedFund]:
    m, rows = screen.measures, []
    for at in places:
        fund, group = universe.funds[at], universe.groups[universe.group[at]]
        odd = screen.suspicions.get(at)
        note = screen.why_not(universe, at) or screen.why_suspect(universe, at)
        rows.append(
            ScreenedFund(
                fund=fund.id,
                name=fund.name,
                symbol=fund.symbol,
                category=fund.category,
                currency=group.currency,
                expense_ratio=fund.expense_ratio,
                benchmark=group.benchmark.pk if group.benchmark else None,
                benchmark_name=group.benchmark.name if group.benchmark else None,
                risk_free=group.risk_free.pk if group.risk_free else None,
                n=None if np.isnan(m.n[at]) else int(m.n[at]),
                alpha=defined(m.alpha[at]),
                alpha_ci=defined_interval(np.array([m.alpha_low[at], m.alpha_high[at]])),
                alpha_p=defined(m.alpha_p[at]),
                alpha_q=defined(screen.alpha_q[at]),
                significant=bool(m.alpha_p[at] < SIGNIFICANCE),
                significant_adjusted=bool(screen.alpha_q[at] < SIGNIFICANCE),
                percentile=defined(screen.percentile[at]),
                beta=defined(m.beta[at]),
                r_squared=defined(m.r_squared[at]),
                annual_return=defined(m.annual_return[at]),
                benchmark_return=defined(m.benchmark_return[at]),
                volatility=defined(m.volatility[at]),
                sharpe=defined(m.sharpe[at]),
                max_drawdown=defined(m.max_drawdown[at]),
                notes=[note] if note else [],
                expected_alpha=defined(m.expected_alpha[at]),
                suspect=odd is not None,
                suspect_date=odd.date if odd else None,
            )
        )
    return rows
