"""The alpha that is left once known sources of return, such as size and value, are counted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analytics.core.assessment import EVIDENCE, LOW_R_SQUARED, weigh_evidence
from analytics.core.factors import Collinear, FactorFit, fewest_periods, fit_factors
from analytics.core.figures import Interval, defined
from analytics.core.regression import interval, p_value
from analytics.inputs.basis import PROVISIONAL_CODES, Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.simulated import is_simulated
from analytics.inputs.study import Study
from analytics.reports.factors.over_time import FactorPoints, LoadingPoints, factor_history
from analytics.reports.factors.presets import PRESETS, preset_factors, style_of
from analytics.reports.factors.versus_capm import CapmComparison, benchmark_key, compare_with_capm
from analytics.reports.history import window_of
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import counted, listed, number, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series

MOST_FACTORS = 12
HIGH_INFLATION = 5
PERIODS_PER_FACTOR = 10
# A smaller loading is not worth calling a tilt, however precisely it is known.
LEAST_TILT = 0.1


@dataclass(frozen=True)
class Loading:
    factor: int
    name: str
    meaning: str | None
    beta: float
    se: float
    ci: Interval
    p: float | None
    variance_inflation: float
    contribution: float  # to the average yearly excess return: beta × the factor's average


@dataclass(frozen=True)
class FactorAnalysis:
    basis: Basis
    summary: str
    preset: str | None
    alpha: float
    alpha_se: float
    alpha_ci: Interval
    alpha_p: float | None
    r_squared: float | None
    adjusted_r_squared: float | None
    mean_excess_return: float  # alpha plus the contributions
    loadings: list[Loading]
    capm: CapmComparison | None
    notes: list[Note]
    window: int | str
    points: FactorPoints
    loading_points: LoadingPoints


def factor_key(study: Study, factors: Sequence[Series] = (), preset: str | None = None) -> str:
    return _key(*_resolved(study, factors, preset))


def factor_analysis(
    study: Study, factors: Sequence[Series] = (), preset: str | None = None
) -> FactorAnalysis:
    """On these factors, or else the preset's, or else those of the richest preset stored."""
    study, preset = _resolved(study, factors, preset)
    return cached(study, _key(study, preset), lambda: _compute(study, preset))


def _resolved(
    study: Study, factors: Sequence[Series], preset: str | None
) -> tuple[Study, str | None]:
    if factors:
        return study.but(factors=tuple(factors)), None
    preset, found = preset_factors(study, preset)
    return study.but(factors=found), preset


def _key(study: Study, preset: str | None) -> str:
    return report_key(study, "factor-analysis", preset, window_of(study), benchmark_key(study))


def _compute(study: Study, preset: str | None) -> FactorAnalysis:
    sample, model = study.sample, _fit(study)
    per_year = sample.frequency.per_year
    alpha, alpha_se = model.estimates[0] * per_year, model.errors[0] * per_year
    low, high = interval(alpha, alpha_se, model.freedom).tolist()
    loadings = _loadings(study, model)
    capm = compare_with_capm(study)
    points, loading_points, window_notes = factor_history(study)
    notes = [
        *(
            _NO_RISK_FREE if one.code == _NO_RISK_FREE.code else one
            for one in notes_of(study, sample)
        ),
        *_factor_notes(study),
        *_fit_notes(study, model, loadings),
        *([capm] if isinstance(capm, Note) else capm.notes),
        *window_notes,
    ]
    return FactorAnalysis(
        basis=basis_of(study, sample),
        summary=_summary(study, preset, float(alpha), (low, high), loadings, notes),
        preset=preset,
        alpha=float(alpha),
        alpha_se=float(alpha_se),
        alpha_ci=(low, high),
        alpha_p=defined(p_value(alpha, alpha_se, model.freedom)),
        r_squared=defined(model.r_squared),
        adjusted_r_squared=defined(model.adjusted_r_squared),
        mean_excess_return=float(sample.fund_excess.mean() * per_year),
        loadings=loadings,
        capm=None if isinstance(capm, Note) else capm,
        notes=notes,
        window=window_of(study),
        points=points,
        loading_points=loading_points,
    )


def _names(factors: Sequence[Series]) -> str:
    return listed([one.name for one in factors], MOST_FACTORS)


def _fit(study: Study) -> FactorFit:
    sample, count = study.sample, len(study.factors)
    if sample.dates.size < fewest_periods(count):
        raise Unanswerable(
            "too_few_observations",
            f"There is data for only {counted(sample.dates.size, sample.frequency.unit)}, and "
            f"{count} factors need at least {fewest_periods(count)}.",
        )
    try:
        return fit_factors(sample.fund_excess, sample.yardsticks, study.options.errors)
    except Collinear as fault:
        raise Unanswerable(
            "collinear_factors",
            f"No loading can be measured for {_names([study.factors[at] for at in fault.places])}: "
            "over this sample, a factor never varies or is an exact mix of the others named. "
            "Leave one out.",
        ) from None


