"""How much of the CAPM alpha the factors explain, with both on the same periods."""

from dataclasses import dataclass, replace

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.assessment import weigh_evidence
from analytics.core.benchmark_fit import LEAST_KEPT
from analytics.core.factors import Collinear, fewest_periods, fit_factors
from analytics.core.figures import Interval
from analytics.core.subsamples import against, estimate, only, returns_over
from analytics.inputs.caching import attempt, report_key
from analytics.inputs.study import Study
from analytics.reports.factors.presets import MARKET, style_of
from portfolios.domain.display import counted, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series


@dataclass(frozen=True)
class CapmComparison:
    """The alpha against a benchmark or the market factor, beside the factors' alpha."""

    against: int
    against_name: str
    n: int
    alpha: float
    alpha_ci: Interval
    r_squared: float | None
    factor_alpha: float
    explained_alpha: float  # alpha less factor_alpha
    explained_share: float | None
    summary: str
    notes: list[Note]


def _with_benchmark(study: Study) -> Study:
    return study.but(factors=(), options=replace(study.options, frequency=study.frequency))


def benchmark_key(study: Study) -> str:
    """The benchmark is no input of a study with factors, but it is one of the comparison."""
    return str(attempt(lambda one: report_key(one, "capm"), _with_benchmark(study)))


def compare_with_capm(study: Study) -> CapmComparison | Note:
    """A Note says why there is no comparison."""
    notes = []
    if study.chosen_benchmark:
        try:
            return _against_benchmark(study)
        except Unanswerable as refusal:
            message = f"The benchmark is not used for the CAPM alpha. {refusal.detail}"
            notes.append(Note("benchmark_not_used", message))
    sample = study.sample
    for factor, excess in zip(study.factors, sample.yardsticks, strict=True):
        if style_of(factor) is MARKET:
            return _comparison(study, sample, factor, excess + sample.risk_free, notes)
    reason = notes[0].message if notes else "Choose a benchmark, or add the market factor."
    return Note("no_capm_alpha", f"There is no CAPM alpha to compare with. {reason}")


def _against_benchmark(study: Study) -> CapmComparison | Note:
    sample, benchmark = study.sample, study.benchmark
    at = _with_benchmark(study).frequency, study.through
    returns = returns_over(study.source.market.track(benchmark, study.currency, *at), sample)
    known = ~np.isnan(returns)
    if known.sum() < max(LEAST_KEPT * known.size, fewest_periods(len(study.factors))):
        covered = f"{known.sum():,} of the {known.size:,} {sample.frequency.unit}s"
        raise Unanswerable("benchmark_incomplete", f"{benchmark.name} has only {covered}.")
    notes = []
    if benchmark.price_only:
        message = f"{benchmark.name} may lack dividends, which would overstate the CAPM alpha."
        notes.append(Note("price_only_benchmark", message))
    return _comparison(study, only(sample, known), benchmark, returns[known], notes)


def _comparison(
    study: Study, sample: Sample, market: Series, returns: Floats, notes: list[Note]
) -> CapmComparison | Note:
    """Both models are fitted to `sample`, which is the study's less what `market` lacks."""
    line = estimate(against(sample, returns), study.options.errors)
    if line.alpha is None or line.alpha_ci is None:
        message = f"There is no CAPM alpha to compare with: {market.name} never varies."
        return Note("no_capm_alpha", message)
    try:
        intercept = fit_factors(sample.fund_excess, sample.yardsticks).estimates[0]
    except Collinear:
        message = f"The factors cannot be told apart in the periods that {market.name} has."
        return Note("no_capm_alpha", message)
    factor_alpha, share = float(intercept * sample.frequency.per_year), None
    periods = counted(line.n, sample.frequency.unit)
    over = "" if line.n == study.sample.dates.size else f", over the {periods} that it has"
    summary = (
        f"Against {market.name} alone{over}, alpha is {percent(line.alpha, 2, signed=True)} a "
        f"year. With the factors it is {percent(factor_alpha, 2, signed=True)}"
    )
    if weigh_evidence(line.alpha_ci) == "inconclusive":
        message = "The CAPM alpha could be luck, so no share of it is put down to the factors."
        notes = [*notes, Note("capm_alpha_is_noise", message)]
    else:
        share = 1 - factor_alpha / line.alpha
        summary += f", so they explain {_in_words(share)} of it"
    return CapmComparison(
        against=market.pk,
        against_name=market.name,
        n=line.n,
        alpha=line.alpha,
        alpha_ci=line.alpha_ci,
        r_squared=line.r_squared,
        factor_alpha=factor_alpha,
        explained_alpha=line.alpha - factor_alpha,
        explained_share=share,
        summary=f"{summary}.",
        notes=notes,
    )


def _in_words(share: float) -> str:
    if share < 0.05:
        return "next to none" if share > 0 else "none"
    return "all" if share >= 1 else f"about {percent(share, 0)}"
