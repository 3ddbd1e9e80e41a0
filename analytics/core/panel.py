"""Many funds side by side, each against its own benchmark and risk-free rate."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from analytics.core.alignment import FEWEST_OBSERVATIONS, Span
from analytics.core.capm import annual_return, log_growth
from analytics.core.outlook import expected_alpha
from analytics.core.regression import Errors, fit, freedom_of, interval, is_constant, p_value
from analytics.core.suspects import suspect_returns
from portfolios.domain.periods import Days, Floats, Frequency, Ints, Mask, as_days

# A fund may lack this share of the periods between the first and the last, and still be ranked.
MOST_MISSING = 0.1
FUNDS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Panel:
    """Returns of shape (funds, periods), NaN where unknown.

    Funds that share a benchmark, a rate and a currency form a group, and the yardsticks have
    one row for each group.
    """

    frequency: Frequency
    dates: Days
    funds: Floats
    group: Ints
    benchmarks: Floats
    risk_free: Floats
    known: Mask

    def covering(self, periods: slice) -> Mask:
        """Which funds have the first and the last of these periods, and nearly all between."""
        known = self.known[:, periods]
        if known.shape[1] < FEWEST_OBSERVATIONS:
            return np.zeros(len(known), bool)
        return known[:, 0] & known[:, -1] & (known.mean(axis=1) >= 1 - MOST_MISSING - 1e-9)


@dataclass(frozen=True, eq=False)
class Measures:
    """One entry for each fund of a panel, as the figures of the same name. NaN if not measured."""

    n: Floats
    alpha: Floats
    alpha_low: Floats
    alpha_high: Floats
    alpha_p: Floats
    beta: Floats
    r_squared: Floats
    annual_return: Floats
    benchmark_return: Floats
    volatility: Floats
    sharpe: Floats
    max_drawdown: Floats
    expected_alpha: Floats


def common_period(panel: Panel, span: Span) -> slice:
    """The periods asked for. An end left open is as far as three quarters of the funds reach.

    The span that all funds share would be set by the youngest. Where the funds fall into camps
    that share nothing, it is what half of them reach, or failing that what the longest does.
    """
    stop = int(np.searchsorted(panel.dates, as_days(span.end), "right")) if span.end else None
    start = int(np.searchsorted(panel.dates, as_days(span.start))) if span.start else None
    known = panel.known[:, start:stop]
    known = known[known.sum(axis=1) >= FEWEST_OBSERVATIONS]
    if not known.size:
        return slice(0, 0)
    firsts = (start or 0) + known.argmax(axis=1)
    stops = (start or 0) + known.shape[1] - known[:, ::-1].argmax(axis=1)
    longest = int(np.argmax(stops - firsts))
    candidates = [
        (np.quantile(firsts, share, method="higher"), np.quantile(stops, 1 - share, method="lower"))
        for share in (0.75, 0.5)
    ]
    for first, last in [*candidates, (firsts[longest], stops[longest])]:
        # A date beyond all the data asks for all there is.
        end = int(last if stop is None else min(stop, stops.max()))
        begin = int(first if start is None else max(start, firsts.min()))
        if span.years:
            begin = max(end - span.years * panel.frequency.per_year, int(firsts.min()))
        if panel.covering(slice(begin, end)).any():
            break
    return slice(begin, end)


def measure(panel: Panel, periods: slice, used: Mask, errors: Errors = Errors.OLS) -> Measures:
    """Each fund over those of the periods that its row of `used` marks."""
    result = Measures(*np.full((len(fields(Measures)), len(panel.funds)), np.nan))
    m, root_m = panel.frequency.per_year, np.sqrt(panel.frequency.per_year)
    for rows, columns in _alike(panel.group, used):
        group = panel.group[rows[0]]
        funds = panel.funds[rows, periods]
        funds = funds if columns.all() else funds[:, columns]
        benchmark = panel.benchmarks[group, periods][columns]
        risk_free = panel.risk_free[group, periods][columns]
        y, n = funds - risk_free, benchmark.size
        x = benchmark if is_constant(benchmark) else benchmark - risk_free
        line = fit(y, x, errors)
        alpha, error = line.intercept * m, line.intercept_se * m
        result.n[rows], result.alpha[rows], result.beta[rows] = n, alpha, line.slope
        result.alpha_low[rows], result.alpha_high[rows] = interval(
            alpha, error, freedom_of(n, errors)
        ).T
        result.alpha_p[rows] = p_value(alpha, error, freedom_of(n, errors))
        # By the least-squares error whatever the intervals use, as in a fund's outlook.
        plain = line if errors is Errors.OLS else fit(y, x)
        result.expected_alpha[rows] = expected_alpha(alpha, plain.intercept_se * m)
        result.r_squared[rows] = line.r_squared
        result.annual_return[rows] = annual_return(funds, m)
        result.benchmark_return[rows] = annual_return(benchmark, m)
        result.volatility[rows] = root_m * funds.std(axis=1, ddof=1)
        spread = np.where(is_constant(y), np.nan, y.std(axis=1, ddof=1))
        result.sharpe[rows] = root_m * y.mean(axis=1) / spread
        level = np.cumsum(log_growth(funds), axis=1)
        peak = np.maximum(np.maximum.accumulate(level, axis=1), 0)
        result.max_drawdown[rows] = np.expm1((level - peak).min(axis=1))
    return result


def first_suspects(panel: Panel, periods: slice, funds: Mask) -> Ints:
    """For each of these funds, the column of its first suspect return in the periods. Else −1."""
    first = np.full(len(panel.funds), -1)
    for rows, columns in _alike(panel.group, panel.known[:, periods] & funds[:, None]):
        places = np.arange(panel.dates.size)[periods][columns]
        benchmark = panel.benchmarks[panel.group[rows[0]], places]
        found = suspect_returns(panel.funds[rows, periods][:, columns], benchmark)
        first[rows] = np.where(found.any(axis=1), places[found.argmax(axis=1)], -1)
    return first


def _alike(group: Ints, used: Mask) -> Iterator[tuple[Ints, Mask]]:
    """Batches of funds with the same yardsticks and the same periods, and those periods."""
    batches: dict[tuple[int, bytes], list[int]] = {}
    rows = np.flatnonzero(used.sum(axis=1) >= FEWEST_OBSERVATIONS)
    patterns = np.packbits(used[rows], axis=1)
    for row, own, pattern in zip(rows.tolist(), group[rows].tolist(), patterns, strict=True):
        batches.setdefault((own, pattern.tobytes()), []).append(row)
    for batch in batches.values():
        for start in range(0, len(batch), FUNDS_AT_ONCE):
            yield np.array(batch[start : start + FUNDS_AT_ONCE]), used[batch[0]]


def measure_covering(panel: Panel, periods: slice, errors: Errors = Errors.OLS) -> Measures:
    used = panel.known[:, periods] & panel.covering(periods)[:, None]
    return measure(panel, periods, used, errors)
