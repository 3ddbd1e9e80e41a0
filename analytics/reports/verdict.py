"""One answer to "is it skill?", against whatever fits best, unless the data cannot bear one."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.assessment import LEAST_ALPHA, weigh_evidence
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
from portfolios.domain.periods import Floats, Frequency, Ints, Mask
from portfolios.domain.refusal import Unanswerable

# With fewer, the sample cannot tell even three indexes apart, nor so a tilt from skill.
FEWEST_PERIODS = 3 * PERIODS_AN_INDEX
NEARLY_ALL = 0.95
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

    @property
    def backs_capm_alpha(self) -> bool:
        """Whether it is a clear one, and against the benchmark alone."""
        return self.code in ("above", "below") and not self.weights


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
    """Where prices lag, the risk that shows up late must be paid for too.

    A lag that is too slight to prove can still pass for alpha, so a clear one must survive it.
    """

    def with_lags(shifts: tuple[int, ...]) -> _Alpha:
        late = with_shifts(sample.benchmark_excess, sample, shifts)[1:]
        return _alpha(sample, y, np.vstack([x, late]))

    lagged = lagged_beta(sample)
    alpha = with_lags(lagged.shifts if lagged else ())
    if lagged and not lagged.shifts and alpha.is_clear and not (other := with_lags((1,))).is_clear:
        return other
    return alpha


def _best_of(study: Study, indexes: Indexes, places: Ints, periods: Mask) -> Fitted | None:
    """A mix that fits better than the benchmark does with any beta. It too may be levered."""
    y, own = study.sample.fund_excess[periods], study.sample.benchmark_excess[periods]
    if not places.size or y.size < PERIODS_AN_INDEX:
        return None
    mixer = Mixer(y, indexes.compared[1][places][:, periods])
    mix, borrowing = mixer.best(), False
    if not mix.cash and (levered := mixer.best(borrowing=True)).cost + mixer.penalty < mix.cost:
        mix, borrowing = levered, True
    benchmark = mixer.cost_of_one(float(np.nan_to_num(fit(y, own).r_squared)))
    if not mix.places or benchmark <= mix.cost:
        return None
    found = fitted(study, indexes, places[list(mix.places)].tolist(), borrowing=borrowing)
    return found if found.indexes not in ([], [study.benchmark]) else None


def _better_mix(study: Study, indexes: Indexes) -> Fitted | None:
    """One that lacks some periods must make up for them, by measuring alpha more precisely."""
    sample, (_, table, common) = study.sample, indexes.compared
    found = _best_of(study, indexes, np.arange(len(table)), common)
    if not found or found.sample.dates.size == sample.dates.size:
        return found
    complete = np.flatnonzero(~np.isnan(table).any(axis=1))
    whole = _best_of(study, indexes, complete, np.ones_like(common))
    y, x = sample.fund_excess, sample.benchmark_excess
    misses = whole.misses if whole else y - np.nan_to_num(fit(y, x).slope) * x
    shared = misses[np.isin(sample.dates, found.sample.dates)]
    return found if found.misses.var() / shared.size < shared.var() / y.size else whole


def _in_months(study: Study) -> Study | None:
    if not study.frequency.finer_than(Frequency.MONTHLY):
        return None
    return study.but(options=replace(study.options, frequency=Frequency.MONTHLY))


def verdict_key(study: Study) -> list[list[str]]:
    """Whatever serves finer periods serves months too."""
    return Indexes(_in_months(study) or study).key


def verdict_of(study: Study, notes: list[Note], *, anonymous: bool) -> Verdict:
    """If `anonymous`, its mix names no other private benchmark."""
    if flaws := flaws_among(notes):
        causes = joined(list(dict.fromkeys(FLAWS[note.code] for note in flaws)))
        message = f"There is no verdict yet, because {causes}. That could account for the result."
        return Verdict("withheld", LABELS["withheld"], message)
    verdict = _measured(study, anonymous)
    # Lagging prices distort months less, and more indexes have them. So they must agree.
    if verdict.code in ("above", "below") and (months := _in_months(study)):
        with suppress(Unanswerable):
            other = _measured(months, anonymous)
            if months.sample.dates.size >= FEWEST_PERIODS and other.code != verdict.code:
                return replace(other, message=f"{other.message} This goes by monthly returns.")
    return verdict


def _measured(study: Study, anonymous: bool) -> Verdict:
    indexes = Indexes(study)
    found = _better_mix(study, indexes)
    sample = found.sample if found else study.sample
    y, x, weights, apparent = sample.fund_excess, sample.benchmark_excess[None], [], None
    if found:
        plain = [_alpha(sample, y, x, errors) for errors in (Errors.OLS, Errors.ROBUST)]
        apparent = next((one for one in plain if one.is_clear), None)
        sample = against(sample, found.mix.weights @ found.x + sample.risk_free)
        y, x = free_directions(y, found.x, found.mix)
        private = {one.pk for one in found.indexes if not one.shared and one != study.benchmark}
        weights = [
            replace(one, benchmark=None, name="of another index")
            if anonymous and one.benchmark in private
            else one
            for one in found.weights
        ]
    alpha = _allowing_for_lags(sample, y, x)
    code, message = _judge(alpha, apparent, weights, study.benchmark.name, y.size)

    start, end = sample.dates[[0, -1]].tolist()
    if y.size < NEARLY_ALL * study.sample.dates.size:
        message += f" That is from {start:%b %Y} to {end:%b %Y}, for which there is data."
    few = indexes.distinct < ENOUGH_INDEXES
    message += f" {FEW_BENCHMARKS}" * few
    return Verdict(code, LABELS[code], message, alpha.value, alpha.ci, start, end, weights, few)


def _judge(
    alpha: _Alpha, apparent: _Alpha | None, weights: list[StyleWeight], benchmark: str, n: int
) -> tuple[str, str]:
    """`apparent` is the alpha against the benchmark, if that looks clear and a mix fits better."""
    mix = f"a mix of {in_words(weights)}"
    if len(weights) == 1:
        mix = weights[0].name.removeprefix("of ")
    basis = f"{mix}, which it behaves like" if weights else f"{benchmark} at the same risk"
    gap = f"It earned {alpha.points} {'more' if alpha.value > 0 else 'less'} than {basis}"
    slight = abs(alpha.value) < LEAST_ALPHA
    if alpha.is_clear and n < FEWEST_PERIODS:
        return "inconclusive", f"{gap}, but the record is too short to tell why."
    if alpha.is_clear:
        code, luck = ("above", "Luck") if alpha.value > 0 else ("below", "Bad luck")
        return code, f"{gap}. {luck} alone is unlikely to explain that."
    if apparent and (slight or alpha.value / apparent.value < 0.5):
        side, cause = ("ahead of", "skill") if apparent.value > 0 else ("behind", "poor choices")
        looks = f"It looks {apparent.points} {side} {benchmark} at the same risk, but"
        source = f"comes from the markets that it is in, not from {cause}"
        if slight:
            return "mix", f"{looks} that {source}: {mix} did about as well."
        return "mix", f"{looks} most of that {source}. Against {mix}, luck could explain the rest."
    if slight:
        return "inconclusive", f"It earned about as much as {basis}."
    return "inconclusive", f"{gap}, but luck could explain that."
