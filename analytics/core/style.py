"""The long-only mix of indexes and cash that tracks a fund best (Sharpe 1992)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from analytics.core.factors import Collinear, fit_factors
from analytics.core.regression import NOISE, Errors, freedom_of, long_run_variance
from portfolios.domain.periods import Floats, Ints, Mask

MOST_INDEXES = 5
PERIODS_AN_INDEX = 6
# An index with less of the weight is not worth naming, unless the fit is exact with it.
LEAST_WEIGHT = 0.01
# Indexes that are correlated more than this are one index.
ALIKE = 0.995
# An index may cut the periods on which all are compared down to this share of the sample.
LEAST_KEPT = 0.5


@dataclass(frozen=True, eq=False)
class Mix:
    """Weights for the indexes in `places`. The rest is cash, which is negative if borrowed.

    `cost` ranks mixes of one sample: n × ln(unexplained variance), plus a penalty for each index.
    """

    places: tuple[int, ...]
    weights: Floats
    cost: float

    @property
    def cash(self) -> float:
        return round(1 - float(self.weights.sum()), 12)


class Mixer:
    """`y` and the rows of `x` are returns over cash, of the same periods. Means play no part."""

    def __init__(self, y: Floats, x: Floats) -> None:
        self.n, self.count = y.size, len(x)
        table = np.vstack([x, y]).T
        # A square root of the covariances stands for all the periods, however many they are.
        root = np.asarray(np.linalg.qr(table - table.mean(axis=0), mode="r"))
        self._scale = max(float(np.linalg.norm(root[:, -1])), NOISE)
        self._x, self._y = root[:, :-1] / self._scale, root[:, -1] / self._scale
        # Schwarz's, and more for having been picked from many (Foster and George 1994).
        self.penalty = np.log(self.n) + 2 * np.log(max(self.count, 1))

    def _cost(self, residuals: Floats, indexes: int) -> float:
        # Beyond six digits, a closer fit is only the rounding of the data.
        return self.n * np.log(max(float(residuals @ residuals), 1e-12)) + self.penalty * indexes

    def cost_of_one(self, r_squared: float) -> float:
        """Of a benchmark that was given and not picked, with whatever beta."""
        return self._cost(np.sqrt([1 - r_squared]), 0) + np.log(self.n)

    def weigh(self, places: Sequence[int], *, borrowing: bool = False) -> Mix:
        x = self._x[:, list(places)]
        weights = nnls(x, self._y)[0] if places else np.zeros(0)
        if weights.sum() > 1 and not borrowing:
            # With weights that add up to one, the miss is a mix of each index's own miss. Least
            # squares on that, pulled towards a sum of one, has the right proportions.
            misses = np.vstack([x - self._y[:, None], np.ones(len(places))])
            weights = nnls(misses, np.append(np.zeros(len(x)), 1))[0]
            weights /= weights.sum()
        kept = np.flatnonzero(weights > 1e-9)
        cost = self._cost(self._y - x @ weights, kept.size)
        return Mix(tuple(places[at] for at in kept.tolist()), weights[kept], cost)

    def best(self, *, borrowing: bool = False) -> Mix:
        """Add, drop or swap an index, one at a time, while that lowers the cost."""
        most = min(MOST_INDEXES, max(self.n // PERIODS_AN_INDEX, 1))
        mix, exact = self.weigh(()), self.n * np.log(1e-10)
        while True:
            held, others = mix.places, [at for at in range(self.count) if at not in mix.places]
            less = [tuple(at for at in held if at != gone) for gone in held]
            more = [(*held, new) for new in others] if len(held) < most else []
            for trials in (more + less, [(*kept, new) for kept in less for new in others]):
                mixes = (self.weigh(places, borrowing=borrowing) for places in trials)
                fair = [m for m in mixes if m.cost < exact or (m.weights >= LEAST_WEIGHT).all()]
                better = min(fair, key=lambda one: one.cost, default=mix)
                if better.cost < mix.cost - 1e-6:
                    break
            else:
                return mix
            mix = better


def needs_leverage(y: Floats, x: Floats, mix: Mix) -> bool:
    """Whether borrowing a tenth or more, or selling short, would fit clearly better than `mix`."""
    mixer = Mixer(y, x)
    levered, short = mixer.best(borrowing=True), Mixer(-y, x).best(borrowing=True)
    costs = [short.cost, *([levered.cost] if levered.cash < -0.1 else [])]
    return bool(min(costs) + mixer.penalty < mix.cost)


def shared_periods(covered: Mask) -> tuple[Mask, Ints]:
    """The periods on which indexes are compared, and the indexes that have them all."""
    common = np.ones(covered.shape[1], bool)
    for row in covered[np.argsort(-covered.sum(axis=1), kind="stable")]:
        if (common & row).sum() >= LEAST_KEPT * common.size:
            common &= row
    return common, np.flatnonzero(covered[:, common].all(axis=1))


def distinct(x: Floats) -> int:
    """How many of these indexes are not near copies of an earlier one."""
    if len(x) < 2:
        return len(x)
    return int((~np.tril(np.corrcoef(x) > ALIKE, -1).any(axis=1)).sum())


def alpha_beyond(y: Floats, x: Floats, errors: Errors) -> tuple[float, float, int]:
    """The intercept of y on the rows of x, which may be none, its error, and the freedom."""
    if len(x):
        try:
            model = fit_factors(y, x, errors)
        except Collinear as overlap:
            return alpha_beyond(y, np.delete(x, overlap.places[-1], axis=0), errors)
        return float(model.estimates[0]), float(model.errors[0]), model.freedom
    n, influence = y.size, (y - y.mean()) / y.size
    if errors is Errors.OLS:
        variance = influence @ influence * n / (n - 1)
    else:
        variance = long_run_variance(influence, np.full(n, 1 / n), 1, errors)
    return float(y.mean()), float(np.sqrt(variance)), freedom_of(n, errors, 1)


def free_directions(y: Floats, x: Floats, mix: Mix) -> tuple[Floats, Floats]:
    """The regression whose intercept is the alpha beyond a mix of the rows of x.

    Its error then allows for the weights having been estimated. Without cash, they add up to one.
    """
    return (y, x) if mix.cash or not len(x) else (y - x[0], x[1:] - x[0])