def _loadings(study: Study, model: FactorFit) -> list[Loading]:
    betas, errors = model.estimates[1:], model.errors[1:]
    intervals, chances = (
        interval(betas, errors, model.freedom),
        p_value(betas, errors, model.freedom),
    )
    earned = betas * study.sample.yardsticks.mean(axis=1) * study.frequency.per_year
    return [
        Loading(
            factor=factor.pk,
            name=factor.name,
            meaning=style.meaning if (style := style_of(factor)) else None,
            beta=float(betas[at]),
            se=float(errors[at]),
            ci=(float(intervals[at, 0]), float(intervals[at, 1])),
            p=defined(chances[at]),
            variance_inflation=float(model.inflation[at]),
            contribution=float(earned[at]),
        )
        for at, factor in enumerate(study.factors)
    ]


# Against a benchmark, a missing rate mostly cancels out. Against factors it does not.
_NO_RISK_FREE = Note(
    "no_risk_free",
    "No risk-free rate is chosen, so 0% is used, and all the interest that cash earned counts as "
    "alpha. Choose one, such as the RF column of the factor file.",
)


def _factor_notes(study: Study) -> Iterator[Note]:
    factors, frequency = study.factors, study.frequency
    if foreign := [one for one in factors if major_unit(one.currency) != study.currency]:
        yield Note(
            "factor_currency",
            f"The returns are in {study.currency}, and these factors are not: {_names(foreign)}. "
            "Factors are not converted, so exchange rate moves show up as alpha and noise.",
        )
    if finer := [one for one in factors if Frequency(one.frequency).finer_than(frequency)]:
        yield Note(
            "factors_compounded",
            f"Compounded into {frequency.unit}s: {_names(finer)}. That resets each factor's long "
            f"and short sides at every step, while a published {frequency} factor lets them run, "
            f"so alpha can differ from one on {frequency} factors.",
        )
    if unlike := [one for one in factors if one.simulated != is_simulated(study)]:
        yield Note(
            "simulated_mismatch",
            f"Simulated and real data are mixed, so the loadings on {_names(unlike)} mean nothing.",
        )


def _fit_notes(study: Study, model: FactorFit, loadings: list[Loading]) -> Iterator[Note]:
    if overlapping := [one for one in loadings if one.variance_inflation >= HIGH_INFLATION]:
        named = ", ".join(f"{one.name} {number(one.variance_inflation, 1)}" for one in overlapping)
        yield Note(
            "collinear_factors",
            f"Some factors move nearly as one, so their separate loadings are unreliable. "
            f"Variance inflation, where 1 is no overlap: {named}.",
        )
    n, unit = study.sample.dates.size, study.frequency.unit
    if len(loadings) > 1 and n < PERIODS_PER_FACTOR * len(loadings):
        message = f"{counted(n, unit)} are few for {len(loadings)} factors: the loadings are rough."
        yield Note("few_periods_per_factor", message)
    if defined(model.r_squared) is None:
        yield Note("constant_fund", "R² is undefined: its excess return never varies.")
    elif model.r_squared < LOW_R_SQUARED:
        yield Note(
            "low_r_squared",
            f"The factors explain only {percent(model.r_squared, 0)} of its ups and downs, so "
            "alpha may be the reward for risks that they leave out.",
        )
    if defined(p_value(model.estimates[0], model.errors[0], model.freedom)) is None:
        message = "It follows the factors exactly, so there is no alpha to test for luck."
        yield Note("exact_fit", message)


def _summary(
    study: Study,
    preset: str | None,
    alpha: float,
    alpha_ci: Interval,
    loadings: list[Loading],
    notes: list[Note],
) -> str:
    model = f"the {PRESETS[preset][0]} factors" if preset else counted(len(loadings), "factor")
    opening = f"After {model}, its alpha is {percent(alpha, 1, signed=True)} a year"
    codes = {note.code for note in notes}
    if codes & (PROVISIONAL_CODES | {"factor_currency", "simulated_mismatch"}):
        return f"{opening}, which is provisional: see the warning below."
    if "exact_fit" not in codes:
        opening += f"; {EVIDENCE[weigh_evidence(alpha_ci)]}"
    # Of several loadings one will often pass at 5% by chance, so the bar rises with their number.
    tilts = [
        style.positive if one.beta > 0 else style.negative
        for factor, one in zip(study.factors, loadings, strict=True)
        if (style := style_of(factor)) and style.positive and abs(one.beta) >= LEAST_TILT
        if one.p is not None and one.p < 0.05 / len(loadings)
    ]
    if not tilts:
        return f"{opening}."
    *others, last = dict.fromkeys(tilts)
    return f"{opening}. It leans toward {', '.join(others)}{' and ' if others else ''}{last}."
