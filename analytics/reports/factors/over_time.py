"""A factor model's alpha and loadings over time."""

from dataclasses import dataclass

import numpy as np

from analytics.core.factors import fewest_periods, rolling_factors
from analytics.core.regression import interval
from analytics.inputs.options import EXPANDING
from analytics.inputs.study import Study
from analytics.reports.history import window_of, window_too_long
from portfolios.domain.display import counted
from portfolios.domain.notes import Note
from portfolios.domain.periods import Days, Floats, Ints


@dataclass(frozen=True, eq=False)
class FactorPoints:
    """One entry for each window, dated by its last period."""

    date: Days
    alpha: Floats
    alpha_ci: Floats
    r_squared: Floats


@dataclass(frozen=True, eq=False)
class LoadingPoints:
    """One entry for each window and factor."""

    date: Days
    factor: Ints
    beta: Floats
    ci: Floats


def factor_history(study: Study) -> tuple[FactorPoints, LoadingPoints, list[Note]]:
    sample, window, count = study.sample, window_of(study), len(study.factors)
    length = None if window == EXPANDING else int(window)
    fits = rolling_factors(sample.fund_excess, sample.yardsticks, length, study.options.errors)
    dates, per_year = sample.dates[fits.last], sample.frequency.per_year
    intervals = interval(fits.estimates, fits.errors, fits.freedom[:, None])
    points = FactorPoints(
        dates, fits.estimates[:, 0] * per_year, intervals[:, 0] * per_year, fits.r_squared
    )
    loadings = LoadingPoints(
        date=dates.repeat(count),
        factor=np.tile([one.pk for one in study.factors], dates.size),
        beta=fits.estimates[:, 1:].ravel(),
        ci=intervals[:, 1:].reshape(-1, 2),
    )

    notes, unit = [], sample.frequency.unit
    if length and length < fewest_periods(count):
        message = (
            f"A window of {counted(length, unit)} is too short for {counted(count, 'factor')}. "
            f"Choose one of {fewest_periods(count)} or more."
        )
        notes.append(Note("window_too_short", message))
    elif length and not dates.size:
        notes.append(window_too_long(length, sample))
    if blank := int(np.isnan(points.alpha).sum()):
        message = f"In {counted(blank, 'window')} the factors cannot be told apart."
        notes.append(Note("window_collinear", message))
    return points, loadings, notes
