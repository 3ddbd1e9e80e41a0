"""Every fund of a universe measured over one period, which the screener and categories share."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.alignment import SHORT_YEARS
from analytics.core.capm import log_growth
from analytics.core.panel import Measures, Panel, common_period, first_suspects, measure_covering
from analytics.core.ranking import SIGNIFICANCE, false_discovery_rates, percentiles
from analytics.inputs.all_funds import Universe
from analytics.inputs.memo import recall, remember
from analytics.inputs.suspects import suspect_note
from portfolios.domain.display import counted
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Frequency, Ints, Mask
from portfolios.domain.refusal import Unanswerable


@dataclass(frozen=True)
class Period:
    """The ends of the first and last common periods. Null if no fund can be measured."""

    start: date | None
    end: date | None
    n: int
    frequency: str
    measured: int
    left_out: int
    suspects: int = 0  # of those measured


@dataclass(frozen=True)
class Suspicion:
    """A fund's first return that looks like an error, and the end of its period."""

    date: date
    value: float
    in_benchmark: bool


@dataclass(frozen=True, eq=False)
class Screen:
    """Its arrays have one entry for each of the universe's funds."""

    basis: Period
    periods: slice
    measures: Measures
    alpha_q: Floats
    percentile: Floats
    category: Ints  # a position in `categories`, or −1
    categories: list[str]
    refusals: list[Note | None]  # by group
    notes: list[Note]
    suspicions: dict[int, Suspicion]  # by the fund's place

    @property
    def suspect(self) -> Mask:
        return np.isin(np.arange(self.alpha_q.size), list(self.suspicions))

    @property
    def sound(self) -> Mask:
        """The funds that are measured, and on data that looks right."""
        return ~np.isnan(self.measures.alpha) & ~self.suspect

    def why_suspect(self, universe: Universe, place: int) -> Note | None:
        if not (odd := self.suspicions.get(place)):
            return None
        named = universe.funds[place].id, universe.funds[place].name
        if odd.in_benchmark and (benchmark := universe.groups[universe.group[place]].benchmark):
            named = benchmark.pk, benchmark.name
        return suspect_note(*named, odd.value, universe.frequency, odd.date)

    def why_not(self, universe: Universe, place: int) -> Note | None:
        """Why this fund has no alpha."""
        if not np.isnan(self.measures.alpha[place]):
            return None
        own, wanted = universe.funds[place].frequency, universe.frequency
        if not own:
            return Note("no_data", "It has no data yet.")
        if wanted.finer_than(Frequency(own)):
            return Note("frequency_too_fine", f"It has only {own} data.")
        if not np.isnan(self.measures.n[place]):
            return Note("constant_benchmark", "Its benchmark never varies.")
        short = Note(
            "period_not_filled", "Its data, or its benchmark's, does not cover the period."
        )
        return self.refusals[universe.group[place]] or short


def screen_of(universe: Universe) -> Screen:
    key = ("screen", universe.key)
    if (screen := recall(key)) is None:
        screen = _compute(universe)
        if not universe.market.loader.outdated:
            remember(key, screen)
    return screen


def _compute(universe: Universe) -> Screen:
    panel = universe.panel
    periods = common_period(panel, universe.options.span)
    measures = measure_covering(panel, periods, universe.options.errors)
    measured = int((~np.isnan(measures.alpha)).sum())
    first = first_suspects(panel, periods, ~np.isnan(measures.alpha))
    suspicions = {
        at: _suspicion(panel, at, first[at]) for at in np.flatnonzero(first >= 0).tolist()
    }
    dates = panel.dates[periods].tolist() if measured else []
    basis = Period(
        start=dates[0] if dates else None,
        end=dates[-1] if dates else None,
        n=len(dates),
        frequency=universe.frequency.value,
        measured=measured,
        left_out=len(universe.funds) - measured,
        suspects=len(suspicions),
    )
    names = {
        one.category.casefold(): one.category for one in reversed(universe.funds) if one.category
    }
    numbers = {folded: number for number, folded in enumerate(sorted(names))}
    category = np.array(
        [numbers.get(one.category.casefold(), -1) for one in universe.funds], np.int64
    )
    return Screen(
        basis=basis,
        periods=periods,
        measures=measures,
        alpha_q=false_discovery_rates(measures.alpha_p),
        percentile=percentiles(measures.alpha, category),
        category=category,
        categories=[names[folded] for folded in numbers],
        refusals=[
            Note(one.code, one.detail) if isinstance(one, Unanswerable) else None
            for one in universe.aligned
        ],
        notes=list(_notes(universe, basis, measures)),
        suspicions=suspicions,
    )


