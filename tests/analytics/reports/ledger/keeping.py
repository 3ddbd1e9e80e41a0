"""Short ways to write a ledger and read its reports."""

from decimal import Decimal

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import ExchangeRate, Fund
from portfolios.services.observations import store_observations

MONEY = {"value", "gain", "cash", "money_in", "money_out", "benchmark_value", "mix_value"}
MONEY |= {"start_value", "alpha_in_money"}


def stock(owner, prices=None, name="X", model=Fund, extras=None, **fields):
    """`prices` maps dates to daily closes."""
    fund = model.objects.create(owner=owner, name=name, **fields)
    if prices:
        rows = Rows.of(list(prices), list(prices.values()), **(extras or {}))
        store_observations(fund, Kind.PRICE, rows, Frequency.DAILY)
    return fund


def rate(base, quote, prices):
    return stock(None, prices, "", ExchangeRate, base=base, currency=quote)


def buy(day, fund, units, price, **more):
    return day, "buy", fund, {"units": units, "price": price, **more}


def sell(day, fund, units, price, **more):
    return day, "sell", fund, {"units": units, "price": price, **more}


def pay(day, kind, amount, fund=None, **more):
    return day, kind, fund, {"amount": amount, **more}


def report(api, ledger, name="performance", status=200, **query):
    reply = api.get(f"/api/v1/portfolios/{ledger.pk}/{name}/", query)
    assert reply.status_code == status, reply.content
    return {
        key: Decimal(value) if key in MONEY and value else value
        for key, value in reply.json().items()
    }


def codes(result):
    return {note["code"] for note in result["notes"]}
