"""Funds in the aggregate: by category, by market regime, and from one window to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.figures import Interval, defined_interval
from analytics.core.panel import measure, measure_covering
from analytics.core.ranking import FEWEST_FOR_QUARTERS, correlation, quarters, ranks, transitions
from analytics.core.regimes import regime_masks
from analytics.core.regression import NOISE, interval
from analytics.inputs.all_funds import Universe
from analytics.inputs.memo import recall, remember
from analytics.inputs.options import EXPANDING
from analytics.reports.history import window_length
from analytics.reports.screener.measures import Period, Screen, screen_of
from portfolios.domain.display import counted, number, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Mask
from portfolios.domain.refusal import Unanswerable

QUARTERS = ("top", "second", "third", "bottom")
MOST_WINDOWS = 40
FEWEST_FOR_AN_INTERVAL = 4


@dataclass(frozen=True)
class Category:
    """`category` is empty for funds that have none. Its `suspects` are not among its `funds`."""

    category: str
    funds: int
    alpha: float
    alpha_ci: Interval | None
    beta: float
    share_positive: float
    share_above_zero: float
    suspects: int = 0


@dataclass(frozen=True)
class RegimeAverages:
    """The quarters are those with the highest and the lowest alpha in that regime."""

    regime: str
    funds: int
    n: int | None = None
    alpha: float | None = None
    beta: float | None = None
    top_quarter_beta: float | None = None
    bottom_quarter_beta: float | None = None
    alpha_beta_correlation: float | None = None
    alpha_beta_correlation_ci: Interval | None = None


@dataclass(frozen=True)
class WindowPair:
    """Two windows in a row: from `start` to `middle`, and from then to `end`."""

    start: date
    middle: date
    end: date
    funds: int
    rank_correlation: float | None
    rank_correlation_ci: Interval | None


@dataclass(frozen=True)
class Transition:
    """Where the funds of one quarter were in the next window, as shares, over all the pairs."""

    quarter: str
    funds: int
    top: float
    second: float
    third: float
    bottom: float


@dataclass(frozen=True)
class Categories:
    basis: Period
    summary: str
    persistence_summary: str
    window: int
    categories: list[Category]
    regimes: list[RegimeAverages]
    windows: list[WindowPair]
    transitions: list[Transition]
    notes: list[Note]


def categories(universe: Universe, category: str = "") -> Categories:
    """`category` narrows the regimes and the windows to its funds."""
    key = ("categories", universe.key, category.casefold(), universe.options.window)
    if (report := recall(key)) is None:
        report = _compute(universe, screen_of(universe), category.casefold())
        if not universe.market.loader.outdated:
            remember(key, report)
    return report


def _compute(universe: Universe, screen: Screen, category: str) -> Categories:
    measured, suspect = screen.sound, screen.suspect
    if suspect.any() and not measured.any():
        detail = "Every fund measured has a return that looks like an error. See the screener."
        raise Unanswerable("suspect_funds", detail)
    if not measured.any():
        detail = "No fund has a benchmark and at least three periods of data in this period."
        raise Unanswerable("no_common_period", detail)
    chosen = np.array([category in ("", one.category.casefold()) for one in universe.funds])
    window = window_length(universe.options.window, universe.frequency)
    if window == EXPANDING:
        raise Unanswerable("window_expanding", "Windows that follow each other cannot expand.")
    pairs, moves = _across_windows(universe, screen, chosen & ~suspect, int(window))
    everything = _averages(screen, "", measured, suspect)
    notes = list(screen.notes)
    if not pairs:
        message = (
            f"Following ranks takes {FEWEST_FOR_QUARTERS} funds with data for two windows of "
            f"{counted(int(window), universe.frequency.unit)}."
        )
        notes.append(Note("too_few_windows", message))
    if (measured & chosen).sum() < FEWEST_FOR_QUARTERS:
        notes.append(Note("too_few_funds", f"Quarters take at least {FEWEST_FOR_QUARTERS} funds."))
    return Categories(
        basis=screen.basis,
        summary=f"The average alpha of {counted(everything.funds, 'fund')} is "
        f"{percent(everything.alpha, 2, signed=True)} a year. It is positive for "
        f"{percent(everything.share_positive, 0)} of them, and clearly so for "
        f"{percent(everything.share_above_zero, 0)}, where luck alone would give 2.5%.",
        persistence_summary=_persistence_summary(pairs, moves),
        window=int(window),
        categories=[
            _averages(screen, name, members, suspect & (screen.category == place))
            for place, name in [*enumerate(screen.categories), (-1, "")]
            if (members := measured & (screen.category == place)).any()
        ],
        regimes=list(_by_regime(universe, screen, measured & chosen)),
        windows=pairs,
        transitions=moves,
        notes=notes,
    )


def _averages(screen: Screen, name: str, members: Mask, suspects: Mask) -> Category:
    m = screen.measures
    alpha, count = m.alpha[members], int(members.sum())
    error = alpha.std(ddof=1) / np.sqrt(count) if count >= FEWEST_FOR_AN_INTERVAL else np.nan
    return Category(
        category=name,
        funds=count,
        alpha=float(alpha.mean()),
        alpha_ci=defined_interval(interval(alpha.mean(), np.array(error), count - 1)),
        beta=float(m.beta[members].mean()),
        share_positive=float((alpha > 1000 * NOISE).mean()),
        share_above_zero=float((m.alpha_low[members] > 1000 * NOISE).mean()),
        suspects=int(suspects.sum()),
    )


def _by_regime(universe: Universe, screen: Screen, members: Mask) -> Iterator[RegimeAverages]:
    """Each fund's regimes are those of its own benchmark."""
    panel, periods = universe.panel, screen.periods
    within = np.zeros(panel.dates.size, bool)
    within[periods] = True
    masks = [regime_masks(one, panel.frequency.per_year, within) for one in panel.benchmarks]
    for regime in masks[0]:
        in_regime = np.array([one[regime][periods] for one in masks])[panel.group]
        found = measure(panel, periods, in_regime & panel.known[:, periods] & members[:, None])
        has = ~np.isnan(found.alpha)
        alpha, beta = found.alpha[has], found.beta[has]
        if not alpha.size:
            yield RegimeAverages(regime, 0)
            continue
        quarter = quarters(alpha) if alpha.size >= FEWEST_FOR_QUARTERS else np.full(alpha.size, -1)
        top, bottom = (float(beta[quarter == q].mean()) if q in quarter else None for q in (0, 3))
        link = correlation(alpha, beta)
        typical = int(np.median(found.n[has]))
        averages = float(alpha.mean()), float(beta.mean())
        yield RegimeAverages(
            regime, alpha.size, typical, *averages, top, bottom, link.value, link.ci
        )


