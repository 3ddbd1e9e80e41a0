"""Alpha after the user's taxes on distributions, and on a final sale."""

from dataclasses import dataclass, replace

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.capm import growth
from analytics.core.distributions import Payouts, payouts_of
from analytics.core.figures import Interval, defined, figures_of
from analytics.core.tax import Levy, after_income_tax, after_tax, levy_on, steady_levy, weighted
from analytics.core.tracks import dense
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.study import Study
from analytics.reports.costs import luck_sentence, opening_weights, signed
from portfolios.domain.display import listed, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Kind
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series

# Most funds that pay at all pay every year.
_LONGEST_PAUSE_DAYS = 550


@dataclass(frozen=True)
class TaxTerms:
    """What the user states. A yield replaces the stored distributions."""

    income_tax_rate: float
    gains_tax_rate: float
    gains_share: float = 0.0
    income_yield: float | None = None
    gains_yield: float | None = None
    benchmark_yield: float | None = None

    @property
    def states_yields(self) -> bool:
        return self.income_yield is not None or self.gains_yield is not None


@dataclass(frozen=True)
class TaxStage:
    """`final_value` is what 1 grew to."""

    alpha: float | None
    alpha_ci: Interval | None
    beta: float | None
    annual_return: float | None
    benchmark_return: float | None
    final_value: float | None


@dataclass(frozen=True)
class TaxAdjusted:
    """`cost_basis` and `sale_tax` are for 1 invested at the start of the sample."""

    basis: Basis
    summary: str
    income_tax_rate: float
    gains_tax_rate: float
    distribution_yield: float | None
    complete: bool
    benchmark_taxed: bool
    benchmark_yield: float | None
    before_tax: TaxStage
    before_sale: TaxStage
    after_sale: TaxStage
    cost_basis: float | None
    sale_tax: float | None
    assumptions: list[Note]
    notes: list[Note]


def tax_key(study: Study, **given: float | None) -> str:
    return report_key(study, "tax", _terms(study, given))


def tax_adjusted(study: Study, **given: float | None) -> TaxAdjusted:
    """Takes the fields of TaxTerms. The rates default to the user's."""
    return cached(study, tax_key(study, **given), lambda: _compute(study, _terms(study, given)))


def _terms(study: Study, given: dict[str, float | None]) -> TaxTerms:
    user = study.source.market.user
    own = {"income_tax_rate": user.income_tax_rate, "gains_tax_rate": user.gains_tax_rate}
    stated = {name: one for name, one in [*own.items(), *given.items()] if one is not None}
    labels = {"income_tax_rate": "income", "gains_tax_rate": "capital gains"}
    if missing := [label for name, label in labels.items() if name not in stated]:
        raise Unanswerable(
            "no_tax_rates",
            f"This needs your tax rate on {' and on '.join(missing)}. Save it in your settings, "
            "or state it for this report. Where nothing is due, it is 0.",
        )
    return TaxTerms(**stated)


def _compute(study: Study, terms: TaxTerms) -> TaxAdjusted:
    sample, per_year = study.sample, study.frequency.per_year
    notes = notes_of(study, sample)
    levy, untaxed = _own_levy(study, terms, notes)
    own = after_tax(sample.fund, levy, terms.gains_tax_rate)
    held = sold = sample.benchmark
    risk_free = sample.risk_free
    if benchmark_levy := _benchmark_levy(study, terms, notes):
        benchmark = after_tax(sample.benchmark, benchmark_levy, terms.gains_tax_rate)
        held, sold = benchmark.held, benchmark.sold
        risk_free = after_income_tax(risk_free, terms.income_tax_rate)

    def stage(fund: Floats, yardstick: Floats, rate: Floats) -> TaxStage:
        taxed = replace(sample, fund=fund, yardsticks=yardstick[None], risk_free=rate)
        f = figures_of(taxed, study.options.errors)
        value = defined(growth(fund)[-1])
        return TaxStage(f.alpha, f.alpha_ci, f.beta, f.annual_return, f.benchmark_return, value)

    stages = [
        stage(sample.fund, sample.benchmark, sample.risk_free),
        stage(own.held, held, risk_free),
        stage(own.sold, sold, risk_free),
    ]
    if stages[0].alpha is None:
        raise Unanswerable("constant_benchmark", "The benchmark never moves, so there is no alpha.")
    return TaxAdjusted(
        basis=basis_of(study, sample),
        summary=_summary(stages, bool(benchmark_levy), untaxed),
        income_tax_rate=terms.income_tax_rate,
        gains_tax_rate=terms.gains_tax_rate,
        distribution_yield=defined(levy.paid.mean() * per_year),
        complete=not untaxed,
        benchmark_taxed=bool(benchmark_levy),
        benchmark_yield=defined(benchmark_levy.paid.mean() * per_year) if benchmark_levy else None,
        before_tax=stages[0],
        before_sale=stages[1],
        after_sale=stages[2],
        cost_basis=defined(own.cost_basis),
        sale_tax=defined(own.sale_tax),
        assumptions=_assumptions(study, terms, benchmark_taxed=bool(benchmark_levy)),
        notes=list(dict.fromkeys(notes)),
    )


