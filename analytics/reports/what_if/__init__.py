"""Other weights beside a portfolio's own: their beta and alpha, and the trades between them."""

from dataclasses import dataclass, fields, replace
from datetime import date
from decimal import Decimal

import numpy as np
from django.core.exceptions import ValidationError

from analytics.core import construction
from analytics.core.assessment import weak_fit
from analytics.core.figures import Figures, Interval
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, digest, report_key
from analytics.inputs.study import Study
from analytics.reports.what_if.forecasts import forecasts_key, forecasts_of
from analytics.reports.what_if.holdings import trade
from analytics.reports.what_if.mixes import Mixes
from analytics.reports.what_if.proposals import CORE_WEIGHT, TARGETS, Betas, Method, Proposal
from analytics.reports.what_if.wording import cautions, summary
from portfolios.access import can_open, visible_series
from portfolios.domain.display import listed, number
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Holding, Portfolio, User
from portfolios.services.portfolios import save_portfolio

BACKWARD = Note(
    "looks_backward",
    "These figures look backward: they show what each set of weights would have done in the "
    "past, before trading costs and taxes. Betas move, and past alpha seldom repeats.",
)
PARTLY_BACKWARD = Note(
    BACKWARD.code,
    "Expected betas are forecasts for next year, and will miss somewhat. The other figures look "
    "backward, before trading costs and taxes, and past alpha seldom repeats.",
)


@dataclass(frozen=True)
class MixFigures:
    beta: float | None
    beta_ci: Interval | None
    alpha: float | None
    alpha_ci: Interval | None
    r_squared: float | None
    annual_return: float | None
    volatility: float | None
    max_drawdown: float | None
    expected_beta: float | None = None


@dataclass(frozen=True)
class Reweighting:
    """A positive trade is a purchase. Money and units are null for an allocation."""

    fund: int
    name: str
    current_weight: float
    proposed_weight: float
    trade_weight: float
    trade_amount: Decimal | None
    trade_units: Decimal | None
    beta: float | None
    beta_ci: Interval | None
    alpha: float | None
    alpha_ci: Interval | None
    expected_beta: float | None = None


@dataclass(frozen=True)
class WhatIf:
    """`target`, `min_beta` and `max_beta` are in the `betas` steered by.

    Each `expected_beta` is null unless those are the outlook's.
    """

    basis: Basis
    summary: str
    method: str
    target: float | None
    core: int | None
    core_weight: float | None
    min_beta: float
    max_beta: float
    rebalance: str
    current: MixFigures
    proposed: MixFigures
    turnover: float
    invested: Decimal | None
    cash: Decimal | None
    valued_on: date | None
    holdings: list[Reweighting]
    notes: list[Note]
    betas: str = Betas.PAST.value


def what_if(study: Study, proposal: Proposal) -> WhatIf:
    mixes = Mixes(study, proposal.funds)
    return cached(study, _key(mixes, proposal), lambda: _compute(mixes, proposal))


def what_if_key(study: Study, proposal: Proposal) -> str:
    return _key(Mixes(study, proposal.funds), proposal)


def save_what_if(user: User, study: Study, report: WhatIf, name: str) -> Portfolio:
    """The proposed weights as a new allocation, measured the way that the report was."""
    portfolio = Portfolio(
        owner=user,
        name=name,
        currency=study.currency,
        benchmark=study.benchmark,
        risk_free=study.risk_free,
        rebalance=report.rebalance,
        target_beta=report.target,
    )
    weights = {one.fund: one.proposed_weight for one in report.holdings if one.proposed_weight}
    funds = visible_series(user).in_bulk(weights)
    private = [one.name for one in report.holdings if one.fund in weights.keys() - funds.keys()]
    private += [
        one.name for one in (study.benchmark, study.risk_free) if one and not can_open(user, one)
    ]
    if private:
        raise ValidationError(
            f"Your copy cannot use what is private to this portfolio's owner: {listed(private)}."
        )
    return save_portfolio(
        portfolio, [Holding(fund=funds[pk], weight=weights[pk]) for pk in weights]
    )


def _key(mixes: Mixes, proposal: Proposal) -> str:
    key = report_key(mixes.study, "what-if", proposal.settings, mixes.stakes)
    # An outlook reads the days of a month that is not over.
    return digest(key, forecasts_key(mixes)) if proposal.betas is Betas.OUTLOOK else key


