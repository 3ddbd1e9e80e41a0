"""The mix of stored indexes and cash that tracks a fund best, and the alpha beyond it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.figures import Interval, defined, defined_interval
from analytics.core.regression import interval, is_constant, p_value
from analytics.core.style import (
    PERIODS_AN_INDEX,
    Mix,
    Mixer,
    alpha_beyond,
    free_directions,
    needs_leverage,
)
from analytics.core.subsamples import only
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.indexes import Indexes
from analytics.inputs.study import Study
from portfolios.domain.display import counted, joined, number, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series

# With fewer, a tilt to size, style, bonds or another region may have no index to show it.
ENOUGH_INDEXES = 4
WINDOW_YEARS, MOST_WINDOWS = 3, 80
# From the first window to the last, this much of the weight must move to be worth a word.
NOTABLE_DRIFT = 0.2
CASH = "Cash"
BEYOND_A_MIX = Note(
    "beyond_a_mix",
    "It moves more than these indexes do, or against them, which a mix cannot match. This alpha "
    "includes the result of that risk, and does not measure skill. The overview allows for it.",
)


@dataclass(frozen=True)
class StyleWeight:
    benchmark: int | None  # None for cash
    name: str
    weight: float


@dataclass(frozen=True)
class StylePoint:
    """One weight in the window that ends on `date`."""

    date: date
    benchmark: int | None
    name: str
    weight: float


@dataclass(frozen=True)
class Style:
    basis: Basis
    summary: str
    weights: list[StyleWeight]
    r_squared: float | None
    alpha: float | None
    alpha_se: float | None
    alpha_ci: Interval | None
    alpha_p: float | None
    window: int
    drift_summary: str
    drift: list[StylePoint]
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class Fitted:
    """A mix, on all the periods that its own indexes cover. `x` has their returns over cash."""

    sample: Sample
    indexes: list[Series]
    x: Floats
    mix: Mix

    @property
    def misses(self) -> Floats:
        return self.sample.fund_excess - self.mix.weights @ self.x

    @property
    def weights(self) -> list[StyleWeight]:
        pairs = zip(self.indexes, self.mix.weights.tolist(), strict=True)
        found = [StyleWeight(one.pk, one.name, weight) for one, weight in pairs]
        found.sort(key=lambda one: -one.weight)
        return found + [StyleWeight(None, CASH, self.mix.cash)] * (abs(self.mix.cash) > 1e-6)


def fitted(
    study: Study, indexes: Indexes, places: Sequence[int], *, borrowing: bool = False
) -> Fitted:
    series, table, _ = indexes.compared
    x = table[list(places)]
    covered = np.asarray(~np.isnan(x).any(axis=0))
    sample, x = only(study.sample, covered), x[:, covered]
    mix = Mixer(sample.fund_excess, x).weigh(range(len(x)), borrowing=borrowing)
    return Fitted(sample, [series[places[at]] for at in mix.places], x[list(mix.places)], mix)


def in_words(weights: Sequence[StyleWeight]) -> str:
    """Such as `60% Stocks and 40% Bonds`."""
    named = [
        f"{percent(one.weight, 0)} {one.name if one.name != CASH else 'cash'}"
        for one in weights
        if one.weight >= 0.005
    ]
    borrowed = any(one.weight <= -0.005 for one in weights)
    return joined(named) + " (partly on borrowed money)" * borrowed


def _few_benchmarks(count: int) -> list[Note]:
    if count >= ENOUGH_INDEXES:
        return []
    message = (
        f"With only {counted(count, 'different benchmark')} to compare, a tilt to other markets "
        "cannot be ruled out. Add indexes of bonds, small companies and other regions."
    )
    return [Note("few_benchmarks", message)]


def _with_any_benchmark(study: Study) -> Study:
    """A style needs no benchmark of the user's choice, but a sample does: the fullest stands in."""
    if study.chosen_benchmark:
        return study
    for one in sorted(study.source.market.indexes, key=lambda one: str(one.first_date)):
        if one != study.subject and one.currency == study.currency and not one.price_only:
            return study.but(chosen_benchmark=one)
    return study


def style_key(study: Study) -> str:
    study = _with_any_benchmark(study)
    return report_key(study, "style", Indexes(study).key)


