"""The main report: all figures, what they mean, and where they come from."""

from dataclasses import dataclass

from analytics.core.alignment import Span
from analytics.core.assessment import Assessment, assess, weak_fit
from analytics.core.contributions import shares_of
from analytics.core.figures import Figures, Interval, figures_of, why_undefined
from analytics.inputs.basis import PROVISIONAL_CODES, Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.options import PERIOD_YEARS
from analytics.inputs.study import Study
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


def analysis(study: Study) -> Analysis:
    return cached(study, report_key(study, "analysis"), lambda: _compute(study))


def _compute(study: Study) -> Analysis:
    sample = study.sample
    figures = figures_of(sample, study.options.errors)
    notes = [*notes_of(study, sample), *weak_fit(figures.r_squared), *why_undefined(figures)]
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
