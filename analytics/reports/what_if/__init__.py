"""Other weights beside a portfolio's own: their beta and alpha, and the trades between them."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import date
from decimal import Decimal

import numpy as np
from django.core.exceptions import ValidationError

from analytics.core import construction
from analytics.core.assessment import weak_fit
from analytics.core.figures import Figures, Interval
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.study import Study
from analytics.reports.what_if.holdings import trade
from analytics.reports.what_if.mixes import Mixes
from analytics.reports.what_if.proposals import CORE_WEIGHT, TARGETS, Method, Proposal
from portfolios.access import can_open, visible_series
from portfolios.domain.display import listed, number, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Holding, Portfolio, User
from portfolios.services.portfolios import save_portfolio

# A core with a lower R² is no stand-in for the benchmark.
CORE_FIT = 0.9
BACKWARD = Note(
    "looks_backward",
    "These figures look backward: they show what each set of weights would have done in the "
    "past, before trading costs and taxes. Betas move, and past alpha seldom repeats.",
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


@dataclass(frozen=True)
class WhatIf:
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
    return report_key(mixes.study, "what-if", proposal.settings, mixes.stakes)


def _compute(mixes: Mixes, asked: Proposal) -> WhatIf:
    study, stakes = mixes.study, mixes.stakes
    betas = np.array([one.beta for one in mixes.each], dtype=float)
    if np.isnan(betas).any():
        detail = f"{study.benchmark.name} never varies in this sample, so there are no betas."
        raise Unanswerable("constant_benchmark", detail)
    proposal = _with_defaults(mixes, asked)
    weights = np.minimum(_weights(mixes, betas, proposal), 1)
    current, proposed = mixes.figures(mixes.current), mixes.figures(weights)
    turnover = construction.turnover(mixes.current, weights)
    rows = zip(mixes.funds, mixes.current.tolist(), weights.tolist(), mixes.each, strict=True)
    return WhatIf(
        basis=basis_of(study, study.sample),
        summary=_summary(proposal, current, proposed, turnover),
        method=proposal.method.value,
        target=proposal.target,
        core=proposal.core.pk if proposal.core else None,
        core_weight=proposal.core_weight,
        min_beta=float(betas.min()),
        max_beta=float(betas.max()),
        rebalance=mixes.rebalance.value,
        current=_shown(current),
        proposed=_shown(proposed),
        turnover=turnover,
        invested=stakes.invested,
        cash=stakes.cash,
        valued_on=stakes.valued_on,
        holdings=[
            Reweighting(
                *(fund.pk, fund.name, before, after, after - before),
                *trade(study, stakes, fund, after),
                *(own.beta, own.beta_ci, own.alpha, own.alpha_ci),
            )
            for fund, before, after, own in rows
        ],
        notes=[
            BACKWARD,
            *stakes.notes,
            *_cautions(mixes, proposal),
            *weak_fit(proposed.r_squared),
            *notes_of(study, study.sample),
        ],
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
        return construction.reach_beta(mixes.current, betas, proposal.target)
    if proposal.core and proposal.core_weight:
        if len(mixes.funds) < 2:
            detail = f"With {proposal.core.name} as the core, there is no satellite. Add a fund."
            raise Unanswerable("no_satellite", detail)
        core = _place(mixes, proposal.core.pk)
        return construction.core_satellite(mixes.current, core, proposal.core_weight)
    if proposal.method is Method.EQUAL_BETA:
        _require_positive(mixes, betas)
        return construction.equal_beta(betas)
    if not proposal.weights:
        return mixes.current
    typed = {fund.pk: weight for fund, weight in proposal.weights.items()}
    weights = np.array([typed.get(fund.pk, 0.0) for fund in mixes.funds])
    return weights / weights.sum()


def _place(mixes: Mixes, fund: int) -> int:
    return [one.pk for one in mixes.funds].index(fund)


def _require_positive(mixes: Mixes, betas: Floats) -> None:
    places = np.flatnonzero(betas <= construction.SAME_BETA).tolist()
    if names := [f"{mixes.funds[i].name} ({number(betas[i])})" for i in places]:
        raise Unanswerable(
            "beta_not_positive",
            "No weight gives an equal share of beta to a fund whose beta is zero or less: "
            f"{listed(names, 10)}. Choose another method.",
        )


def _cautions(mixes: Mixes, proposal: Proposal) -> Iterator[Note]:
    if proposal.core:
        fit = mixes.each[_place(mixes, proposal.core.pk)].r_squared or 0
        if fit < CORE_FIT:
            message = (
                f"The benchmark explains only {percent(fit, 0)} of how {proposal.core.name} "
                "moves. A core is usually an index fund: choose one as the core."
            )
            yield Note("core_tracks_poorly", message)
    if proposal.method is Method.EQUAL_BETA:
        pairs = zip(mixes.funds, mixes.each, strict=True)
        if vague := [fund.name for fund, own in pairs if own.beta_ci and own.beta_ci[0] <= 0]:
            message = f"The beta of {listed(vague)} could be zero, so these weights rest on noise."
            yield Note("beta_near_zero", message)
    if not mixes.study.frequency.in_months:
        message = (
            "The weights are restored monthly and drift in between, so a mix's beta can differ "
            "slightly from the weighted mean of its funds' betas, and from a target."
        )
        yield Note("drift_within_months", message)


def _shown(figures: Figures) -> MixFigures:
    return MixFigures(**{one.name: getattr(figures, one.name) for one in fields(MixFigures)})


def _summary(proposal: Proposal, current: Figures, proposed: Figures, turnover: float) -> str:
    before, after = (percent(one.alpha, 2, signed=True) for one in (current, proposed))
    if turnover < construction.SAME_BETA:
        return (
            f"No trade is needed: the current weights would have had a beta of "
            f"{number(current.beta)} and an alpha of {before} a year."
        )
    aim = "Your weights"
    if proposal.target is not None:
        aim = f"A beta of {number(proposal.target)}"
    elif proposal.core:
        aim = f"A core of {percent(proposal.core_weight, 0)} in {proposal.core.name}"
    elif proposal.method is Method.EQUAL_BETA:
        aim = "An equal share of beta for each fund"
    luck = proposed.alpha_ci and proposed.alpha_ci[0] < 0 < proposed.alpha_ci[1]
    return (
        f"{aim} would mean moving {percent(turnover)} of the money. In the past, that mix had a "
        f"beta of {number(proposed.beta)} instead of {number(current.beta)}, and an alpha of "
        f"{after} a year instead of {before}."
        + (" Luck could explain the new mix's alpha." if luck else "")
    )
