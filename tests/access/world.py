"""One user's private things, one of each kind, with SECRET in their names, and what they share."""

from types import SimpleNamespace

import numpy as np

from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from analytics.models import StoredHistory
from analytics.reports.history import history
from portfolios.access import Access
from portfolios.models import Benchmark, ExchangeRate, Factor, Feed, Job, RiskFreeRate, Upload
from portfolios.services.sharing import create_link, share_portfolio
from portfolios.services.tokens import create_token
from tests.factories import (
    make_group,
    make_ledger,
    make_portfolio,
    make_series,
    make_user,
    random_returns,
)

SECRET = "Hush"


def private_world(owner):
    """The ids of its things, by kind."""

    def series(seed, **fields):
        return make_series(owner, f"{SECRET} {seed}", random_returns(60, seed), **fields)

    benchmark, rate = series(1, model=Benchmark), series(2, model=RiskFreeRate)
    fund = series(3, benchmark=benchmark, category=f"{SECRET} category", expense_ratio=0.01)
    portfolio = make_portfolio(owner, [(fund, 1)], SECRET, benchmark=benchmark, risk_free=rate)
    Feed.objects.create(series=fund, provider="tiingo", symbol=SECRET, paused=True)
    history(study_of(owner, portfolio, Options()))
    purchase = ("2015-01-31", "buy", fund, {"units": 1, "price": 100, "note": SECRET})
    ledger = make_ledger(owner, purchase, name=f"{SECRET} ledger", benchmark=benchmark)
    things = {
        "fund": fund,
        "benchmark": benchmark,
        "rate": rate,
        "factor": series(4, model=Factor),
        "exchange_rate": make_series(
            owner, SECRET, [1.1, 1.2], kind="price", model=ExchangeRate, base="EUR"
        ),
        "portfolio": portfolio,
        "ledger": ledger,
        "group": make_group(owner, [ledger], f"{SECRET} group"),
        "transaction": ledger.transactions.get(),
        "token": create_token(owner, SECRET)[0],
        "upload": Upload.objects.create(
            user=owner, filename=f"{SECRET}.csv", content=b"Date,Close\n2020-01-31,1\n2020-02-29,2"
        ),
        "history": StoredHistory.objects.get(),
        "job": Job.objects.create(user=owner, name="import", title=SECRET, state="failed"),
        "share": share_portfolio(portfolio, make_user(f"{SECRET}friend").username, Access.VIEWER)[
            0
        ],
        "link": create_link(portfolio, SECRET)[0],
        "user": owner,
    }
    return SimpleNamespace(**{kind: thing.pk for kind, thing in things.items()})


def lent_world(owner, guest, access):
    """An allocation and a ledger, made of private series named "Lent", shared with the guest."""

    def series(name, seed, model, **fields):
        return make_series(owner, f"Lent {name}", random_returns(48, seed), model=model, **fields)

    yardsticks = {
        "benchmark": series("index", 11, Benchmark),
        "risk_free": make_series(owner, "Lent bills", [0.001] * 48, model=RiskFreeRate),
    }
    prices = 100 * np.cumprod(1 + random_returns(48, 12))
    fund = make_series(owner, "Lent fund", prices, kind="price", expense_ratio=0.01)
    Feed.objects.create(series=fund, provider="tiingo", symbol=SECRET, paused=True)
    catalog = make_series(None, "Catalog fund", random_returns(48, 13))
    portfolio = make_portfolio(owner, [(fund, 0.5), (catalog, 0.5)], "Lent mix", **yardsticks)
    purchase = ("2015-01-31", "buy", fund, {"units": 10, "price": round(prices[0], 2)})
    ledger = make_ledger(owner, purchase, name="Lent ledger", **yardsticks)
    make_group(owner, [ledger], f"{SECRET} group of the lent ledger")
    share_portfolio(ledger, guest.username, access)
    things = {
        "fund": fund,
        "catalog": catalog,
        "benchmark": yardsticks["benchmark"],
        "rate": yardsticks["risk_free"],
        "portfolio": portfolio,
        "ledger": ledger,
        "transaction": ledger.transactions.get(),
        "share": share_portfolio(portfolio, guest.username, access)[0],
        "link": create_link(portfolio, f"{SECRET} adviser")[0],
    }
    ids = {kind: thing.pk for kind, thing in things.items()}
    return SimpleNamespace(**ids, secret=create_link(ledger, f"{SECRET} client")[1])
