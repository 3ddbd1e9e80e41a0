"""Alpha from three annual returns and a beta that is given or estimated, never assumed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.core.exceptions import ValidationError

from analytics.core.alignment import FEWEST_OBSERVATIONS, SHORT_YEARS
from analytics.core.assessment import Assessment, assess, weak_fit
from analytics.core.capm import expected_return
from analytics.core.figures import (
    CONSTANT_BENCHMARK,
    UNDEFINED_CODES,
    Interval,
    defined,
    defined_interval,
)
from analytics.core.regression import fit, interval
from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from analytics.reports.analysis import measured
from portfolios.domain.display import counted
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series, User
from portfolios.services.row_checks import LARGEST_RETURN, MAX_ROWS

YEARS = (1, 3, 5, 10)
STAKE = 10_000


def check_annual_return(value: float) -> None:
    if not -1 <= value <= 100:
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
    """The three returns are yearly. Beta comes from exactly one of three sources."""

    fund_return: float
    benchmark_return: float
    risk_free_rate: float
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
        sources = (self.beta is not None) + bool(self.fund_returns) + bool(self.fund)
        if sources != 1:
            ways = (
                "a beta, the fund's and the benchmark's returns to estimate it from, "
                "or a stored fund and benchmark"
            )
            raise ValidationError({"beta": f"Give {'only one of: ' if sources else ''}{ways}."})
        counts = len(self.fund_returns or ()), len(self.benchmark_returns or ())
        if counts[0] != counts[1]:
            message = "There are {} fund returns and {} benchmark returns. They must pair up."
            raise ValidationError({"benchmark_returns": message.format(*counts)})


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


def calculate(user: User, question: Question) -> Calculation:
    if question.beta is not None:
        beta = Beta(question.beta, "given")
    else:
        beta = _stored_beta(user, question) if question.fund else _pasted_beta(question)
    expected = expected_return(question.risk_free_rate, beta.value, question.benchmark_return)
    alpha = question.fund_return - expected
    excess = question.fund_return - question.benchmark_return
    return Calculation(
        fund_return=question.fund_return,
        benchmark_return=question.benchmark_return,
        risk_free_rate=question.risk_free_rate,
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
        actual_value=STAKE * math.pow(1 + question.fund_return, question.years),
        expected_value=STAKE * math.pow(1 + expected, question.years) if expected >= -1 else None,
        assessment=assess(
            alpha, beta.value, annual_return=question.fund_return, excess_return=excess
        ),
        notes=list(beta.notes),
    )


def _no_beta() -> Unanswerable:
    return Unanswerable(CONSTANT_BENCHMARK.code, CONSTANT_BENCHMARK.message)


def _pasted_beta(question: Question) -> Beta:
    # A constant risk-free rate moves both series alike, so it drops out of the slope.
    line = fit(np.array(question.fund_returns, float), np.array(question.benchmark_returns, float))
    if np.isnan(line.slope):
        raise _no_beta()
    frequency, n = question.frequency or Frequency.MONTHLY, len(question.fund_returns or ())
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


def _stored_beta(user: User, question: Question) -> Beta:
    assert question.fund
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