def style(study: Study) -> Style:
    study = _with_any_benchmark(study)
    return cached(study, style_key(study), lambda: _compute(study))


def _compute(study: Study) -> Style:
    indexes, unit = Indexes(study), study.frequency.unit
    series, table, common = indexes.compared
    if not series:
        detail = "No stored benchmark covers enough of the sample to be part of a mix."
        raise Unanswerable("no_indexes", f"{detail} Import some with their dividends.")
    if common.sum() < PERIODS_AN_INDEX:
        detail = f"It takes {counted(PERIODS_AN_INDEX, unit)} to find a mix."
        raise Unanswerable("too_few_observations", detail)
    compared = study.sample.fund_excess[common], table[:, common]
    found = fitted(study, indexes, (chosen := Mixer(*compared).best()).places)
    sample, y, m = found.sample, found.sample.fund_excess, study.frequency.per_year
    alpha, error, freedom = alpha_beyond(
        *free_directions(y, found.x, found.mix), study.options.errors
    )
    estimate, spread = np.array(alpha * m), np.array(error * m)
    ci = defined_interval(interval(estimate, spread, freedom))
    fit = None if is_constant(y) else float(1 - found.misses.var() / y.var())

    window = max(min(WINDOW_YEARS * m, y.size // 2), PERIODS_AN_INDEX * max(len(found.x), 2))
    drift = list(_drift(found, window))
    notes = [
        # The benchmark in use only sets the periods here.
        *(n for n in notes_of(study, study.sample) if n.code != "price_only_benchmark"),
        *_few_benchmarks(indexes.distinct),
    ]
    if needs_leverage(*compared, chosen):
        notes.append(BEYOND_A_MIX)
    if y.size < study.sample.dates.size:
        message = f"The mix is measured over the {counted(y.size, unit)} that its indexes cover."
        notes.append(Note("style_period", message))
    return Style(
        basis=replace(basis_of(study, sample), benchmark=None, benchmark_name=None),
        summary=_summary(found.weights, fit),
        weights=found.weights,
        r_squared=fit,
        alpha=defined(estimate),
        alpha_se=defined(spread),
        alpha_ci=ci,
        alpha_p=defined(p_value(estimate, spread, freedom)),
        window=window,
        drift_summary=_drift_summary(drift, len(found.x) + 1),
        drift=drift,
        notes=notes,
    )


def _summary(weights: list[StyleWeight], fit: float | None) -> str:
    if not any(one.benchmark for one in weights):
        return "No stored index explains its ups and downs better than cash does."
    explains = percent(fit, 1 if (fit or 0) > 0.99 else 0)
    return (
        f"It behaves most like {in_words(weights)}, which explains {explains} of its ups and downs."
    )


def _drift(found: Fitted, window: int) -> Iterator[StylePoint]:
    y, count = found.sample.fund_excess, len(found.x)
    stops = np.arange(window, y.size + 1)
    for stop in stops[:: -max(-(-stops.size // MOST_WINDOWS), 1)][::-1].tolist() if count else ():
        rows, day = slice(stop - window, stop), found.sample.dates[stop - 1].item()
        mix = Mixer(y[rows], found.x[:, rows]).weigh(range(count))
        weights = dict(zip(mix.places, mix.weights.tolist(), strict=True))
        for at, one in enumerate(found.indexes):
            yield StylePoint(day, one.pk, one.name, weights.get(at, 0.0))
        yield StylePoint(day, None, CASH, mix.cash)


def _drift_summary(drift: list[StylePoint], each: int) -> str:
    if each == 1:
        return "There is no mix whose drift could be shown."
    if len(drift) <= each:
        return "The sample is too short to show a drift."
    pairs = sorted(
        zip(drift[:each], drift[-each:], strict=True), key=lambda p: p[1].weight - p[0].weight
    )
    moved = sum(abs(last.weight - first.weight) for first, last in pairs) / 2
    if moved < NOTABLE_DRIFT:
        return f"The mix is much as it was: {number(moved * 100, 0)}% of the weight has moved."
    less, more = (
        f"{last.name} from {percent(first.weight, 0)} to {percent(last.weight, 0)}"
        for first, last in (pairs[0], pairs[-1])
    )
    return f"The mix has drifted: {more}, and {less}."
