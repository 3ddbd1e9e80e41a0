"""The demo's fund sizes, and a simulated fund whose alpha is known to shrink as it grows."""

import numpy as np
from django.db import transaction
from django.utils import timezone

from portfolios.demo.simulation import RECIPES, Market
from portfolios.domain.periods import Floats, Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Fund, Series, User
from portfolios.services.assets import store_assets
from portfolios.services.observations import store_observations
from portfolios.services.preferences import save_preferences
from portfolios.services.series import save_series

CROWDED, CATEGORY = "Jacaranda Crowded Small-Cap (simulated)", "US small-cap"
FIRST_SIZE, FIRST_ALPHA, DECAY = 40e6, 0.07, -0.012
TAX_RATES = {"income_tax_rate": 0.25, "gains_tax_rate": 0.15}


@transaction.atomic
def add_demo_sizes() -> None:
    """Call it once the demo's catalog is there. Safe to repeat."""
    market = Market(timezone.localdate())
    catalog = {one.name: one for one in Fund.objects.filter(owner=None, simulated=True)}
    for recipe in RECIPES:
        if fund := catalog.get(f"{recipe.name} (simulated)"):
            returns = market.fund(recipe)
            flows = 0.003 + market.noise(f"flows {recipe.name}", 0.06)[-returns.size :]
            _store(fund, market, 250e6 * np.cumprod(1 + returns + flows, dtype=np.float64))

    peer = catalog["Small-Cap Tracker (simulated)"]
    crowded = catalog.get(CROWDED) or save_series(
        Fund(
            name=CROWDED,
            simulated=True,
            category=CATEGORY,
            expense_ratio=0.012,
            benchmark=peer.benchmark,
            risk_free=peer.risk_free,
        )
    )
    returns, sizes = _crowded(market)
    store_observations(crowded, Kind.RETURN, Rows.of(market.dates, returns), Frequency.MONTHLY)
    _store(crowded, market, sizes)


def add_demo_tax_rates(owner: User) -> None:
    """They would apply to real funds too, so a user who has any funds or rates is left alone."""
    if owner.income_tax_rate is None and owner.gains_tax_rate is None and not owner.series.exists():
        for name, rate in TAX_RATES.items():
            setattr(owner, name, rate)
        save_preferences(owner)


def _crowded(market: Market) -> tuple[Floats, Floats]:
    """Its returns, and its size at each month's end."""
    returns = market.index(CATEGORY) + market.noise(CROWDED, 0.025)
    sizes = [FIRST_SIZE]
    for month in range(returns.size):
        returns[month] += (FIRST_ALPHA + DECAY * np.log2(sizes[-1] / FIRST_SIZE)) / 12
        sizes.append(sizes[-1] * (1.012 + returns[month]))
    return np.round(returns, 6), np.array(sizes[1:])


def _store(fund: Series, market: Market, sizes: Floats) -> None:
    dates = market.dates[-sizes.size :].tolist()
    store_assets(fund, list(zip(dates, np.round(sizes, -3).tolist(), strict=True)))
