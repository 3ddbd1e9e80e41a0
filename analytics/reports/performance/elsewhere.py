"""What a ledger's money could have earned instead: the benchmark, or a mix of it and cash."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from analytics.core.alignment import RiskFree
from analytics.core.beside import returns_in_currency
from analytics.core.capm import expected_return
from analytics.core.ledger.money import daily_interest, level_age
from analytics.core.ledger.rates import STALE_RATE_DAYS
from analytics.core.tracks import LATEST_PRICE_WITHIN
from analytics.inputs.basis import PROVISIONAL_CODES
from analytics.inputs.beside import benchmark_on, comparison_notes
from analytics.inputs.study import Study
from analytics.reports.analysis import measured
from portfolios.domain.notes import Note
from portfolios.domain.periods import LONGEST_CLOSURE, Days, Floats, Kind
from portfolios.domain.refusal import Unanswerable

# What the analysis warns of that also clouds a comparison in money.
CARRIED_OVER = PROVISIONAL_CODES | {"short_sample", "low_r_squared"}


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Daily returns, NaN where unknown."""

    benchmark: Floats
    mix: Floats
    beta: float | None
    cautions: list[Note]
    refused: bool

    def notes(self, benchmark_value: Decimal | None, mix_value: Decimal | None) -> list[Note]:
        notes = list(self.cautions)
        lacking = "benchmark" if benchmark_value is None else "risk-free rate"
        if (benchmark_value is None and not self.refused) or (
            mix_value is None and self.beta is not None
        ):
            message = f"The data of the {lacking} does not cover every day of this period."
            notes.append(Note("comparison_incomplete", f"{message} Try a shorter period."))
        if min(benchmark_value or 0, mix_value or 0) < 0:
            message = "More was taken out than the comparison had earned, so its value is negative."
            notes.append(Note("comparison_negative", message))
        return notes


def alternatives(study: Study, days: Days, paid_in: Floats) -> Alternatives:
    unknown = np.full(days.size, np.nan)
    try:
        benchmark, cautions = _benchmark(study, days, paid_in)
    except Unanswerable as refusal:
        return Alternatives(unknown, unknown, None, [Note(refusal.code, refusal.detail)], True)
    try:
        report = measured(study)
        beta, why = report.figures.beta, "The benchmark never varies."
        cautions += [note for note in report.notes if note.code in CARRIED_OVER]
    except Unanswerable as refusal:
        beta, why = None, refusal.detail
    if beta is None:
        cautions.append(Note("no_beta", f"There is no beta, so no alpha in money. {why}"))
        return Alternatives(benchmark, unknown, None, cautions, False)
    mix = expected_return(daily_interest(_risk_free(study), days), np.array(beta), benchmark)
    return Alternatives(benchmark, mix, beta, cautions, False)


def _benchmark(study: Study, days: Days, paid_in: Floats) -> tuple[Floats, list[Note]]:
    benchmark = study.benchmark
    track, rate = benchmark_on(study, days)
    # Only the days on which money moves, and the last, need a level that is up to date.
    needed = np.union1d(np.flatnonzero(paid_in), [days.size - 1])
    notes = []
    for name, age, most in (
        (benchmark.name, level_age(track, days), LATEST_PRICE_WITHIN),
        (rate.name, rate.age, STALE_RATE_DAYS),
    ):
        worst = needed[age[needed].argmax()]
        message = f"On {days[worst]} the last value of {name} was {age[worst]:,} days old"
        if age[worst] > most:
            raise Unanswerable("stale_benchmark", f"{message}, so there is no comparison in money.")
        if age[worst] > LONGEST_CLOSURE:
            notes.append(
                Note("stale_benchmark", f"{message}, so the comparison in money is rough.")
            )
    return returns_in_currency(track, rate), [*notes, *comparison_notes(study, track)]


def _risk_free(study: Study) -> RiskFree:
    rate = study.risk_free
    if rate is None:
        return study.options.risk_free_rate or 0.0
    return study.loader.yields(rate) if rate.kind == Kind.YIELD else study.loader.own_track(rate)
