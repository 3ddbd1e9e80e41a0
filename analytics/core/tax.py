"""Returns after tax on distributions, and after tax on a final sale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.core.capm import growth
from analytics.core.distributions import Payouts
from portfolios.domain.periods import Days, Floats


@dataclass(frozen=True, eq=False)
class Levy:
    """For each period, as shares of its opening value."""

    paid: Floats  # distributed, before tax
    lost: Floats  # the tax, with what it would have earned by the period's end
    reinvested: Floats  # what was left to buy units with, which adds to the cost basis


@dataclass(frozen=True, eq=False)
class AfterTax:
    """`cost_basis` and `sale_tax` are for 1 invested at the start."""

    held: Floats
    sold: Floats
    cost_basis: float
    sale_tax: float


def steady_levy(periods: int, per_year: int, *yields_and_rates: tuple[float, float]) -> Levy:
    """Yearly yields, paid in equal parts at each period's end."""
    paid = np.full(periods, sum(one for one, _ in yields_and_rates) / per_year)
    tax = np.full(periods, sum(one * rate for one, rate in yields_and_rates) / per_year)
    return Levy(paid, tax, paid - tax)


def levy_on(payouts: Payouts, rate: float, opened: Days, ends: Days) -> Levy:
    """Each distribution is taxed on its own day, however long the periods are."""
    first, last = (
        np.maximum(np.searchsorted(payouts.dates, days, side="right") - 1, 0)
        for days in (opened, ends)
    )
    before = growth(payouts.returns)
    after = growth(np.maximum(payouts.returns - rate * payouts.paid, -1 + 1e-9))
    cash = np.append(0, np.cumsum(after[:-1] * payouts.paid))
    paid = (cash[last] - cash[first]) / after[first]
    return Levy(paid, before[last] / before[first] - after[last] / after[first], paid * (1 - rate))


def weighted(levies: Sequence[Levy], weights: Floats) -> Levy:
    """`weights` are those at each period's opening, of shape (periods, levies)."""
    table = np.array([(one.paid, one.lost, one.reinvested) for one in levies])
    return Levy(*np.einsum("hkp,ph->kp", table, weights))


def after_tax(returns: Floats, levy: Levy, gains_rate: float) -> AfterTax:
    """A final loss earns no credit.

    The tax on the sale is spread evenly over the periods. Left in the last one, it would pass
    for a crash and bend beta.
    """
    held = np.maximum(returns - levy.lost, -1)
    value = growth(held)
    cost_basis = 1 + float(value[:-1] @ levy.reinvested)
    sale_tax = gains_rate * max(float(value[-1]) - cost_basis, 0)
    kept = (1 - sale_tax / value[-1]) ** (1 / held.size) if sale_tax else 1.0
    return AfterTax(held, (1 + held) * kept - 1, cost_basis, sale_tax)


def after_income_tax(interest: Floats, rate: float) -> Floats:
    return interest - rate * np.maximum(interest, 0)
