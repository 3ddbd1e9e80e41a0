"""A simulated portfolio that gives the dashboard one finding of each kind."""

import numpy as np
from django.utils import timezone

from portfolios.demo.simulation import Market
from portfolios.domain.periods import Frequency, Kind, months_after
from portfolios.domain.rows import Rows
from portfolios.models import Fund, Holding, Portfolio, Series, User
from portfolios.services.observations import store_observations
from portfolios.services.portfolios import save_portfolio
from portfolios.services.series import save_series

FUND = "Willow New Manager (simulated)"
PORTFOLIO = "Changed course (simulated)"
MONTHS_SINCE_CHANGE = 12


def add_review_demo(owner: User, market: Market, index: Series, rate: Series, calm: Series) -> None:
    """Its fund turned bold and unlucky a year before it was first stored, unreviewed since.

    `calm` is a fund of low beta, which puts the target within reach. Safe to repeat.
    """
    identity = {"owner": owner, "simulated": True, "name": FUND}
    fund = Fund.objects.filter(**identity).first() or save_series(
        Fund(**identity, category="US large-cap", benchmark=index, risk_free=rate)
    )
    change = months_after(timezone.localdate(fund.created_at), -MONTHS_SINCE_CHANGE)
    changed = market.months >= np.datetime64(change, "M")
    alpha, beta = np.where(changed, -0.24, 0.03), np.where(changed, 1.6, 1.15)
    excess = alpha / 12 + beta * market.index_excess("US large-cap") + market.noise(FUND, 0.01)
    rows = Rows.of(market.dates, np.round(market.risk_free + excess, 6))
    store_observations(fund, Kind.RETURN, rows, Frequency.MONTHLY)

    if not owner.portfolios.filter(name=PORTFOLIO).exists():
        portfolio = Portfolio(
            owner=owner,
            name=PORTFOLIO,
            benchmark=index,
            risk_free=rate,
            target_beta=0.8,
            reviewed_on=change,
        )
        save_portfolio(portfolio, [Holding(fund=fund, weight=0.8), Holding(fund=calm, weight=0.2)])
