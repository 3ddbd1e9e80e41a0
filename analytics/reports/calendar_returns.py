"""Returns by month and by calendar year, beside the benchmark's."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from django.utils import timezone

from analytics.core.calendar_returns import PeriodReturn, Steps, with_loose_ends, within
from analytics.core.ledger.change import held_overnight, rests_on_old_prices
from analytics.core.ledger.terms import DUST
from analytics.core.tracks import Track
from analytics.inputs.basis import SIMULATED
from analytics.inputs.beside import benchmark_beside
from analytics.inputs.caching import cached, digest
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.sources import AllocationSource
from analytics.inputs.study import Study
from analytics.reports.performance import money_key
from analytics.reports.performance.own_notes import is_doubtful, value_alone
from portfolios.domain.display import listed
from portfolios.domain.notes import Note, SeriesNote
from portfolios.domain.periods import Frequency, as_days, coarsest
from portfolios.domain.refusal import Unanswerable


@dataclass(frozen=True)
class CalendarReturns:
    """The months compound to the years, and the years to `whole`. A ledger's are time-weighted."""

    name: str
    currency: str
    benchmark: int | None
    benchmark_name: str | None
    doubtful: bool
    whole: PeriodReturn
    years: list[PeriodReturn]
    months: list[PeriodReturn]
    notes: list[Note]


def calendar_key(study: Study) -> str:
    source = study.source
    if isinstance(source, LedgerSource):
        return digest("calendar", money_key(study))
    others = list(filter(None, [study.chosen_benchmark]))
    with suppress(Unanswerable):
        others += source.market.rates_for(others, study.currency)
    revisions = [[one.revision for one in own] for own in ([study.subject], source.inputs, others)]
    return digest("calendar", revisions, source.state, study.options.span, timezone.localdate())


def calendar_returns(study: Study) -> CalendarReturns:
    return cached(study, calendar_key(study), lambda: _compute(study))


def _compute(study: Study) -> CalendarReturns:
    source, benchmark = study.source, study.chosen_benchmark
    steps, notes = _of_ledger(study, source) if isinstance(source, LedgerSource) else _of(study)
    if any(one.simulated for one in [*study.members, *filter(None, [benchmark])]):
        notes.append(SIMULATED)
    coarse = Frequency.MONTHLY.finer_than(steps.track.frequency)
    return CalendarReturns(
        name=study.subject.name,
        currency=study.currency,
        benchmark=benchmark.pk if benchmark else None,
        benchmark_name=benchmark.name if benchmark else None,
        doubtful=is_doubtful(notes),
        whole=steps.whole(),
        years=steps.by(Frequency.YEARLY),
        months=[] if coarse else steps.by(Frequency.MONTHLY),
        notes=list(dict.fromkeys(notes)),
    )


def _of_ledger(study: Study, source: LedgerSource) -> tuple[Steps, list[Note]]:
    """Every day of its Value tab."""
    (money, notes), book = value_alone(study), source.book
    days = slice(book.calendar.day(money.start) - 1, book.calendar.day(money.end) + 1)
    returns, held = source.growth.returns[days][1:], held_overnight(book)[days]
    track = Track(money.name, Frequency.DAILY, book.days[days], returns)
    beside, cautions = benchmark_beside(study, track.dates, held)
    at_work = held[1:] | (returns != 0) | (book.value[days][1:] > DUST)
    return Steps(track, at_work, rests_on_old_prices(book)[days], beside), notes + cautions


def _of(study: Study) -> tuple[Steps, list[Note]]:
    """The periods that the other reports have, and for a fund with daily data the part months."""
    source, span = study.source, study.options.span
    study.loader.expect([*source.inputs, *filter(None, [study.chosen_benchmark])])
    finest = coarsest(*(Frequency(one.frequency) for one in source.inputs))
    through = as_days([min(filter(None, [span.end, timezone.localdate()]))])[0]
    track = source.track(coarsest(Frequency.MONTHLY, finest), through)
    # An allocation's months are not its days compounded: new weights wait for the next month.
    if finest is Frequency.DAILY and not isinstance(source, AllocationSource):
        track = with_loose_ends(track, source.track(finest, through))
    if not (track := within(track, span)).returns.size:
        detail = f"{study.subject.name} has no return for a month or a year of that time."
        raise Unanswerable("no_common_period", detail)
    days = np.arange(track.dates[0], track.dates[-1] + 1)
    beside, cautions = benchmark_beside(study, days, np.ones(days.size, bool))
    notes = [*track.notes, *cautions]
    if bare := source.without_dividends:
        names = listed([one.name for one in bare])
        message = f"The prices of {names} are not known to include dividends."
        notes.append(SeriesNote("price_only_fund", message, bare[0].pk))
    if np.isnan(track.returns).any():
        notes.append(Note("gap", "Some months have no data, so their years have no return."))
    everything, nothing = np.ones(track.returns.size, bool), np.zeros(track.dates.size, bool)
    return Steps(track, everything, nothing, beside), notes
