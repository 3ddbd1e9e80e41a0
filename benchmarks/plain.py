"""The plain way to a history: ORM rows into pandas, then empyrical."""

import empyrical
import pandas as pd

from portfolios.models import Observation, Portfolio


def betas(portfolio: Portfolio, window: int) -> list[float]:
    weights = dict(portfolio.holdings.values_list("fund", "weight"))
    ids = [*weights, portfolio.benchmark_id, portfolio.risk_free_id]
    rows = (
        Observation.objects.filter(series__in=ids).order_by().values_list("date", "series", "value")
    )
    table = pd.DataFrame(list(rows), columns=["date", "series", "value"])
    levels = table.pivot(index="date", columns="series", values="value")
    levels = levels.set_axis(pd.to_datetime(levels.index)).resample("ME").last()
    returns = levels.pct_change().iloc[1:]
    risk_free = ((1 + levels[portfolio.risk_free_id].shift()) ** (1 / 12) - 1).iloc[1:]
    fund = returns[list(weights)] @ pd.Series(weights)
    market = returns[portfolio.benchmark_id]
    found = empyrical.roll_alpha_beta(
        fund - risk_free, market - risk_free, window, period="monthly"
    )
    return found.iloc[:, 1].tolist()
