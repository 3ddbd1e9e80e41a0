"""Units × price × rate ± charges = total, tried on a sample for each choice of columns."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from portfolios.domain.periods import Floats, Mask
from portfolios.readers.statements.checks.sums import SCALES
from portfolios.readers.statements.columns.sample import Sample
from portfolios.readers.statements.figures import CENTS

_SCALES = np.array(list(SCALES), dtype=float)[:, None]
_MOST_CHARGES = 6
# A rate is given to four or five digits.
_RATE_ROUNDING = 2e-4


class Terms(NamedTuple):
    """The columns of an equation."""

    units: int
    price: int
    total: int
    rate: int | None = None


class Fit(NamedTuple):
    terms: Terms
    # The columns of charges that are in the total.
    charges: tuple[int, ...]
    # The trades that add up within the rounding of their figures, and how far off each row is.
    holds: Mask
    gaps: Floats

    @property
    def score(self) -> tuple[int, int]:
        return int(self.holds.sum()), int((self.holds & (self.gaps <= float(CENTS))).sum())


def products(sample: Sample, terms: Terms) -> tuple[Floats, Floats]:
    """For each way to apply the rate: units × price at the nearest scale, and that rate."""
    rate = np.where(sample.size(terms.rate) > 0, sample.size(terms.rate), 1)
    rates = np.array([rate**0, rate, 1 / rate] if terms.rate is not None else [rate])
    worth = (sample.size(terms.units) * sample.size(terms.price) * _SCALES)[:, None] * rates
    scale = np.abs(worth - sample.size(terms.total)).min(axis=1).argmin(axis=0)
    return np.take_along_axis(worth, scale[None, None], axis=0)[0], rates


def near(sample: Sample, terms: Terms) -> Mask:
    """The trades whose total is not further from units × price than charges could take it."""
    worth, total = products(sample, terms)[0], sample.size(terms.total)
    close = (np.abs(worth - total) <= np.maximum(total / 4, np.minimum(total, 50))) & (worth > 0)
    return close.any(axis=0) & sample.trades & (total > 0)


def best_fit(sample: Sample, terms: Terms, charges: list[int], hinted: set[int]) -> Fit:
    """Of equal fits, that with the fewest charges that are not `hinted` by a header."""
    total = sample.size(terms.total)
    small = [
        at
        for at in sample.filled(charges, sample.trades)
        if at not in terms
        and (at in hinted or (sample.size(at) <= total / 2 + 50)[sample.trades].all())
    ]
    return max(
        _fits(sample, terms, _subsets(sorted(small, key=lambda at: at not in hinted))),
        key=lambda fit: (fit.score, -len({*fit.charges} - hinted), len(fit.charges)),
    )


def _subsets(columns: list[int]) -> Iterator[tuple[int, ...]]:
    yield tuple(columns)
    for count in range(min(len(columns), _MOST_CHARGES + 1)):
        yield from combinations(columns[:_MOST_CHARGES], count)


def _fits(sample: Sample, terms: Terms, subsets: Iterable[tuple[int, ...]]) -> Iterator[Fit]:
    worth, rates = products(sample, terms)
    units, price, total = (sample.size(at) for at in terms[:3])
    counted = sample.trades & (units * price * total > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        rounding = np.fmin(0.005 / price + 0.0005 / units * (units % 1 > 0), 0.01)
    slack = float(CENTS) + worth * (rounding + _RATE_ROUNDING * (rates != 1))
    sides = np.array([np.where(sample.sides, sample.sides, side) for side in (1, -1)])
    for subset in subsets:
        # The charges are in the total's currency or in the price's.
        charged = sample.size(*subset) * np.array([rates**0, rates])
        gaps = np.abs(worth + sides[:, None, None] * charged - total).min(axis=(0, 1))
        yield Fit(terms, subset, (gaps <= slack).any(axis=0) & counted, gaps.min(axis=0))
