"""The sample itself, period by period: returns, growth and drawdown."""

from dataclasses import dataclass

import numpy as np

from analytics.core.capm import drawdowns, growth
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.study import Study
from portfolios.domain.notes import Note
from portfolios.domain.periods import Days, Floats


@dataclass(frozen=True, eq=False)
class Curves:
    """The first entry is the start, where 1 is invested and there is no return yet."""

    date: Days
    fund_return: Floats
    benchmark_return: Floats
    risk_free_return: Floats
    growth: Floats
    benchmark_growth: Floats
    drawdown: Floats
    benchmark_drawdown: Floats


@dataclass(frozen=True)
class Growth:
    basis: Basis
    notes: list[Note]
    points: Curves


def growth_report(study: Study) -> Growth:
    """Not cached: it is as large as its inputs, and little more than a copy of them."""
    sample = study.sample
    curves = Curves(
        date=np.append(sample.opened[0], sample.dates),
        fund_return=np.append(np.nan, sample.fund),
        benchmark_return=np.append(np.nan, sample.benchmark),
        risk_free_return=np.append(np.nan, sample.risk_free),
        growth=growth(sample.fund),
        benchmark_growth=growth(sample.benchmark),
        drawdown=drawdowns(sample.fund),
        benchmark_drawdown=drawdowns(sample.benchmark),
    )
    return Growth(basis_of(study, sample), notes_of(study, sample), curves)
