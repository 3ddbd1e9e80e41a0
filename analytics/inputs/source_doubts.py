"""The note on payouts that a series' source may have wrong."""

from collections.abc import Callable, Iterator

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.assessment import LEAST_ALPHA
from analytics.core.ledger.book import Book
from analytics.inputs.study import Study
from portfolios.domain.display import counted
from portfolios.domain.doubts import Doubt
from portfolios.domain.notes import SeriesNote
from portfolios.domain.periods import Days
from portfolios.models import Series


def doubts_in_sample(study: Study, sample: Sample) -> Iterator[SeriesNote]:
    def weight(series: Series, period: int) -> float:
        held = sample.parts.weights[period, study.members.index(series)] if sample.parts else 1
        return float(held)

    return _notes(study, study.benchmark_in_use, sample.opened, sample.dates, weight)


def doubts_in_ledger(study: Study, book: Book, opening: int, closing: int) -> Iterator[SeriesNote]:
    def weight(series: Series, period: int) -> float:
        day = opening + period
        own = (one for one in book.holdings if one.security.id == series.pk)
        held = sum(one.values_on(np.array([day]))[0] for one in own)
        return float(held / book.value[day]) if book.value[day] else 0

    days = book.days[opening : closing + 1]
    return _notes(study, study.chosen_benchmark, days[:-1], days[1:], weight)


def _notes(
    study: Study,
    benchmark: Series | None,
    opened: Days,
    closed: Days,
    weight: Callable[[Series, int], float],
) -> Iterator[SeriesNote]:
    """One for each series. They are minor if together they could hardly move a yearly return."""
    found: dict[Series, dict[Doubt, float]] = {}
    for series in dict.fromkeys([*study.members, *filter(None, [benchmark])]):
        loaded = study.loader.load_if_any(series) if series.source_doubts else None
        for doubt in map(Doubt._make, series.source_doubts if loaded else ()):
            day = np.datetime64(doubt.day)
            for period in np.flatnonzero((opened < day) & (day <= closed)).tolist():
                share = 1 if series == benchmark else abs(weight(series, period))
                if share and loaded and doubt.stands(loaded.rows):
                    found.setdefault(series, {})[doubt] = share * doubt.size
    years = max((closed - opened).sum().astype(int) / 365, 1)
    total = sum(sum(effects.values()) for effects in found.values())
    for series, effects in found.items():
        worst = max(effects, key=effects.__getitem__)
        message = f"The source’s data for {series.name} is in doubt. {worst}"
        if len(effects) > 1:
            message += f" It has {counted(len(effects), 'such day')} in this period."
        minor = total / years < LEAST_ALPHA or sum(effects.values()) < total / len(found) / 2
        yield SeriesNote("source_doubt", message, series.pk, minor)
