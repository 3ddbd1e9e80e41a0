"""Short ways to make stored things."""

import numpy as np
from rest_framework.test import APIClient

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Benchmark, BlendPart, Fund, Holding, Portfolio, Transaction, User
from portfolios.services.blends import save_blend
from portfolios.services.observations import store_observations
from portfolios.services.portfolios import save_portfolio
from portfolios.services.tokens import create_token
from portfolios.services.transactions import add_transactions

PASSWORD = "a long test password"


def month_ends(count, start="2015-01"):
    return (np.datetime64(start, "M") + 1 + np.arange(count)).astype("datetime64[D]") - 1


def weekdays(count, start="2015-01-01"):
    return np.busday_offset(start, np.arange(count), roll="forward")


def random_returns(count, seed, mean=0.007, spread=0.04):
    return np.random.default_rng(seed).normal(mean, spread, count)


def make_user(username, **fields):
    return User.objects.create_user(username, f"{username}@example.com", PASSWORD, **fields)


def make_series(
    owner, name, values=(), *, model=Fund, kind="return", dates=None, frequency=None, **fields
):
    """A series of monthly returns from January 2015, unless told otherwise."""
    series = model.objects.create(owner=owner, name=name, **fields)
    if len(values):
        if dates is None:
            dates, frequency = month_ends(len(values)), "monthly"
        rows = Rows.of(dates, values)
        store_observations(series, Kind(kind), rows, frequency and Frequency(frequency))
    return series


def make_portfolio(owner, weights, name="Mix", **fields):
    """`weights` lists (fund, weight) or (fund, weight, since)."""
    keys = ("fund", "weight", "since")
    holdings = [Holding(**dict(zip(keys, entry, strict=False))) for entry in weights]
    return save_portfolio(Portfolio(owner=owner, name=name, **fields), holdings)


def make_blend(owner, weights, name="Blend", **fields):
    """`weights` lists (series, weight)."""
    parts = [BlendPart(series=series, weight=weight) for series, weight in weights]
    return save_blend(Benchmark(owner=owner, name=name, **fields), parts)


def api_client(user, **token_options):
    client = APIClient()
    _, secret = create_token(user, "test", **token_options)
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
    return client


def transactions(*lines):
    """Each line is (date, type, fund or None, fields), with numbers as anything."""
    return [
        Transaction(date=day, type=kind, fund=fund, **fields) for day, kind, fund, fields in lines
    ]


def make_ledger(owner, *lines, name="Ledger", **fields):
    portfolio = save_portfolio(Portfolio(owner=owner, name=name, kind="ledger", **fields))
    add_transactions(portfolio, transactions(*lines))
    portfolio.refresh_from_db()
    return portfolio


def make_group(owner, members, name="Group", **fields):
    return save_portfolio(Portfolio(owner=owner, name=name, kind="group", **fields), None, members)
