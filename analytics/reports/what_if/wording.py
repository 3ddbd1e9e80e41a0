"""What the what-if report says in words: its summary, and its cautions."""

from collections.abc import Iterator

import numpy as np

from analytics.core import construction
from analytics.core.figures import Figures
from analytics.reports.what_if.forecasts import Forecasts
from analytics.reports.what_if.mixes import Mixes
from analytics.reports.what_if.proposals import Method, Proposal
from portfolios.domain.display import listed, number, percent
from portfolios.domain.notes import Note

# A core with a lower R² is no stand-in for the benchmark.
CORE_FIT = 0.9
# An expected beta this far from the past one calls for a word.
APART = 0.1


def cautions(mixes: Mixes, proposal: Proposal, forecasts: Forecasts | None) -> Iterator[Note]:
    if proposal.core:
        fit = mixes.each[mixes.place(proposal.core)].r_squared or 0
        if fit < CORE_FIT:
            message = (
                f"The benchmark explains only {percent(fit, 0)} of how {proposal.core.name} "
                "moves. A core is usually an index fund: choose one as the core."
            )
            yield Note("core_tracks_poorly", message)
    if proposal.method is Method.EQUAL_BETA:
        unsure = np.array([bool(own.beta_ci and own.beta_ci[0] <= 0) for own in mixes.each])
        if forecasts:
            unsure |= forecasts.vague
        if vague := [mixes.funds[place].name for place in np.flatnonzero(unsure)]:
            message = f"The beta of {listed(vague)} could be zero, so these weights rest on noise."
            yield Note("beta_near_zero", message)
    if forecasts:
        yield from forecasts.notes
    if not mixes.study.frequency.in_months:
        message = (
            "The weights are restored monthly and drift in between, so a mix's beta can differ "
            "slightly from the weighted mean of its funds' betas, and from a target."
        )
        yield Note("drift_within_months", message)


def summary(
    proposal: Proposal,
    current: Figures,
    proposed: Figures,
    turnover: float,
    expected: tuple[float, float] | None,
) -> str:
    """`expected` has the current and the proposed weights' expected betas, if they are used."""
    before, after = (percent(one.alpha, 2, signed=True) for one in (current, proposed))
    why = ""
    if expected and abs(expected[1] - (proposed.beta or 0)) >= APART:
        why = " The expected beta differs from the past one, as recent moves count most in it."
    if turnover < construction.SAME_BETA:
        weights = "the current weights"
        if expected:
            weights += f" have an expected beta of {number(expected[0])}. In the past, they"
        return (
            f"No trade is needed: {weights} would have had a beta of "
            f"{number(current.beta)} and an alpha of {before} a year.{why}"
        )
    aim = "Your weights"
    if proposal.target is not None:
        aim = f"{'An expected' if expected else 'A'} beta of {number(proposal.target)}"
    elif proposal.core:
        aim = f"A core of {percent(proposal.core_weight, 0)} in {proposal.core.name}"
    elif proposal.method is Method.EQUAL_BETA:
        aim = "An equal share of beta for each fund"
    ahead = ""
    if expected:
        now, then = map(number, expected)
        ahead = f", for an expected beta of {then} instead of {now}"
        if proposal.target is not None:
            aim, ahead = f"{aim}, instead of {now},", ""
    luck = proposed.alpha_ci and proposed.alpha_ci[0] < 0 < proposed.alpha_ci[1]
    return (
        f"{aim} would mean moving {percent(turnover)} of the money{ahead}. In the past, that mix "
        f"had a beta of {number(proposed.beta)} instead of {number(current.beta)}, and an alpha "
        f"of {after} a year instead of {before}.{why}"
        + (" Luck could explain the new mix's alpha." if luck else "")
    )
