"""The benchmark, for reports that show it where they can and stand without it."""

from collections.abc import Iterator

from analytics.core.beside import Beside
from analytics.core.ledger.rates import Rate
from analytics.core.tracks import Track
from analytics.inputs.study import Study
from portfolios.domain.notes import Note
from portfolios.domain.periods import Days, Frequency, Mask
from portfolios.domain.refusal import Unanswerable


def benchmark_on(study: Study, days: Days) -> tuple[Track, Rate]:
    """As it is stored, with the rate into the study's currency on each of these calendar days."""
    benchmark = study.benchmark
    track = study.loader.own_track(benchmark)
    legs = study.source.market.quotes(benchmark.currency, study.currency, benchmark.name)
    return track, Rate(benchmark.currency, legs, days)


def comparison_notes(study: Study, track: Track) -> Iterator[Note]:
    benchmark = study.benchmark
    if track.frequency is not Frequency.DAILY:
        message = (
            f"{benchmark.name} has only {track.frequency} data, so its level within a "
            f"{track.frequency.unit} is interpolated."
        )
        yield Note("benchmark_interpolated", message)
    if benchmark.price_only:
        message = f"{benchmark.name} may lack dividends, which would flatter the comparison."
        yield Note("price_only_benchmark", message)


def benchmark_beside(study: Study, days: Days, counts: Mask) -> tuple[Beside | None, list[Note]]:
    """It earns only on the days that `counts` marks."""
    if not study.chosen_benchmark:
        return None, []
    try:
        track, rate = benchmark_on(study, days)
    except Unanswerable as refusal:
        return None, [Note(refusal.code, refusal.detail)]
    return Beside.of(track, rate, counts), list(comparison_notes(study, track))
