"""What a result rests on: its sample, and the warnings that come with its inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from analytics.core.alignment import Sample
from analytics.inputs.source_doubts import doubts_in_sample
from analytics.inputs.study import Study
from analytics.inputs.suspects import suspect_notes
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import listed, percent
from portfolios.domain.notes import MINOR_SHARE, Note, SeriesNote
from portfolios.models import Series

# With one of these, the assessment is provisional.
PROVISIONAL_CODES = {"no_risk_free", "risk_free_currency", "income_missing"}
PROVISIONAL_CODES |= {"transfer_at_cost", "spin_off_not_held", "no_equity", "estimated_periods"}
SIMULATED = Note("simulated", "This rests on simulated data, not on real markets.")

_MARKS = {
    "market_neutral": "market-neutral",
    "absolute_return": "absolute-return",
    "uses_leverage": "using leverage",
    "uses_derivatives": "using derivatives",
}


@dataclass(frozen=True)
class Basis:
    name: str
    n: int
    start: date  # the ends of the first and the last period
    end: date
    frequency: str
    currency: str
    errors: str
    benchmark: int | None
    benchmark_name: str | None
    risk_free: int | None
    risk_free_rate: float | None
    risk_free_name: str


def basis_of(study: Study, sample: Sample) -> Basis:
    constant, benchmark = study.options.risk_free_rate, study.benchmark_in_use
    if study.risk_free:
        risk_free_name = study.risk_free.name
    else:
        risk_free_name = "none (0%)" if constant is None else f"constant {percent(constant, 2)}"
    return Basis(
        name=study.subject.name,
        n=sample.dates.size,
        start=sample.dates[0].item(),
        end=sample.dates[-1].item(),
        frequency=study.frequency.value,
        currency=study.currency,
        errors=study.options.errors.value,
        benchmark=benchmark.pk if benchmark else None,
        benchmark_name=benchmark.name if benchmark else None,
        risk_free=study.risk_free.pk if study.risk_free else None,
        risk_free_rate=constant,
        risk_free_name=risk_free_name,
    )


def notes_of(study: Study, sample: Sample) -> list[Note]:
    return [*_risk_free_notes(study), *sample.notes, *_input_notes(study, sample)]


def is_price_only(study: Study) -> bool:
    return not study.source.has_own_income and all(one.price_only for one in study.members)


def _names(series: list[Series]) -> str:
    return listed([one.name for one in series])


def _risk_free_notes(study: Study) -> Iterator[Note]:
    rate = study.risk_free
    if rate is None and study.options.risk_free_rate is None:
        yield Note(
            "no_risk_free",
            "No risk-free rate is chosen, so 0% is used and the assessment is provisional.",
        )
    elif rate and major_unit(rate.currency) != study.currency:
        # Converted, it would carry currency risk and no longer be free of risk.
        yield Note(
            "risk_free_currency",
            f"{rate.name} is a {rate.currency} rate and the returns are in {study.currency}, so "
            f"the assessment is provisional. Choose a {study.currency} rate.",
        )


def _input_notes(study: Study, sample: Sample) -> Iterator[Note]:
    members, benchmark = study.members, study.benchmark_in_use
    if benchmark:
        yield from _benchmark_notes(members, benchmark)
    # Where both sides lack their dividends, the two errors mostly cancel.
    alike = is_price_only(study) and bool(benchmark and benchmark.price_only)
    if benchmark and benchmark.price_only:
        yield SeriesNote(
            "price_only_benchmark",
            f"{benchmark.name} is not known to include dividends. Without them, alpha is too high "
            "by about its dividend yield times beta. Use its total-return version.",
            benchmark.pk,
            alike,
        )
    if bare := study.source.without_dividends:
        message = (
            f"The prices of {_names(bare)} are not known to include dividends. If some are "
            "missing, alpha is too low. If none is, clear “Price only” under Edit."
        )
        weights = sample.parts.weights.mean(axis=0) if sample.parts else [1]
        share = sum(w for one, w in zip(members, weights, strict=False) if one.price_only)
        yield SeriesNote("price_only_fund", message, bare[0].pk, bool(alike or share < MINOR_SHARE))
    if benchmark:
        yield from suspect_notes(study, sample)
    yield from doubts_in_sample(study, sample)
    priced = [*members, *filter(None, [benchmark])]
    if foreign := [one for one in priced if major_unit(one.currency) != study.currency]:
        message = f"Converted to {study.currency} at stored exchange rates: {_names(foreign)}."
        yield Note("converted", message)
    if any(one.simulated for one in study.inputs):
        yield SIMULATED


def _benchmark_notes(members: list[Series], benchmark: Series) -> Iterator[Note]:
    for mark, words in _MARKS.items():
        if marked := [one for one in members if getattr(one, mark)]:
            message = f"Marked as {words}: {_names(marked)}. Beta says little about such risk."
            yield Note(mark, message)
    if unlike := [one for one in members if one.hedged != benchmark.hedged]:
        hedged, unhedged = ([benchmark], unlike) if benchmark.hedged else (unlike, [benchmark])
        yield Note(
            "hedging_mismatch",
            f"Currency-hedged: {_names(hedged)}. Not hedged: {_names(unhedged)}. "
            "Exchange rate moves will show up as alpha.",
        )
