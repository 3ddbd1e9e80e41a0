"""The beta to expect next year, and the alpha."""

from dataclasses import dataclass, replace

from analytics.core.figures import Interval
from analytics.core.lags import lagged_beta
from analytics.core.outlook import FEWEST_PERIODS, expected_alpha, forecast_beta
from analytics.core.regression import Errors, is_constant
from analytics.core.subsamples import estimate
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import attempt, cached, report_key
from analytics.inputs.study import Study
from analytics.reports.analysis import lag_notes
from portfolios.domain.display import counted, number, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.refusal import Unanswerable


@dataclass(frozen=True)
class Outlook:
    """The sample is beta's. `beta_range` holds next year's beta, so measured, 80% of the time.

    `past_alpha` is from monthly returns, or coarser ones, and `alpha` is what is left of it.
    """

    basis: Basis
    summary: str
    beta: float
    beta_range: Interval
    lagged_beta: float | None  # the same allowing for lagging prices, where they hide risk
    alpha: float | None
    past_alpha: float | None
    notes: list[Note]


def _at(study: Study, frequency: Frequency | None) -> Study:
    return study.but(options=replace(study.options, frequency=frequency, errors=Errors.OLS))


def outlook_key(study: Study) -> str:
    # Days that are over move its end more often than the months do.
    days = attempt(lambda one: one.through, _finest(study)[0])
    return report_key(_at(study, None), "outlook", str(days))


def _finest(study: Study) -> list[Study]:
    """Its studies at each frequency that the data allows, from the finest."""
    usual, found = _at(study, None), []
    for frequency in (Frequency.DAILY, Frequency.WEEKLY):
        fine, rate = _at(study, frequency), study.risk_free
        coarse = rate and rate.count and frequency.finer_than(Frequency(rate.frequency))
        if rate and coarse and rate.kind != Kind.YIELD:
            # So steady a rate makes no difference to a beta.
            options = replace(fine.options, risk_free=None, risk_free_rate=0.0)
            fine = fine.but(risk_free=None, options=options)
        if not isinstance(attempt(lambda one: one.frequency, fine), Unanswerable):
            found.append(fine)
    return [*found, usual]


def outlook(study: Study) -> Outlook:
    return cached(study, outlook_key(study), lambda: _compute(study))


def _compute(study: Study) -> Outlook:
    *finer, usual = _finest(study)
    fine = next((one for one in finer if _has_sample(one)), usual)
    sample = fine.sample
    if sample.dates.size < FEWEST_PERIODS:
        needed = counted(FEWEST_PERIODS, sample.frequency.unit)
        raise Unanswerable("too_few_observations", f"An outlook takes {needed} or more.")
    forecast = forecast_beta(sample.fund_excess, sample.benchmark_excess, sample.frequency)
    if forecast is None or is_constant(sample.benchmark):
        raise Unanswerable("constant_benchmark", "The benchmark never varies, so there is no beta.")

    # Alpha gains nothing from finer data, and lagging prices distort it less in months.
    coarse = usual if _has_sample(usual) else fine
    past = estimate(coarse.sample)
    alpha = None if past.alpha is None else expected_alpha(past.alpha, past.alpha_se)
    lagged, plain = lagged_beta(sample), estimate(sample).beta or 0
    with_lags = forecast.beta + lagged.beta - plain if lagged and lagged.shifts else None
    summary = (
        f"Expect a beta of {number(forecast.beta)} next year, probably between "
        f"{number(forecast.low)} and {number(forecast.high)}."
    )
    if with_lags is not None:
        summary = (
            f"Expect a beta of about {number(with_lags)} next year, though its lagging prices will "
            f"make it look like {number(forecast.beta)} from {sample.frequency.unit} to "
            f"{sample.frequency.unit}."
        )
    if alpha is not None:
        summary += (
            f" Leaving out what may be luck, expect an alpha of {percent(alpha, signed=True)}."
        )
    return Outlook(
        basis=basis_of(fine, sample),
        summary=summary,
        beta=forecast.beta,
        beta_range=(forecast.low, forecast.high),
        lagged_beta=with_lags,
        alpha=alpha,
        past_alpha=past.alpha,
        notes=[*notes_of(coarse, coarse.sample), *lag_notes(lagged, plain)],
    )


def _has_sample(study: Study) -> bool:
    return not isinstance(attempt(lambda one: one.sample, study), Unanswerable)
