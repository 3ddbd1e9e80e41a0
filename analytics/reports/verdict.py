"""One answer to "is it skill?", against whatever fits best, unless the data cannot bear one."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.assessment import weigh_evidence
from analytics.core.figures import Interval
from analytics.core.lags import lagged_beta, with_shifts
from analytics.core.regression import Errors, fit, interval
from analytics.core.style import PERIODS_AN_INDEX, Mixer, alpha_beyond, free_directions
from analytics.core.subsamples import against
from analytics.inputs.indexes import Indexes
from analytics.inputs.severity import FLAWS, flaws_among
from analytics.inputs.study import Study
from analytics.reports.style import ENOUGH_INDEXES, Fitted, StyleWeight, fitted, in_words
from portfolios.domain.display import joined, number
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats

# A smaller yearly alpha is no news, however certain.
LEAST_ALPHA = 0.005
LABELS = {
    "above": "Above its yardstick",
    "below": "Below its yardstick",
    "mix": "Explained by its mix",
    "inconclusive": "Inconclusive",
    "withheld": "No verdict",
}
FEW_BENCHMARKS = "Too few benchmarks are stored to rule out a tilt to other markets."


@dataclass(frozen=True)
class Verdict:
    """`alpha` is against the mix in `weights`, or else against the benchmark. It is always robust.

    The mix may cover less than the sample: from `start` to `end`.
    """

    code: str
    label: str
    message: str
    alpha: float | None = None
    alpha_ci: Interval | None = None
    start: date | None = None
    end: date | None = None
    weights: list[StyleWeight] = field(default_factory=list)
    few_benchmarks: bool = False


@dataclass(frozen=True)
class _Alpha:
    value: float
    ci: Interval

    @property
    def is_clear(self) -> bool:
        return (
            weigh_evidence(self.ci) != "inconclusive" and round(abs(self.value), 10) >= LEAST_ALPHA
        )

    @property
    def points(self) -> str:
        return f"{number(abs(self.value) * 100, 1)} points a year"


def _alpha(sample: Sample, y: Floats, x: Floats, errors: Errors = Errors.ROBUST) -> _Alpha:
    alpha, error, freedom = alpha_beyond(y, x, errors)
    low, high = interval(np.array(alpha), np.array(error), freedom) * sample.frequency.per_year
    return _Alpha(alpha * sample.frequency.per_year, (float(low), float(high)))


def _allowing_for_lags(sample: Sample, y: Floats, x: Floats) -> _Alpha:
    """Where prices lag, the risk that shows up late must be paid for too."""
    lagged = lagged_beta(sample)
    late = with_shifts(sample.benchmark_excess, sample, lagged.shifts if lagged else ())[1:]
    return _alpha(sample, y, np.vstack([x, late]))


def _better_mix(study: Study, indexes: Indexes) -> Fitted | None:
    """One that fits better than the benchmark does with any beta. It too may be levered."""
    series, table, common = indexes.compared
    y, own = study.sample.fund_excess[common], study.sample.benchmark_excess[common]
    if not series or y.size < PERIODS_AN_INDEX:
        return None
    mixer = Mixer(y, table[:, common])
    mix, borrowing = mixer.best(), False
    if not mix.cash and (levered := mixer.best(borrowing=True)).cost + mixer.penalty < mix.cost:
        mix, borrowing = levered, True
    benchmark = mixer.cost_of_one(float(np.nan_to_num(fit(y, own).r_squared)))
    if not mix.places or benchmark <= mix.cost:
        return None
    found = fitted(study, indexes, mix, borrowing=borrowing)
    return found if found.indexes not in ([], [study.benchmark]) else None


def verdict_of(study: Study, notes: list[Note], *, anonymous: bool) -> Verdict:
    """If `anonymous`, its mix names no other private benchmark."""
    if flaws := flaws_among(notes):
        causes = joined(list(dict.fromkeys(FLAWS[note.code] for note in flaws)))
        message = f"There is no verdict yet, because {causes}. That could account for the result."
        return Verdict("withheld", LABELS["withheld"], message)

    sample, indexes = study.sample, Indexes(study)
    y, x = sample.fund_excess, sample.benchmark_excess[None]
    alpha, weights, yardstick = _allowing_for_lags(sample, y, x), [], study.benchmark.name
    apparent = None
    if found := _better_mix(study, indexes):
        plain = [_alpha(sample, y, x, errors) for errors in (Errors.OLS, Errors.ROBUST)]
        apparent = next((one for one in plain if one.is_clear), None)
        sample = against(found.sample, found.mix.weights @ found.x + found.sample.risk_free)
        alpha = _allowing_for_lags(sample, *free_directions(sample.fund_excess, found.x, found.mix))
        private = {one.pk for one in found.indexes if not one.shared and one != study.benchmark}
        weights = [
            replace(one, benchmark=None, name="of another index")
            if anonymous and one.benchmark in private
            else one
            for one in found.weights
        ]
        yardstick = f"a mix of {in_words(weights)}"

    code, message = _judge(alpha, apparent, yardstick, study.benchmark.name, bool(found))
    few = indexes.distinct < ENOUGH_INDEXES
    start, end = sample.dates[[0, -1]].tolist()
    message += f" {FEW_BENCHMARKS}" * few
    return Verdict(code, LABELS[code], message, alpha.value, alpha.ci, start, end, weights, few)


def _judge(
    alpha: _Alpha, apparent: _Alpha | None, yardstick: str, benchmark: str, is_mix: bool
) -> tuple[str, str]:
    """`apparent` is the alpha against the benchmark, if that looks clear and a mix fits better."""
    basis = f"{yardstick}, which it behaves like" if is_mix else f"{yardstick} at the same risk"
    gap = f"It earned {alpha.points} {'more' if alpha.value > 0 else 'less'} than {basis}"
    if alpha.is_clear:
        luck = "Luck" if alpha.value > 0 else "Bad luck"
        return (
            "above" if alpha.value > 0 else "below",
            f"{gap}. {luck} alone is unlikely to explain that.",
        )
    if apparent and (alpha.value / apparent.value < 0.5 or abs(alpha.value) < LEAST_ALPHA):
        side, cause = ("ahead of", "skill") if apparent.value > 0 else ("behind", "poor choices")
        return "mix", (
            f"It looks {apparent.points} {side} {benchmark} at the same risk, but that comes from "
            f"the markets that it is in, not from {cause}: {yardstick} did about as well."
        )
    if abs(alpha.value) < LEAST_ALPHA:
        return "inconclusive", f"It earned about as much as {basis}."
    return "inconclusive", f"{gap}, but luck could explain that."
