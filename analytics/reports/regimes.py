"""Alpha and beta in bull and bear markets, and in calm and turbulent ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.differences import welch
from analytics.core.figures import Interval
from analytics.core.regimes import falls, regime_masks
from analytics.core.regression import Errors, freedom_of
from analytics.core.subsamples import Estimate, estimate, only
from analytics.core.tracks import Track
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.study import Study
from portfolios.domain.display import counted, number, percent
from portfolios.domain.notes import Note

REGIMES = {
    "bull": "Bull markets",
    "bear": "Bear markets",
    "low_volatility": "Low volatility",
    "high_volatility": "High volatility",
}
CONTRASTS = (("bear", "bull"), ("high_volatility", "low_volatility"))
# Four differences are tested, so one of them passes at 5% for nearly one fund in five by chance.
CLEAR, WEAK = 0.05 / 4, 0.05
FEW_PERIODS = 12


@dataclass(frozen=True)
class RegimeEstimate:
    regime: str
    label: str
    figures: Estimate


@dataclass(frozen=True)
class RegimeDifference:
    """A figure in one regime less the same in another. Evidence is clear, weak or none."""

    figure: str
    regime: str
    less: str
    label: str
    difference: float
    se: float
    ci: Interval | None
    p: float | None
    evidence: str


@dataclass(frozen=True)
class BearMarket:
    """`over` once a rise of 20% has fixed the trough. `n` of its periods are in the sample."""

    peak: date
    trough: date
    depth: float
    over: bool
    n: int


@dataclass(frozen=True)
class Regimes:
    basis: Basis
    summary: str
    regimes: list[RegimeEstimate]
    differences: list[RegimeDifference]
    bears: list[BearMarket]
    notes: list[Note]


def regimes(study: Study) -> Regimes:
    return cached(study, report_key(study, "regimes"), lambda: _compute(study))


def bear_markets(study: Study) -> list[BearMarket]:
    return cached(study, report_key(study, "bear-markets"), lambda: _bears(study))


def _whole_benchmark(study: Study) -> Track:
    return study.aligned.tracks[1]


def _bears(study: Study) -> list[BearMarket]:
    track = _whole_benchmark(study)
    within = np.isin(track.dates[1:], study.sample.dates)
    return [
        BearMarket(
            peak=track.dates[fall.peak].item(),
            trough=track.dates[fall.trough].item(),
            depth=fall.depth,
            over=fall.over,
            n=int(within[fall.peak : fall.trough].sum()),
        )
        for fall in falls(track.returns)
    ]


def _compute(study: Study) -> Regimes:
    sample, track = study.sample, _whole_benchmark(study)
    within = np.isin(track.dates[1:], sample.dates)
    masks = regime_masks(track.returns, sample.frequency.per_year, within)
    lines = {
        regime: estimate(only(sample, masks[regime][within]), study.options.errors)
        for regime in REGIMES
    }
    differences, bears = list(_differences(lines, study.options.errors)), _bears(study)
    return Regimes(
        basis=basis_of(study, sample),
        summary=_summary(lines, differences),
        regimes=[RegimeEstimate(regime, REGIMES[regime], lines[regime]) for regime in REGIMES],
        differences=differences,
        bears=bears,
        notes=[*notes_of(study, sample), *_notes(study, lines, bears)],
    )


def _differences(lines: dict[str, Estimate], errors: Errors) -> Iterator[RegimeDifference]:
    for regime, less in CONTRASTS:
        for figure in ("beta", "alpha"):
            first, second = (
                (getattr(line, figure), getattr(line, f"{figure}_se"), freedom_of(line.n, errors))
                for line in (lines[regime], lines[less])
            )
            if None in (*first, *second):
                continue
            gap = welch(first, second)
            p = 1 if gap.p is None else gap.p
            yield RegimeDifference(
                figure=figure,
                regime=regime,
                less=less,
                label=f"{figure.title()}: {REGIMES[regime].lower()} less {REGIMES[less].lower()}",
                difference=gap.difference,
                se=gap.se,
                ci=gap.ci,
                p=gap.p,
                evidence="clear" if p < CLEAR else "weak" if p < WEAK else "none",
            )


def _summary(lines: dict[str, Estimate], differences: list[RegimeDifference]) -> str:
    if not differences:
        return "There is too little data in different kinds of market to compare them."

    def told(one: RegimeDifference) -> str:
        first, second = (
            number(line.beta) if one.figure == "beta" else percent(line.alpha, signed=True)
            for line in (lines[one.regime], lines[one.less])
        )
        return (
            f"Its {one.figure} was {first} in {REGIMES[one.regime].lower()} and {second} in "
            f"{REGIMES[one.less].lower()}"
        )

    if clear := [one for one in differences if one.evidence == "clear"]:
        return " ".join(f"{told(one)}, a gap that noise is unlikely to explain." for one in clear)
    rest = "No other difference stands out from noise either."
    if weak := [one for one in differences if one.evidence == "weak"]:
        return f"{told(weak[0])}. That hints at a difference, but it could be noise."
    return f"{told(differences[0])}; noise could explain any gap. {rest}"


def _notes(study: Study, lines: dict[str, Estimate], bears: list[BearMarket]) -> Iterator[Note]:
    unit, n = study.frequency.unit, study.sample.dates.size
    rated = lines["high_volatility"].n + lines["low_volatility"].n
    if not rated:
        message = f"Volatility cannot be rated: it takes a whole year of {unit}s of the benchmark."
        if study.frequency.per_year == 1:
            message = "Volatility within a year cannot be told from yearly returns."
        yield Note("no_volatility", message)
    elif rated < n:
        yield Note(
            "volatility_unrated",
            f"Left out of high and low volatility, for lack of a whole year of the benchmark "
            f"behind them: {counted(n - rated, unit)}.",
        )
    for regime, line in lines.items():
        label = REGIMES[regime]
        if regime == "bear" and not line.n:
            message = f"No bear market falls in this sample, going by each {unit}'s close."
            yield Note("no_bear_market", message)
        elif not rated and regime.endswith("volatility"):
            continue
        elif line.beta is None:
            message = f"{label}: no alpha or beta, which take three {unit}s that differ."
            yield Note("regime_undefined", message)
        elif line.n < FEW_PERIODS:
            message = f"{label}: only {counted(line.n, unit)}, so these figures are rough."
            yield Note("regime_thin", message)
    if sum(bool(one.n) for one in bears) == 1:
        message = "The sample holds a single bear market, and the next may be unlike it."
        yield Note("one_bear_market", message)