def _compute(mixes: Mixes, asked: Proposal) -> WhatIf:
    study, stakes = mixes.study, mixes.stakes
    betas = np.array([one.beta for one in mixes.each], dtype=float)
    if np.isnan(betas).any():
        detail = f"{study.benchmark.name} never varies in this sample, so there are no betas."
        raise Unanswerable("constant_benchmark", detail)
    proposal = _with_defaults(mixes, asked)
    forecasts = forecasts_of(mixes, betas) if proposal.betas is Betas.OUTLOOK else None
    if forecasts:
        betas = forecasts.betas
    weights = np.minimum(_weights(mixes, betas, proposal), 1)
    current, proposed = mixes.figures(mixes.current), mixes.figures(weights)
    turnover = construction.turnover(mixes.current, weights)
    expected = (float(mixes.current @ betas), float(weights @ betas)) if forecasts else None
    held = mixes.current.tolist(), weights.tolist()
    rows = zip(mixes.funds, *held, mixes.each, betas.tolist(), strict=True)
    return WhatIf(
        basis=basis_of(study, study.sample),
        summary=summary(proposal, current, proposed, turnover, expected),
        method=proposal.method.value,
        target=proposal.target,
        core=proposal.core.pk if proposal.core else None,
        core_weight=proposal.core_weight,
        min_beta=float(betas.min()),
        max_beta=float(betas.max()),
        rebalance=mixes.rebalance.value,
        current=_shown(current, expected[0] if expected else None),
        proposed=_shown(proposed, expected[1] if expected else None),
        turnover=turnover,
        invested=stakes.invested,
        cash=stakes.cash,
        valued_on=stakes.valued_on,
        holdings=[
            Reweighting(
                *(fund.pk, fund.name, before, after, after - before),
                *trade(study, stakes, fund, after),
                *(own.beta, own.beta_ci, own.alpha, own.alpha_ci),
                expected_beta=beta if forecasts else None,
            )
            for fund, before, after, own, beta in rows
        ],
        notes=[
            PARTLY_BACKWARD if forecasts else BACKWARD,
            *stakes.notes,
            *cautions(mixes, proposal, forecasts),
            *weak_fit(proposed.r_squared),
            *notes_of(study, study.sample),
        ],
        betas=proposal.betas.value,
    )


def _with_defaults(mixes: Mixes, asked: Proposal) -> Proposal:
    if asked.method is Method.TARGET_BETA and asked.target is None:
        own = getattr(mixes.study.subject, "target_beta", None)
        return replace(asked, target=TARGETS["moderate"] if own is None else own)
    if asked.method is Method.CORE_SATELLITE:
        closest = mixes.funds[np.argmin([one.tracking_error or 0 for one in mixes.each])]
        return replace(
            asked, core=asked.core or closest, core_weight=asked.core_weight or CORE_WEIGHT
        )
    return asked


def _weights(mixes: Mixes, betas: Floats, proposal: Proposal) -> Floats:
    if proposal.target is not None:
        noun = "an expected beta" if proposal.betas is Betas.OUTLOOK else "a beta"
        return construction.reach_beta(mixes.current, betas, proposal.target, noun)
    if proposal.core and proposal.core_weight:
        if len(mixes.funds) < 2:
            detail = f"With {proposal.core.name} as the core, there is no satellite. Add a fund."
            raise Unanswerable("no_satellite", detail)
        core = mixes.place(proposal.core)
        return construction.core_satellite(mixes.current, core, proposal.core_weight)
    if proposal.method is Method.EQUAL_BETA:
        _require_positive(mixes, betas)
        return construction.equal_beta(betas)
    if not proposal.weights:
        return mixes.current
    typed = {fund.pk: weight for fund, weight in proposal.weights.items()}
    weights = np.array([typed.get(fund.pk, 0.0) for fund in mixes.funds])
    return weights / weights.sum()


def _require_positive(mixes: Mixes, betas: Floats) -> None:
    places = np.flatnonzero(betas <= construction.SAME_BETA).tolist()
    if names := [f"{mixes.funds[i].name} ({number(betas[i])})" for i in places]:
        raise Unanswerable(
            "beta_not_positive",
            "No weight gives an equal share of beta to a fund whose beta is zero or less: "
            f"{listed(names, 10)}. Choose another method.",
        )


def _shown(figures: Figures, expected_beta: float | None) -> MixFigures:
    past = [one.name for one in fields(MixFigures) if one.name != "expected_beta"]
    return MixFigures(
        **{name: getattr(figures, name) for name in past}, expected_beta=expected_beta
    )
