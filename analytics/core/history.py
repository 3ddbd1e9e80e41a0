"""Alpha and beta over time."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.capm import annualize, expected_return, log_growth
from analytics.core.regression import Errors, freedom_of, interval
from analytics.core.rolling import constant_windows, rolling_fit, window_lengths, window_sums
from portfolios.domain.periods import Days, Floats, as_days


@dataclass(frozen=True, eq=False)
class Points:
    """One entry for each window, dated by its last period. NaN where undefined."""

    date: Days
    alpha: Floats
    beta: Floats
    r_squared: Floats
    jensen_alpha: Floats
    alpha_ci: Floats  # shape (points, 2)
    beta_ci: Floats

    def __len__(self) -> int:
        return len(self.date)

    def pack(self) -> bytes:
        figures = [self.alpha, self.beta, self.r_squared, self.jensen_alpha]
        columns = [self.date.astype(np.int64), *figures, self.alpha_ci, self.beta_ci]
        return np.column_stack(columns).astype("<f8").tobytes()

    @classmethod
    def unpack(cls, packed: bytes | memoryview) -> Self:
        table = np.frombuffer(packed, dtype="<f8").reshape(-1, 9)
        day, alpha, beta, r_squared, jensen_alpha = table[:, :5].T
        dates = as_days(day.astype(np.int64))
        return cls(dates, alpha, beta, r_squared, jensen_alpha, table[:, 5:7], table[:, 7:])


def history_points(sample: Sample, window: int | None, errors: Errors = Errors.OLS) -> Points:
    """Over each run of `window` observations, or with None over all so far."""
    per_year, count = sample.frequency.per_year, sample.dates.size
    n = window_lengths(count, window)
    if not n.size:
        return Points.unpack(b"")
    line = rolling_fit(sample.fund_excess, sample.benchmark_excess, window, errors)
    # Against a constant benchmark, a slope would only be one on the risk-free rate.
    defined = np.where(constant_windows(sample.benchmark, window), np.nan, 1.0)
    alpha, beta = line.intercept * per_year * defined, line.slope * defined
    logs = log_growth(np.array([sample.fund, sample.benchmark, sample.risk_free]))
    fund, benchmark, risk_free = annualize(window_sums(logs, window), n, per_year)
    freedom = freedom_of(window or n, errors)
    return Points(
        date=sample.dates[count - n.size :],
        alpha=alpha,
        beta=beta,
        r_squared=line.r_squared * defined,
        jensen_alpha=fund - expected_return(risk_free, beta, benchmark),
        alpha_ci=interval(alpha, line.intercept_se * per_year, freedom),
        beta_ci=interval(beta, line.slope_se, freedom),
    )