def _suspicion(panel: Panel, place: int, column: int) -> Suspicion:
    """Of the fund and its benchmark, the one that moved further is to blame."""
    pair = np.array([panel.funds[place, column], panel.benchmarks[panel.group[place], column]])
    further = int(np.abs(log_growth(pair)).argmax())
    return Suspicion(panel.dates[column].item(), float(pair[further]), in_benchmark=further == 1)


def _notes(universe: Universe, basis: Period, measures: Measures) -> Iterator[Note]:
    if not basis.measured:
        return
    measured = np.flatnonzero(~np.isnan(measures.alpha))
    if basis.suspects:
        yield Note(
            "suspect_funds",
            "Left out of the summary, the charts and the averages: "
            f"{counted(basis.suspects, 'fund')} with a return that looks like an error.",
        )
    years, per_year = universe.options.span.years, universe.frequency.per_year
    if years and basis.n < years * per_year:
        yield Note("period_not_filled", f"No fund has data for all of {counted(years, 'year')}.")
    if basis.n < SHORT_YEARS * per_year:
        yield Note("short_sample", "The period is under three years, so these alphas are rough.")
    if universe.options.risk_free_rate is None:
        rates = [(group.risk_free, group.currency) for group in universe.groups]
        for code, words, unfit in (
            ("no_risk_free", "no risk-free rate, so 0% is used", [not rate for rate, _ in rates]),
            (
                "risk_free_currency",
                "a risk-free rate in another currency",
                [bool(rate and rate.currency != currency) for rate, currency in rates],
            ),
        ):
            if count := int(np.array(unfit)[universe.group[measured]].sum()):
                yield Note(code, f"Provisional for {counted(count, 'fund')} with {words}.")
    bare = np.array([bool(one.benchmark and one.benchmark.price_only) for one in universe.groups])
    if count := int(bare[universe.group[measured]].sum()):
        message = f"The benchmark of {counted(count, 'fund')} may lack dividends."
        yield Note("price_only_benchmark", f"{message} That would overstate alpha.")
    if count := sum(universe.funds[place].simulated for place in measured.tolist()):
        yield Note("simulated", f"This includes simulated data, for {counted(count, 'fund')}.")
    yield Note(
        "survivorship",
        "Only funds with data for the whole period are measured. Those that closed, often after "
        "doing badly, are missing, which flatters the rest.",
    )


def luck_summary(screen: Screen) -> str:
    sound = screen.sound
    p, q, alpha = (
        screen.measures.alpha_p[sound],
        screen.alpha_q[sound],
        screen.measures.alpha[sound],
    )
    tested = int((~np.isnan(p)).sum())
    if not tested and screen.suspicions:
        return "No fund can be tested until the suspect data is checked."
    if not tested:
        return "No fund can be tested over a common period yet."
    raw, adjusted = int((p < SIGNIFICANCE).sum()), int((q < SIGNIFICANCE).sum())
    return (
        f"Of {counted(tested, 'fund')}, {raw:,} {'has' if raw == 1 else 'have'} an alpha that "
        f"looks significant, where luck alone would give about {tested * SIGNIFICANCE:,.0f}. "
        f"Allowing for the number tested, {adjusted:,} still {'does' if adjusted == 1 else 'do'}, "
        f"of them {int(((q < SIGNIFICANCE) & (alpha > 0)).sum()):,} above zero."
    )
