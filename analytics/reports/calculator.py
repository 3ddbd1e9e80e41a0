"""Alpha from yearly or pasted returns, and a beta that is given or estimated, never assumed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.core.exceptions import ValidationError

from analytics.core.alignment import FEWEST_OBSERVATIONS, SHORT_YEARS
from analytics.core.assessment import Assessment, assess, weak_fit
from analytics.core.capm import annual_return, expected_return
from analytics.core.figures import (
    CONSTANT_BENCHMARK,
    UNDEFINED_CODES,
    Interval,
    defined,
    defined_interval,
)
from analytics.core.regression import Errors, fit, freedom_of, interval
from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from analytics.reports.analysis import measured
from portfolios.domain.display import counted, number
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Frequency
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series, User
from portfolios.services.row_checks import LARGEST_RETURN, MAX_ROWS

YEARS = (1, 3, 5, 10)
STAKE = 10_000
LARGEST_YEARLY = 100
# Pasted returns that span more years than this were given the wrong frequency.
LONGEST_SPAN = 100
# No market swings less in a year, but one whose fractions were read as percentages does.
LEAST_VOLATILITY = 0.005
# With one of these notes, the assessment is provisional.
PROVISIONAL_CODES = {"no_risk_free", "short_period", "tiny_returns"}


def check_annual_return(value: float) -> None:
    if not -1 <= value <= LARGEST_YEARLY:
        raise ValidationError("A yearly return lies between −100% and 10,000%.")


def check_beta(value: float) -> None:
    if not -100 <= value <= 100:
        raise ValidationError("A beta lies between −100 and 100.")


def check_returns(values: Sequence[float]) -> None:
    if not FEWEST_OBSERVATIONS <= len(values) <= MAX_ROWS:
        raise ValidationError(f"Give from {FEWEST_OBSERVATIONS} to {MAX_ROWS:,} returns.")
    for place, value in enumerate(values, 1):
        if not -1 <= value <= LARGEST_RETURN:
            raise ValidationError(f"Return number {place} is below −100%, or far too large.")


@dataclass(frozen=True)
class Question:
    """The three returns are yearly. Beta comes from exactly one of three sources.

    With pasted returns, the three may be left out.
    """

    fund_return: float | None = None
    benchmark_return: float | None = None
    risk_free_rate: float | None = None
    years: int = 1
    beta: float | None = None
    fund_returns: Sequence[float] | None = None
    benchmark_returns: Sequence[float] | None = None
    frequency: Frequency | None = None
    fund: Series | None = None
    benchmark: Series | None = None

    def __post_init__(self) -> None:
        for pair in (("fund_returns", "benchmark_returns"), ("fund", "benchmark")):
            for given, other in (pair, pair[::-1]):
                if getattr(self, given) and not getattr(self, other):
                    message = f"This is needed with the {given.replace('_', ' ')}."
                    raise ValidationError({other: message})
        needed = [] if self.fund_returns else ["risk_free_rate"]
        # One typed and one compounded could cover different periods.
        if needed or (self.fund_return, self.benchmark_return) != (None, None):
            needed = ["fund_return", "benchmark_return", *needed]
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise ValidationError(dict.fromkeys(missing, "This field is required."))
        sources = (self.beta is not None) + bool(self.fund_returns) + bool(self.fund)
        if sources != 1:
            message = "Give a beta, or one fund and benchmark to estimate it from"
            raise ValidationError({"beta": f"{message}{', but no more' if sources else ''}."})
        counts = len(self.fund_returns or ()), len(self.benchmark_returns or ())
        if counts[0] != counts[1]:
            message = "There are {} fund returns and {} benchmark returns. They must pair up."
            raise ValidationError({"benchmark_returns": message.format(*counts)})

    @property
    def pasted(self) -> Floats:
        return np.array([self.fund_returns, self.benchmark_returns], float)

    @property
    def pasted_frequency(self) -> Frequency:
        return self.frequency or Frequency.MONTHLY


@dataclass(frozen=True)
class _Yearly:
    fund: float
    benchmark: float
    span: float
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Beta:
    value: float
    source: str  # given, returns or stored
    sample: str | None = None
    n: int | None = None
    ci: Interval | None = None
    r_squared: float | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Calculation:
    fund_return: float
    benchmark_return: float
    risk_free_rate: float
    years: int
    alpha: float
    jensen_alpha: float
    beta: float
    beta_source: str
    beta_sample: str | None
    beta_ci: Interval | None
    n: int | None
    r_squared: float | None
    expected_return: float
    excess_return: float
    # What 10,000 grows to. None if the expected return is a loss of more than everything.
    actual_value: float
    expected_value: float | None
    assessment: Assessment
    notes: list[Note]
    # The years over which 10,000 grows: `years`, or those of the returns that were compounded.
    span: float | None = None
    alpha_ci: Interval | None = None  # only from returns that were compounded


def calculate(user: User | None, question: Question) -> Calculation:
    """Only a stored fund needs a user."""
    if question.beta is not None:
        beta = Beta(question.beta, "given")
    else:
        beta = _stored_beta(user, question) if question.fund else _pasted_beta(question)
    if question.fund_return is None or question.benchmark_return is None:
        yearly = _compounded(question)
    else:
        yearly = _Yearly(question.fund_return, question.benchmark_return, question.years)
    rate, notes = question.risk_free_rate or 0.0, [*yearly.notes, *beta.notes]
    if question.risk_free_rate is None:
        notes.insert(0, _no_rate(beta.value))
    expected = expected_return(rate, beta.value, yearly.benchmark)
    alpha, excess = yearly.fund - expected, yearly.fund - yearly.benchmark
    alpha_ci = _alpha_interval(question, alpha) if question.fund_return is None else None
    with np.errstate(over="ignore"):
        predicted = STAKE * np.power(1 + expected, yearly.span) if expected >= -1 else np.nan
    return Calculation(
        fund_return=yearly.fund,
        benchmark_return=yearly.benchmark,
        risk_free_rate=rate,
        years=question.years,
        alpha=alpha,
        jensen_alpha=alpha,
        beta=beta.value,
        beta_source=beta.source,
        beta_sample=beta.sample,
        beta_ci=beta.ci,
        n=beta.n,
        r_squared=beta.r_squared,
        expected_return=expected,
        excess_return=excess,
        actual_value=STAKE * (1 + yearly.fund) ** yearly.span,
        expected_value=defined(predicted),
        assessment=assess(
            alpha,
            beta.value,
            annual_return=yearly.fund,
            excess_return=excess,
            alpha_ci=alpha_ci,
            provisional=any(note.code in PROVISIONAL_CODES for note in notes),
        ),
        notes=notes,
        span=yearly.span,
        alpha_ci=alpha_ci,
    )


def _no_rate(beta: float) -> Note:
    message = (
        "No risk-free rate was given, so 0% is assumed. Each point of it would "
        f"{'raise' if beta > 1 else 'lower'} alpha by {number(abs(beta - 1))} points."
    )
    return Note("no_risk_free", message)


def _compounded(question: Question) -> _Yearly:
    frequency, pasted = question.pasted_frequency, question.pasted
    span, periods = pasted.shape[1] / frequency.per_year, counted(pasted.shape[1], frequency.unit)
    fund, benchmark = annual_return(pasted, frequency.per_year).tolist()
    if span > LONGEST_SPAN or not (fund <= LARGEST_YEARLY and benchmark <= LARGEST_YEARLY):
        detail = (
            f"Read as {periods}, these span over {LONGEST_SPAN} years or gain over "
            f"{LARGEST_YEARLY:,.0%} a year. Check the frequency, and that they are not prices."
        )
        raise Unanswerable("implausible_returns", detail)
    notes = []
    if not question.frequency:
        message = f"No frequency was given, so the returns are taken for {periods}."
        notes.append(Note("assumed_frequency", message))
    if span < 1:
        message = f"The yearly figures stretch {periods} to a year, which exaggerates them."
        notes.append(Note("short_period", message))
    if pasted[1].std() * frequency.per_year**0.5 < LEAST_VOLATILITY:
        message = "The benchmark hardly moves. Are the returns a hundred times too small?"
        notes.append(Note("tiny_returns", message))
    return _Yearly(fund, benchmark, span, tuple(notes))


def _alpha_interval(question: Question, alpha: float) -> Interval | None:
    """As wide as that of the regression's alpha, around the compound one."""
    per_year = question.pasted_frequency.per_year
    y, x = question.pasted - ((1 + (question.risk_free_rate or 0)) ** (1 / per_year) - 1)
    error = fit(y, x, Errors.ROBUST).intercept_se * per_year
    return defined_interval(interval(np.array(alpha), error, freedom_of(y.size, Errors.ROBUST)))