def _across_windows(
    universe: Universe, screen: Screen, chosen: Mask, window: int
) -> tuple[list[WindowPair], list[Transition]]:
    """Windows are counted back from the period's end. A pair takes every fund that has both."""
    panel = universe.panel
    stops = range(screen.periods.stop, screen.periods.start + window - 1, -window)[:MOST_WINDOWS][
        ::-1
    ]
    alphas = [measure_covering(panel, slice(stop - window, stop)).alpha for stop in stops]
    pairs, counts = [], np.zeros((4, 4), np.int64)
    for stop, before, after in zip(stops[1:], alphas, alphas[1:], strict=False):
        both = chosen & ~np.isnan(before) & ~np.isnan(after)
        if both.sum() >= FEWEST_FOR_QUARTERS:
            link = correlation(ranks(before[both]), ranks(after[both]))
            start, middle, end = panel.dates[
                [stop - 2 * window, stop - window - 1, stop - 1]
            ].tolist()
            pairs.append(WindowPair(start, middle, end, int(both.sum()), link.value, link.ci))
            counts += transitions(before[both], after[both])
    moves = [
        Transition(quarter, int(row.sum()), *(row / row.sum()).tolist())
        for quarter, row in zip(QUARTERS, counts, strict=True)
        if row.any()
    ]
    return pairs, moves


def _persistence_summary(pairs: list[WindowPair], moves: list[Transition]) -> str:
    links = [pair.rank_correlation for pair in pairs if pair.rank_correlation is not None]
    if not (links and moves and moves[0].quarter == "top"):
        return "There is too little data to tell whether alpha lasts."
    return (
        f"Of the top quarter in one window, {percent(moves[0].top, 0)} were there again "
        f"in the next, where chance would give 25%. The rank correlation averages "
        f"{number(float(np.mean(links)))} over {counted(len(links), 'pair')} of windows."
    )
