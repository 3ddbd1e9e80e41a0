"""Changes in beta and alpha that are too large for noise, and large enough to matter."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.regression import Errors, fit, is_constant, p_value

SHORTEST = 12  # observations in a window
WINDOW_YEARS = 3
BETA_TOLERANCE = 0.1
ALPHA_TOLERANCE = 0.005
# Stricter than the usual 5%, as these tests are repeated every month for every portfolio.
DRIFT_LEVEL = 0.01
SHIFT_LEVEL = 0.005
JUMP_LEVEL = 0.01
# Only asked once the sign has changed, which chance turns seldom bring about.
TURN_LEVEL = 0.05


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    n: int
    end: date


Change = tuple[Estimate, Estimate]  # before, now


def window_length(sample: Sample) -> int:
    return max(WINDOW_YEARS * sample.frequency.per_year, SHORTEST)


def beta_drift(sample: Sample, target: float) -> Estimate | None:
    """The latest window's beta, if it is off target and has not come back since."""
    count = sample.dates.size
    if count < SHORTEST:
        return None
    beta, lately = _beta(sample, count, window_length(sample)), _beta(sample, count, SHORTEST)
    miss = beta.value - target
    still_off = (lately.value - target) * np.sign(miss) >= BETA_TOLERANCE / 2
    beyond_noise = _p(miss, beta.error, beta.n - 2) < DRIFT_LEVEL
    return beta if abs(miss) >= BETA_TOLERANCE and still_off and beyond_noise else None


def beta_steps(sample: Sample) -> list[Change]:
    """The latest window against the one before it: a short one first, for a sudden shift."""
    count, window = sample.dates.size, window_length(sample)
    return [
        (_beta(sample, count - length, window), _beta(sample, count, length))
        for length in (SHORTEST, window)
        if count - length >= SHORTEST
    ]


def beta_shift(sample: Sample) -> Change | None:
    """The first step that matters and is beyond noise."""
    for before, now in beta_steps(sample):
        if abs(now.value - before.value) >= BETA_TOLERANCE and _differ(before, now, SHIFT_LEVEL):
            return before, now
    return None


def alpha_flip(sample: Sample, since: date) -> Change | None:
    """The alphas of the windows up to `since` and up to now, if their signs differ at all."""
    then = int(np.searchsorted(sample.dates, np.datetime64(since), side="right"))
    if then < SHORTEST:
        return None
    window = window_length(sample)
    before, now = _alpha(sample, then, window), _alpha(sample, sample.dates.size, window)
    # The bound keeps an exact copy of the benchmark, with its alpha of ±1e-17, out of it.
    return (before, now) if before.value * now.value < -1e-18 else None


def flip_is_real(sample: Sample, before: Estimate, now: Estimate) -> bool:
    """An alpha near zero crosses it by chance. This asks for a jump, or a lasting turn."""
    count = sample.dates.size
    newer = int((sample.dates > np.datetime64(before.end)).sum())
    # What the two windows share cancels out of their difference.
    shared = max(now.n - newer, 0) / max(before.n, now.n)
    error = np.hypot(before.error, now.error) * np.sqrt(1 - shared)
    step = now.value - before.value
    if abs(step) >= ALPHA_TOLERANCE and _p(step, error, now.n - 2) < JUMP_LEVEL:
        return True
    half = now.n // 2
    early, late = _alpha(sample, count - half, half), _alpha(sample, count, half)
    turn = (late.value - early.value) * np.sign(step)
    return bool(turn >= ALPHA_TOLERANCE) and _differ(early, late, TURN_LEVEL)


def _beta(sample: Sample, stop: int, length: int) -> Estimate:
    return _estimate(sample, stop, length, "slope", 1)


def _alpha(sample: Sample, stop: int, length: int) -> Estimate:
    return _estimate(sample, stop, length, "intercept", sample.frequency.per_year)


def _estimate(sample: Sample, stop: int, length: int, term: str, scale: int) -> Estimate:
    """With the larger of the two kinds of error, as rough markets make the plain one too small."""
    rows = slice(max(stop - length, 0), stop)
    y, x = sample.fund_excess[rows], sample.benchmark_excess[rows]
    if is_constant(sample.benchmark[rows]):
        x = sample.benchmark[rows]  # so that all is NaN, which passes no test
    lines = [fit(y, x, errors) for errors in (Errors.OLS, Errors.NEWEY_WEST)]
    error = max(float(getattr(line, f"{term}_se")) for line in lines)
    value = float(getattr(lines[0], term))
    return Estimate(value * scale, error * scale, y.size, sample.dates[stop - 1].item())


def _differ(one: Estimate, other: Estimate, level: float) -> bool:
    """Welch's test, for windows that share no period."""
    variances = np.array([one.error, other.error]) ** 2
    if not variances.sum() > 0:
        return bool(variances.sum() == 0)
    shares = variances / variances.sum()
    freedom = int(1 / (shares**2 / [one.n - 2, other.n - 2]).sum())
    return _p(other.value - one.value, np.sqrt(variances.sum()), freedom) < level


def _p(difference: float, error: float, freedom: int) -> float:
    return float(p_value(np.asarray(difference), np.asarray(error), freedom))
