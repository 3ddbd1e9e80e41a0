"""The main report: all figures, what they mean, and where they come from."""

from dataclasses import dataclass, replace

from analytics.core.alignment import Span
from analytics.core.assessment import Assessment, assess, weak_fit
from analytics.core.contributions import shares_of
from analytics.core.figures import Figures, Interval, figures_of, why_undefined
from analytics.core.lags import Lagged, lagged_beta
from analytics.inputs.basis import PROVISIONAL_CODES, Basis, basis_of, notes_of
from analytics.inputs.caching import cached, digest, report_key
from analytics.inputs.options import PERIOD_YEARS
from analytics.inputs.study import Study
from analytics.reports.change import Change, change_in
from analytics.reports.verdict import Verdict, verdict_key, verdict_of
from portfolios.domain.display import number
from portfolios.domain.notes import Note
from portfolios.domain.refusal import Unanswerable


@dataclass(frozen=True)
class Contribution:
    fund: int | None  # None for a ledger's cash, and costs that belong to no fund
    name: str
    average_weight: float
    alpha: float | None
    beta: float | None


@dataclass(frozen=True)
class Trailing:
    """All None where the data does not fill the period."""

    period: str
    n: int | None = None
    annual_return: float | None = None
    benchmark_return: float | None = None
    alpha: float | None = None
    alpha_ci: Interval | None = None
    beta: float | None = None
    r_squared: float | None = None


@dataclass(frozen=True)
class Analysis:
    basis: Basis
    figures: Figures
    assessment: Assessment | None
    notes: list[Note]
    contributions: list[Contribution]
    trailing: list[Trailing]
    lagged_beta: float | None = None
    verdict: Verdict | None = None
    change: Change | None = None


def analysis_key(study: Study) -> str:
    return report_key(study, "verdict", verdict_key(study))


def analysis(study: Study, *, anonymous: bool = False) -> Analysis:
    """If `anonymous`, the verdict names no private benchmark besides the one in use."""

    def compute() -> Analysis:
        report = measured(study)
        verdict = verdict_of(study, report.notes, anonymous=anonymous)
        change = None if verdict.code == "withheld" else change_in(study.sample)
        return replace(report, verdict=verdict, change=change)

    return cached(study, digest(analysis_key(study), anonymous), compute)


def lag_notes(lagged: Lagged | None, beta: float | None) -> list[Note]:
    if not (lagged and lagged.shifts):
        return []
    message = (
        "Its prices are out of step with the benchmark's, being stale or from another time zone, "
        f"and so hide risk. Allowing for that, beta is {number(lagged.beta)}, not {number(beta)}."
    )
    return [Note("lagging_prices", message)]


def measured(study: Study) -> Analysis:
    """Without a verdict, and so without loading every other benchmark."""
    return cached(study, report_key(study, "analysis"), lambda: _compute(study))


def _compute(study: Study) -> Analysis:
    sample = study.sample
    figures = figures_of(sample, study.options.errors)
    notes = [*notes_of(study, sample), *weak_fit(figures.r_squared), *why_undefined(figures)]
    notes += lag_notes(lagged := lagged_beta(sample), figures.beta)
    assessment = None
    if figures.alpha is not None and figures.beta is not None:
        assessment = assess(
            figures.alpha,
            figures.beta,
            annual_return=figures.annual_return,
            excess_return=figures.excess_return,
            alpha_ci=figures.alpha_ci,
            provisional=any(note.code in PROVISIONAL_CODES for note in notes),
        )
    return Analysis(
        basis=basis_of(study, sample),
        figures=figures,
        assessment=assessment,
        notes=notes,
        contributions=_contributions(study),
        trailing=[_trailing(study, period, years) for period, years in PERIOD_YEARS.items()],
        lagged_beta=lagged.beta if lagged else None,
    )


def _contributions(study: Study) -> list[Contribution]:
    parts = [*((fund.pk, fund.name) for fund in study.members), (None, "Cash and account costs")]
    return [
        Contribution(*part, share.average_weight, share.alpha, share.beta)
        for part, share in zip(parts, shares_of(study.sample), strict=False)
        if part[0] or share.average_weight or share.alpha
    ]


def _trailing(study: Study, period: str, years: int | None) -> Trailing:
    try:
        sample = study.aligned.sample(Span(years, end=study.sample.dates[-1].item()))
    except Unanswerable:
        return Trailing(period)
    if not sample.filled:
        return Trailing(period)
    figures = figures_of(sample, study.options.errors)
    return Trailing(
        period,
        n=sample.dates.size,
        annual_return=figures.annual_return,
        benchmark_return=figures.benchmark_return,
        alpha=figures.alpha,
        alpha_ci=figures.alpha_ci,
        beta=figures.beta,
        r_squared=figures.r_squared,
    )
