"""Whether alpha was there in window after window, and how long a record would prove it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from analytics.core.assessment import weak_fit
from analytics.core.figures import CONSTANT_BENCHMARK, Interval
from analytics.core.persistence import (
    ZERO_ALPHA,
    is_full,
    periods_needed,
    share_interval,
    sign_test,
    windows,
)
from analytics.core.regression import Errors
from analytics.core.subsamples import Estimate, estimate, only
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.study import Study
from portfolios.domain.display import counted, number, percent
from portfolios.domain.notes import Note

WINDOW_YEARS = (1, 2, 3)
# Five heads out of five still happen one time in sixteen, counting tails alike.
FEWEST_TO_TELL = 6
LIFETIME = 100


@dataclass(frozen=True)
class AlphaWindow:
    years: int
    start: date  # the ends of its first and last period
    end: date
    figures: Estimate


@dataclass(frozen=True)
class Horizon:
    """The windows of one length. `p` is the chance of so uneven a split from tosses of a coin."""

    years: int
    count: int
    positive: int
    share_positive: float | None = None
    share_ci: Interval | None = None
    p: float | None = None


@dataclass(frozen=True)
class Persistence:
    basis: Basis
    summary: str
    alpha: float | None
    alpha_ci: Interval | None
    years: float
    years_needed: float | None
    horizons: list[Horizon]
    windows: list[AlphaWindow]
    notes: list[Note]


def persistence(study: Study) -> Persistence:
    return cached(study, report_key(study, "persistence"), lambda: _compute(study))


def _compute(study: Study) -> Persistence:
    sample, errors = study.sample, study.options.errors
    whole, per_year = estimate(sample, errors), sample.frequency.per_year
    found, left_out = [], 0
    for years in WINDOW_YEARS:
        for chosen in reversed(list(windows(sample, years))):
            part = only(sample, chosen)
            line = estimate(part, errors)
            if is_full(line.n, years, sample.frequency) and line.alpha is not None:
                found.append(AlphaWindow(years, part.dates[0].item(), part.dates[-1].item(), line))
            else:
                left_out += 1
    horizons = [_horizon(years, found) for years in WINDOW_YEARS]
    needed = None
    if whole.alpha is not None and whole.alpha_se is not None:
        error = whole.alpha_se
        if errors is Errors.ROBUST:  # which rest on too few terms to extrapolate a small one
            error = max(error, estimate(sample, Errors.OLS).alpha_se or 0)
        periods = periods_needed(whole.alpha, error, whole.n)
        needed = periods / per_year if periods else None
    record = whole.n / per_year
    return Persistence(
        basis=basis_of(study, sample),
        summary=f"{_recurrence(horizons)} {_proof(whole.alpha, record, needed)}".strip(),
        alpha=whole.alpha,
        alpha_ci=whole.alpha_ci,
        years=record,
        years_needed=needed,
        horizons=horizons,
        windows=found,
        notes=[*notes_of(study, sample), *_notes(whole, horizons, left_out, needed)],
    )


def _horizon(years: int, found: list[AlphaWindow]) -> Horizon:
    alphas = [one.figures.alpha or 0 for one in found if one.years == years]
    above = sum(alpha > ZERO_ALPHA for alpha in alphas)
    below = sum(alpha < -ZERO_ALPHA for alpha in alphas)
    if not above + below:
        return Horizon(years, len(alphas), 0)
    count = len(alphas)
    return Horizon(
        years, count, above, above / count, share_interval(above, count), sign_test(above, below)
    )


def _recurrence(horizons: list[Horizon]) -> str:
    """Always of the shortest windows: picking the best of three would flatter luck."""
    shown = next((one for one in horizons if one.count), None)
    if shown is None:
        return "There is no whole window to measure alpha in."
    if shown.p is None:
        return ""
    noun = "year" if shown.years == 1 else f"{shown.years}-year window"
    told = f"Alpha was positive in {shown.positive} of {counted(shown.count, noun)}"
    if shown.count < FEWEST_TO_TELL:
        return f"{told}, too few to tell from tosses of a coin."
    if shown.p >= 0.05:
        return f"{told}, a count that by itself could be chance."
    often = "more" if 2 * shown.positive > shown.count else "less"
    return f"{told}, {often} often than chance is likely to explain."


def _proof(alpha: float | None, record: float, needed: float | None) -> str:
    if alpha is None:
        return ""
    if needed is None:
        return "Its alpha is zero, so there is nothing to tell from luck."
    length = f"about {number(needed, 0 if needed >= 10 else 1)} years"
    if not 1 <= needed <= LIFETIME:
        length = "under a year" if needed < 1 else f"more than {LIFETIME} years"
    enough = "and it has" if needed <= record else "but it has only"
    return (
        f"Telling its overall alpha of {percent(alpha, 2, signed=True)} a year from "
        f"{'luck' if alpha > 0 else 'bad luck'} takes {length} of such a record, "
        f"{enough} {number(record, 1)}."
    )


def _notes(
    whole: Estimate, horizons: list[Horizon], left_out: int, needed: float | None
) -> Iterator[Note]:
    if whole.alpha is None:
        yield CONSTANT_BENCHMARK
        return
    yield from weak_fit(whole.r_squared)
    if needed is None:
        yield Note("exact_fit", "Its alpha is zero, so no length of record tells it from luck.")
    if left_out:
        yield Note(
            "windows_left_out",
            f"Left out for gaps, for having under three periods, or for a benchmark that never "
            f"varies: {counted(left_out, 'window')}.",
        )
    if few := [f"{one.years}-year" for one in horizons if one.count < FEWEST_TO_TELL]:
        yield Note(
            "few_windows",
            f"There are too few {' or '.join(few)} windows for any share of them to rule out "
            f"luck: that takes {FEWEST_TO_TELL}.",
        )
