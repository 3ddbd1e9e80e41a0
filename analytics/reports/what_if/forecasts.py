"""The beta to expect of each fund in play, from its outlook."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytics.inputs.caching import answered, attempt
from analytics.inputs.sources import Source
from analytics.inputs.study import Study
from analytics.reports.outlook import outlook, outlook_key
from analytics.reports.what_if.mixes import Mixes
from portfolios.domain.display import listed
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats


class _InCurrency(Source):
    """One fund in a portfolio's currency, which a fund's own cache keys take for granted."""

    @property
    def state(self) -> object:
        return self.currency


@dataclass(frozen=True, eq=False)
class Forecasts:
    """`vague` marks the funds whose likely range reaches down to zero."""

    betas: Floats
    vague: list[bool]
    notes: list[Note]


def _studies(mixes: Mixes) -> Iterator[Study]:
    """Each fund on all its own data, against the portfolio's yardsticks. They share one load."""
    study = mixes.study
    for fund in mixes.funds:
        yield study.but(
            subject=fund, source=_InCurrency(study.currency, [fund], study.source.market)
        )


def forecasts_key(mixes: Mixes) -> list[str]:
    return [outlook_key(one) for one in _studies(mixes)]


def forecasts_of(mixes: Mixes, past: Floats) -> Forecasts:
    """A fund without an outlook keeps its past beta."""
    outlooks = [answered(attempt(outlook, one)) for one in _studies(mixes)]
    betas, lacking, lagging, notes = np.array(past), [], [], []
    for place, (fund, own) in enumerate(zip(mixes.funds, outlooks, strict=True)):
        if own is None:
            lacking.append(fund.name)
        elif own.lagged_beta is None:
            betas[place] = own.beta
        else:
            betas[place] = own.lagged_beta
            lagging.append(fund.name)
    if lacking:
        message = (
            f"There is too little data to forecast {listed(lacking)}: the past beta stands in."
        )
        notes.append(Note("no_outlook", message))
    if lagging:
        message = (
            f"The prices of {listed(lagging)} lag the benchmark’s, which hides risk. The expected "
            "betas allow for that, and the past ones do not."
        )
        notes.append(Note("lagging_prices", message))
    vague = [bool(own and own.lagged_beta is None and own.beta_range[0] <= 0) for own in outlooks]
    return Forecasts(betas, vague, notes)
