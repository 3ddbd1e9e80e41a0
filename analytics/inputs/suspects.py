"""The notes on returns that look like errors: of the subject, a holding or the benchmark."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from analytics.core.alignment import Sample
from analytics.core.assessment import LEAST_ALPHA
from analytics.core.subsamples import estimate, returns_over
from analytics.core.suspects import suspect_returns
from analytics.inputs.study import Study
from portfolios.domain.display import percent
from portfolios.domain.notes import Note, SeriesNote
from portfolios.domain.periods import Floats, Frequency
from portfolios.models import Series

# An error decides nothing if it moves alpha by less than this share of it, or of its noise.
MINOR_EFFECT = 0.25


@dataclass(frozen=True)
class _Suspect:
    series: Series
    at: int
    value: float
    effect: float  # on the sum of the subject's returns, of all such periods of this series


def suspect_notes(study: Study, sample: Sample) -> Iterator[Note]:
    """At most one, on the series that matters most."""
    found = [*_of_the_whole(study, sample), *_of_holdings(study, sample)]
    if not (worst := max(found, key=lambda one: one.effect, default=None)):
        return
    line = estimate(sample)
    bar = max(LEAST_ALPHA, MINOR_EFFECT * max(abs(line.alpha or 0), line.alpha_se or 0))
    series, end = worst.series, sample.dates[worst.at]
    note = suspect_note(series.pk, series.name, worst.value, sample.frequency, end)
    yield replace(note, minor=worst.effect / _years(sample) < bar)


def suspect_note(
    series: int, name: str, value: float, frequency: Frequency, end: date | np.datetime64
) -> SeriesNote:
    message = (
        f"The return of {name} in the {frequency.unit} to {end}, "
        f"{percent(value, 0, signed=True)}, looks like a missing split or a wrong price."
    )
    return SeriesNote("suspect_return", message, series)


def _years(sample: Sample) -> float:
    return sample.dates.size / sample.frequency.per_year


def _size(returns: Floats) -> Floats:
    return np.abs(np.log(np.maximum(1 + returns, 1e-9)))


def _of_the_whole(study: Study, sample: Sample) -> Iterator[_Suspect]:
    """It names whichever side moved further. A portfolio's own errors are its holdings'."""
    own, market = sample.fund, sample.benchmark
    odd, theirs = suspect_returns(own[None], market)[0], _size(market) > _size(own)
    sides = [(study.benchmark, market, odd & theirs)]
    sides += [] if sample.parts else [(study.members[0], own, odd & ~theirs)]
    for series, returns, chosen in sides:
        if chosen.any():
            at = int(chosen.argmax())
            yield _Suspect(series, at, returns[at], float(np.abs(own - market)[chosen].sum()))


def _of_holdings(study: Study, sample: Sample) -> Iterator[_Suspect]:
    """Judged by its stored data, which a write-off leaves alone, and weighed by what it earned."""
    if not sample.parts:
        return
    rows, columns = (abs(sample.parts.earned) > LEAST_ALPHA * _years(sample) / 2).nonzero()
    large, earned = np.unique(columns), sample.parts.earned
    for column in large[large < len(study.members)].tolist():
        if (member := study.members[column]) not in study.inputs:
            continue
        track = study.source.market.track(member, study.currency, sample.frequency, study.through)
        returns = returns_over(track, sample)
        known = np.flatnonzero(~np.isnan(returns))
        odd = known[suspect_returns(returns[known][None], sample.benchmark[known])[0]]
        odd = odd[_size(returns[odd]) >= _size(sample.benchmark[odd])]
        if counted := np.intersect1d(odd, rows[columns == column]).tolist():
            effect = sum(abs(float(earned[at, column])) for at in counted)
            yield _Suspect(member, counted[0], returns[counted[0]], effect)
