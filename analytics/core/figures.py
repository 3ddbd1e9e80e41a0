"""Every figure of one sample. docs/methods.md defines them."""

import math
from dataclasses import dataclass, fields

import numpy as np

from analytics.core.alignment import FEWEST_OBSERVATIONS, Sample
from analytics.core.capm import annual_return, drawdowns, expected_return
from analytics.core.regression import NOISE, Errors, fit, freedom_of, interval, is_constant, p_value
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Mask

Interval = tuple[float, float]


@dataclass(frozen=True)
class Figures:
    """Yearly fractions, or ratios. None where undefined: `why_undefined` gives the reason."""

    alpha: float | None
    alpha_se: float | None
    alpha_ci: Interval | None
    alpha_p: float | None
    beta: float | None
    beta_se: float | None
    beta_ci: Interval | None
    raw_beta: float | None
    r_squared: float | None
    correlation: float | None
    annual_return: float | None
    benchmark_return: float | None
    risk_free_return: float | None
    expected_return: float | None
    jensen_alpha: float | None
    excess_return: float | None
    mean_return: float | None
    mean_benchmark_return: float | None
    mean_risk_free_return: float | None
    volatility: float | None
    benchmark_volatility: float | None
    tracking_error: float | None
    information_ratio: float | None
    sharpe: float | None
    sortino: float | None
    treynor: float | None
    max_drawdown: float | None
    benchmark_max_drawdown: float | None
    bull_beta: float | None
    bear_beta: float | None
    up_capture: float | None
    down_capture: float | None


def defined(value: float | Floats) -> float | None:
    return float(value) if math.isfinite(value) else None


def defined_interval(ends: Floats) -> Interval | None:
    return (float(ends[0]), float(ends[1])) if np.isfinite(ends).all() else None


def _ratio(top: float | Floats, bottom: float | Floats) -> float | None:
    return defined(top / bottom) if abs(float(bottom)) > 10 * NOISE else None


def _deviation(returns: Floats) -> float:
    return 0.0 if is_constant(returns) else float(returns.std(ddof=1))


def _beta_where(sample: Sample, chosen: Mask) -> float | None:
    if chosen.sum() < FEWEST_OBSERVATIONS or is_constant(sample.benchmark[chosen]):
        return None
    return defined(fit(sample.fund_excess[chosen], sample.benchmark_excess[chosen]).slope)


def _capture(sample: Sample, chosen: Mask) -> float | None:
    both = np.array([sample.fund[chosen], sample.benchmark[chosen]])
    fund, benchmark = annual_return(both, sample.frequency.per_year)
    return _ratio(fund, benchmark)


def figures_of(sample: Sample, errors: Errors = Errors.OLS) -> Figures:
    m, freedom = sample.frequency.per_year, freedom_of(sample.dates.size, errors)
    root_m = math.sqrt(m)
    y, x = sample.fund_excess, sample.benchmark_excess
    # Against a constant benchmark, a slope would only be one on the risk-free rate.
    line = fit(y, sample.benchmark if is_constant(sample.benchmark) else x, errors)
    alpha, alpha_se, beta = line.intercept * m, line.intercept_se * m, line.slope
    returns = np.array([sample.fund, sample.benchmark, sample.risk_free])
    fund, benchmark, risk_free = annual_return(returns, m)
    means = returns.mean(axis=1) * m
    expected = expected_return(risk_free, beta, benchmark)
    tracking_error = root_m * _deviation(sample.fund - sample.benchmark)
    return Figures(
        alpha=defined(alpha),
        alpha_se=defined(alpha_se),
        alpha_ci=defined_interval(interval(alpha, alpha_se, freedom)),
        alpha_p=defined(p_value(alpha, alpha_se, freedom)),
        beta=defined(beta),
        beta_se=defined(line.slope_se),
        beta_ci=defined_interval(interval(beta, line.slope_se, freedom)),
        raw_beta=defined(fit(sample.fund, sample.benchmark).slope),
        r_squared=defined(line.r_squared),
        correlation=defined(np.sign(beta) * np.sqrt(line.r_squared)),
        annual_return=defined(fund),
        benchmark_return=defined(benchmark),
        risk_free_return=defined(risk_free),
        expected_return=defined(expected),
        jensen_alpha=defined(fund - expected),
        excess_return=defined(fund - benchmark),
        mean_return=defined(means[0]),
        mean_benchmark_return=defined(means[1]),
        mean_risk_free_return=defined(means[2]),
        volatility=root_m * _deviation(sample.fund),
        benchmark_volatility=root_m * _deviation(sample.benchmark),
        tracking_error=tracking_error,
        information_ratio=_ratio(fund - benchmark, tracking_error),
        sharpe=_ratio(root_m * y.mean(), _deviation(y)),
        sortino=_ratio(root_m * y.mean(), np.sqrt(np.mean(np.minimum(y, 0) ** 2))),
        treynor=_ratio(annual_return(y, m), beta),
        max_drawdown=defined(drawdowns(sample.fund).min()),
        benchmark_max_drawdown=defined(drawdowns(sample.benchmark).min()),
        bull_beta=_beta_where(sample, x > 0),
        bear_beta=_beta_where(sample, x < 0),
        up_capture=_capture(sample, sample.benchmark > 0),
        down_capture=_capture(sample, sample.benchmark < 0),
    )


CONSTANT_BENCHMARK = Note(
    "constant_benchmark",
    "Beta and alpha are undefined: the benchmark's return, or its excess return, never varies.",
)
_CONSTANT_FUND = Note(
    "constant_fund", "R² and the Sharpe ratio are undefined: its excess return never varies."
)
_TOO_LARGE = Note("too_large", "Some yearly figures are too large to state. Check the data.")
_REASONS = {
    "beta": CONSTANT_BENCHMARK,
    "annual_return": _TOO_LARGE,
    "benchmark_return": _TOO_LARGE,
    "risk_free_return": _TOO_LARGE,
    "sharpe": _CONSTANT_FUND,
    "information_ratio": Note(
        "no_tracking_error", "The information ratio is undefined: there is no tracking error."
    ),
    "sortino": Note(
        "no_downside", "The Sortino ratio is undefined: no period fell below the risk-free rate."
    ),
    "up_capture": Note("no_up_period", "Up capture is undefined: the benchmark never rose."),
    "down_capture": Note("no_down_period", "Down capture is undefined: the benchmark never fell."),
}
# These are undefined with beta too, and then need no word of their own.
_REASONS_GIVEN_BETA = {
    "alpha_p": Note(
        "exact_fit", "It follows the benchmark exactly, so there is no alpha to test for luck."
    ),
    "treynor": Note(
        "no_treynor", "The Treynor ratio is undefined: beta is zero, or a period lost everything."
    ),
    "bull_beta": Note(
        "few_bull_periods",
        "Bull beta is undefined: it needs three differing periods in which the benchmark beat "
        "the risk-free rate.",
    ),
    "bear_beta": Note(
        "few_bear_periods",
        "Bear beta is undefined: it needs three differing periods in which the benchmark "
        "trailed the risk-free rate.",
    ),
}
UNDEFINED_CODES = frozenset(
    note.code for note in [*_REASONS.values(), *_REASONS_GIVEN_BETA.values()]
) - {CONSTANT_BENCHMARK.code, _TOO_LARGE.code}


def why_undefined(figures: Figures) -> list[Note]:
    reasons = _REASONS if figures.beta is None else _REASONS | _REASONS_GIVEN_BETA
    missing = [field.name for field in fields(figures) if getattr(figures, field.name) is None]
    return list(dict.fromkeys(reasons[name] for name in missing if name in reasons))
