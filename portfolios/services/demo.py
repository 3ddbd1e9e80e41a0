"""The demo: a simulated catalog for everyone, and portfolios for one user."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from portfolios.models import Benchmark, Fund, Holding, Portfolio, RiskFreeRate, Series, User
from portfolios.periods import Days, Floats, Frequency, Kind
from portfolios.rows import Rows
from portfolios.services.observations import store_observations
from portfolios.services.portfolios import save_portfolio
from portfolios.services.series import save_series
from portfolios.simulation import INDEXES, RECIPES, Market, benchmark_category

SWITCH = date(2018, 1, 1)
# By name: the rebalancing, and each fund with its weight and start.
PORTFOLIOS: dict[str, tuple[str, list[tuple[str, float, date | None]]]] = {
    "Core and satellites": (
        "quarterly",
        [
            ("Large-Cap Tracker", 0.4, None),
            ("Alder Quality", 0.35, None),
            ("Juniper Discovery", 0.15, None),
            ("Pine Software", 0.1, None),
        ],
    ),
    "Balanced 60/40": (
        "yearly",
        [
            ("Dogwood Closet Index", 0.45, None),
            ("Walnut Overseas Value", 0.15, None),
            ("Bond Tracker", 0.4, None),
        ],
    ),
    "Rising risk": (
        "monthly",
        [
            ("Cedar Style Shift", 0.7, None),
            ("Birch Low Volatility", 0.3, None),
            ("Cedar Style Shift", 0.7, SWITCH),
            ("Elm Geared Growth", 0.3, SWITCH),
        ],
    ),
}


def simulated_name(name: str) -> str:
    return f"{name} (simulated)"


@transaction.atomic
def add_demo(owner: User) -> None:
    """Safe to repeat: it adds what is missing and brings the series up to last month.

    The site's defaults stay as they are, so that nobody's real fund is measured against a
    simulated index without choosing to.
    """
    market = Market(timezone.localdate())
    rate = _series(RiskFreeRate, "3-Month Bill", market.yield_dates, market.yields, Kind.YIELD)
    indexes = {
        category: _series(Benchmark, name, market.dates, market.index(category), category=category)
        for category, (name, _, _) in INDEXES.items()
    }
    funds = {
        recipe.name: _series(
            Fund,
            recipe.name,
            *market.fund(recipe),
            Kind.RETURN,
            category=recipe.category,
            expense_ratio=recipe.fee,
            benchmark=indexes[benchmark_category(recipe)],
            risk_free=rate,
            **dict.fromkeys(recipe.marks, True),
        )
        for recipe in RECIPES
    }
    for name, (rebalance, weights) in PORTFOLIOS.items():
        if not owner.portfolios.filter(name=simulated_name(name)).exists():
            portfolio = Portfolio(
                owner=owner,
                name=simulated_name(name),
                rebalance=rebalance,
                benchmark=indexes["US large-cap"],
                risk_free=rate,
            )
            holdings = [Holding(fund=funds[f], weight=w, since=since) for f, w, since in weights]
            save_portfolio(portfolio, holdings)


def _series(
    model: type[Series],
    name: str,
    dates: Days,
    values: Floats,
    kind: Kind = Kind.RETURN,
    /,
    **fields: object,
) -> Series:
    identity = {"owner": None, "simulated": True, "name": simulated_name(name)}
    series = model.objects.filter(**identity).first() or save_series(model(**identity, **fields))
    store_observations(series, kind, Rows.of(dates, values), Frequency.MONTHLY)
    return series
