"""The demo: a simulated catalog for everyone, and portfolios for one user."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from portfolios.demo.brokerage import brokerage
from portfolios.demo.factors import add_demo_factors
from portfolios.demo.ledger import MOVE, MOVED, SAVINGS, account_fees, savings_plan
from portfolios.demo.review import add_review_demo
from portfolios.demo.simulation import INDEXES, RECIPES, Market, benchmark_category
from portfolios.demo.sizes import add_demo_sizes, add_demo_tax_rates
from portfolios.domain.ledger import Type
from portfolios.domain.periods import Floats, Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import (
    Benchmark,
    BlendPart,
    Fund,
    Holding,
    Portfolio,
    RiskFreeRate,
    Series,
    Transaction,
    User,
)
from portfolios.services.blends import save_blend
from portfolios.services.observations import store_observations, stored_rows
from portfolios.services.portfolios import save_portfolio
from portfolios.services.series import save_series
from portfolios.services.transactions import add_transactions

MARKET = "US large-cap"
BLEND = {MARKET: 0.6, "Bonds": 0.4}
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
            ("Cedar Style Shift", 0.6, None),
            ("Bond Tracker", 0.4, None),
            ("Dogwood Closet Index", 0.45, SWITCH),
            ("Walnut Overseas Value", 0.15, SWITCH),
            ("Bond Tracker", 0.4, SWITCH),
        ],
    ),
}
PLAN, BROKERAGE, GROUP = "Savings plan", "Brokerage account", "Both accounts"
TARGETS = {"Balanced 60/40": 0.6}


def simulated_name(name: str) -> str:
    return f"{name} (simulated)"


@transaction.atomic
def add_demo(owner: User) -> None:
    """Safe to repeat: it adds what is missing and brings the series up to last month.

    The site's defaults stay as they are, so that nobody's real fund is measured against a
    simulated index without choosing to.
    """
    market = Market(timezone.localdate())
    rate = _series(RiskFreeRate, "3-Month Bill")
    store_observations(rate, Kind.YIELD, Rows.of(market.yield_dates, market.yields))
    indexes, funds = {}, {}
    for category, (name, _, _) in INDEXES.items():
        indexes[category] = index = _series(Benchmark, name, category=category)
        _fill(index, market, market.index(category), daily=category == MARKET)
    if not (blend := _series(Benchmark, "60/40 Blend")).is_blend:
        save_blend(blend, [BlendPart(series=indexes[one], weight=w) for one, w in BLEND.items()])
    for recipe in RECIPES:
        funds[recipe.name] = fund = _series(
            Fund,
            recipe.name,
            category=recipe.category,
            expense_ratio=recipe.fee,
            benchmark=indexes[benchmark_category(recipe)],
            risk_free=rate,
            **dict.fromkeys(recipe.marks, True),
        )
        _fill(fund, market, market.fund(recipe), daily=recipe.name in SAVINGS)

    def new_portfolio(name: str, **fields: object) -> Portfolio | None:
        name = simulated_name(name)
        if owner.portfolios.filter(name=name).exists():
            return None
        return Portfolio(
            owner=owner, name=name, benchmark=indexes[MARKET], risk_free=rate, **fields
        )

    for name, (rebalance, weights) in PORTFOLIOS.items():
        if portfolio := new_portfolio(name, rebalance=rebalance, target_beta=TARGETS.get(name)):
            holdings = [Holding(fund=funds[f], weight=w, since=since) for f, w, since in weights]
            save_portfolio(portfolio, holdings)
    if ledger := new_portfolio(PLAN, kind=Portfolio.Kind.LEDGER):
        entries = list(account_fees(market.dates[-1].item()))
        for name, monthly in SAVINGS.items():
            entries += savings_plan(
                funds[name], stored_rows(funds[name]), monthly, moves=name == MOVED
            )
        add_transactions(save_portfolio(ledger), sorted(entries, key=lambda one: one.date))
    names = [simulated_name(name) for name in (PLAN, BROKERAGE)]
    accounts = owner.portfolios.filter(kind=Portfolio.Kind.LEDGER, name__in=names)
    if ledger := new_portfolio(BROKERAGE, kind=Portfolio.Kind.LEDGER, track_cash=True):
        # A savings plan that is stored already stays as it is, with or without its transfer.
        sent = Transaction.objects.filter(
            portfolio__in=accounts, type=Type.TRANSFER_OUT, fund=funds[MOVED], date=MOVE
        )
        add_transactions(save_portfolio(ledger), brokerage(funds, sent.first()))
    if group := new_portfolio(GROUP, kind=Portfolio.Kind.GROUP):
        save_portfolio(group, members=list(accounts))
    add_demo_factors(market)
    add_demo_sizes()
    add_demo_tax_rates(owner)
    add_review_demo(owner, market, indexes[MARKET], rate, funds["Birch Low Volatility"])


def _series(model: type[Series], name: str, /, **fields: object) -> Series:
    identity = {"owner": None, "simulated": True, "name": simulated_name(name)}
    return model.objects.filter(**identity).first() or save_series(model(**identity, **fields))


def _fill(series: Series, market: Market, returns: Floats, *, daily: bool) -> None:
    """Store monthly returns that end last month, as they are or as daily prices."""
    if daily:
        days, closes, paid = market.daily_prices(series.name, returns)
        store_observations(series, Kind.PRICE, Rows.of(days, closes, distribution=paid))
    else:
        rows = Rows.of(market.dates[-returns.size :], returns)
        store_observations(series, Kind.RETURN, rows, Frequency.MONTHLY)