def _no_beta() -> Unanswerable:
    return Unanswerable(CONSTANT_BENCHMARK.code, CONSTANT_BENCHMARK.message)


def _pasted_beta(question: Question) -> Beta:
    # A constant risk-free rate moves both series alike, so it drops out of the slope.
    line = fit(*question.pasted)
    if np.isnan(line.slope):
        raise _no_beta()
    frequency, n = question.pasted_frequency, len(question.fund_returns or ())
    periods = counted(n, frequency.unit)
    notes = weak_fit(defined(line.r_squared))
    if n < SHORT_YEARS * frequency.per_year:
        notes.append(Note("short_sample", f"A beta from only {periods} is rough."))
    return Beta(
        float(line.slope),
        "returns",
        sample=f"{periods} of pasted returns",
        n=n,
        ci=defined_interval(interval(line.slope, line.slope_se, n - 2)),
        r_squared=defined(line.r_squared),
        notes=tuple(notes),
    )


def _stored_beta(user: User | None, question: Question) -> Beta:
    assert user and question.fund
    options = Options(
        benchmark=question.benchmark,
        risk_free_rate=question.risk_free_rate,
        frequency=question.frequency,
        period=f"{question.years}y",
    )
    report = measured(study_of(user, question.fund, options))
    basis, figures = report.basis, report.figures
    if figures.beta is None:
        raise _no_beta()
    return Beta(
        figures.beta,
        "stored",
        sample=f"{basis.n:,} {basis.frequency} returns of {basis.name} and "
        f"{basis.benchmark_name}, {basis.start} to {basis.end}",
        n=basis.n,
        ci=figures.beta_ci,
        r_squared=figures.r_squared,
        notes=tuple(note for note in report.notes if note.code not in UNDEFINED_CODES),
    )
