"""One user's private things, one of each kind, each with SECRET in its name."""

from types import SimpleNamespace

from analytics.models import StoredHistory
from analytics.reports.history import history
from analytics.reports.options import Options
from analytics.reports.study import study_of
from portfolios.models import Benchmark, ExchangeRate, Factor, RiskFreeRate, Upload
from portfolios.services.tokens import create_token
from tests.factories import make_ledger, make_portfolio, make_series, random_returns

SECRET = "Hush"


def private_world(owner):
    """The ids of its things, by kind."""

    def series(seed, **fields):
        return make_series(owner, f"{SECRET} {seed}", random_returns(60, seed), **fields)

    benchmark, rate = series(1, model=Benchmark), series(2, model=RiskFreeRate)
    fund = series(3, benchmark=benchmark, category=f"{SECRET} category", expense_ratio=0.01)
    portfolio = make_portfolio(owner, [(fund, 1)], SECRET, benchmark=benchmark, risk_free=rate)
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
        "transaction": ledger.transactions.get(),
        "token": create_token(owner, SECRET)[0],
        "upload": Upload.objects.create(
            user=owner, filename=f"{SECRET}.csv", content=b"Date,Close\n2020-01-31,1\n2020-02-29,2"
        ),
        "history": StoredHistory.objects.get(),
        "user": owner,
    }
    return SimpleNamespace(**{kind: thing.pk for kind, thing in things.items()})