def _own_levy(study: Study, terms: TaxTerms, notes: list[Note]) -> tuple[Levy, list[str]]:
    """With the names of the holdings whose distributions are unknown."""
    sample, income, gains = study.sample, terms.income_tax_rate, terms.gains_tax_rate
    if terms.states_yields:
        stated = (terms.income_yield or 0, income), (terms.gains_yield or 0, gains)
        return steady_levy(sample.dates.size, study.frequency.per_year, *stated), []
    rate = income + terms.gains_share * (gains - income)
    weights = opening_weights(sample, len(study.members))
    levies, unknown = {}, []
    for place in np.flatnonzero(abs(weights).sum(axis=0)).tolist():
        if levy := _stored_levy(study, study.members[place], rate, notes):
            levies[place] = levy
        else:
            unknown.append(study.members[place].name)
    lacking = f"No distributions are stored for {listed(unknown) or study.subject.name}"
    if not levies:
        raise Unanswerable(
            "no_distributions",
            f"{lacking}. State the yearly income yield, 0 if nothing is paid out, or import prices "
            "with distributions or with both close and adjusted close.",
        )
    if unknown:
        message = f"{lacking}, so any are untaxed here. State a yield for the whole portfolio."
        notes.append(Note("missing_distributions", message))
    return weighted(list(levies.values()), dense(weights[:, list(levies)])), unknown


def _benchmark_levy(study: Study, terms: TaxTerms, notes: list[Note]) -> Levy | None:
    if terms.benchmark_yield is not None:
        stated = terms.benchmark_yield, terms.income_tax_rate
        return steady_levy(study.sample.dates.size, study.frequency.per_year, stated)
    levy = _stored_levy(study, study.benchmark, terms.income_tax_rate, notes)
    if levy is None:
        message = (
            f"{study.benchmark.name} has no stored distributions, so it is not taxed at all and "
            "the alphas after tax are too harsh. State its yield to tax it alike."
        )
        notes.append(Note("benchmark_untaxed", message))
    return levy


def _stored_levy(study: Study, series: Series, rate: float, notes: list[Note]) -> Levy | None:
    loaded = study.loader.load_if_any(series) if series.kind == Kind.PRICE else None
    if loaded is None or loaded.kind is not Kind.PRICE:
        return None
    payouts = payouts_of(loaded.rows, loaded.frequency, split_adjusted=series.split_adjusted)
    if payouts is None:
        return None
    notes += _doubts(series.name, payouts, study.sample)
    return levy_on(payouts, rate, study.sample.opened, study.sample.dates)


def _doubts(name: str, payouts: Payouts, sample: Sample) -> list[Note]:
    start, end = max(sample.opened[0], payouts.dates[0]), min(sample.dates[-1], payouts.dates[-1])
    doubts = []
    if payouts.implied:
        message = f"The distributions of {name} are inferred from its adjusted closes."
        doubts.append(Note("implied_distributions", message))
    splits = payouts.suspected_splits
    if (splits := splits[(splits > start) & (splits <= end)]).size:
        message = (
            f"On {splits[0]} the close of {name} jumps against its adjusted close. That is taken "
            "for a split, and is not taxed."
        )
        doubts.append(Note("suspected_split", message))
    days = payouts.dates[1:][payouts.paid > 1e-4]
    days = np.concatenate([[start], days[(days > start) & (days <= end)], [end]])
    pauses = np.diff(days).astype(int)
    if pauses[at := pauses.argmax()] > _LONGEST_PAUSE_DAYS:
        message = (
            f"{name} shows no distribution from {days[at]} to {days[at + 1]}. If some are "
            "missing, its tax is understated."
        )
        doubts.append(Note("distribution_gap", message))
    return doubts


def _summary(stages: list[TaxStage], benchmark_taxed: bool, untaxed: list[str]) -> str:
    before, held, sold = (signed(stage.alpha) for stage in stages)
    against = "a benchmark taxed alike" if benchmark_taxed else "a benchmark that is not taxed"
    lacking = f" Any tax on distributions of {listed(untaxed)} is left out." if untaxed else ""
    return (
        f"Against {against}, alpha goes from {before} a year to {held} after tax on distributions, "
        f"and to {sold} after a final sale.{lacking} "
        f"{luck_sentence('That last alpha', stages[-1].alpha_ci)}"
    )


def _assumptions(study: Study, terms: TaxTerms, *, benchmark_taxed: bool) -> list[Note]:
    said = {}
    if terms.states_yields:
        said["distributions"] = (
            f"The yields that you state replace any stored distributions: "
            f"{percent(terms.income_yield or 0, 2)} of income and "
            f"{percent(terms.gains_yield or 0, 2)} of capital gains a year."
        )
    else:
        said["distributions"] = (
            f"Of the stored distributions, {percent(terms.gains_share, 0)} is taxed as capital "
            "gains and the rest as income."
        )
    said["sale"] = (
        "One sum is invested at the start. Distributions are reinvested after tax, which raises "
        "the cost basis. The tax on the final sale is spread evenly over the periods, and a final "
        "loss earns no credit."
    )
    said["yardstick"] = (
        "The benchmark is taxed alike, with all its distributions as income, and is sold too. "
        "The risk-free rate is taxed as income."
        if benchmark_taxed
        else "Neither the benchmark nor the risk-free rate is taxed."
    )
    if study.sample.parts:
        said["portfolio"] = (
            "The portfolio is taxed like one fund. Gains realized by rebalancing or trading are "
            "ignored, and losses on one holding offset gains on another in the final sale."
        )
    if study.source.has_own_income:
        said["ledger"] = (
            "The ledger's own dividends and purchase prices do not set the tax. Taxes recorded in "
            "it are in its returns already, so state only the rate that is due on top of them."
        )
    said["rates"] = "The rates hold for the whole sample, without allowances or tax shelters."
    return [Note(code, message) for code, message in said.items()]
