"""Alpha and beta history: computed on first request, then read back until an input changes."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
from django.conf import settings
from django.db import DatabaseError, transaction
from django.db.models import Max, Q

from analytics.core.alignment import Sample
from analytics.core.history import Points, history_points
from analytics.core.rolling import SHORTEST_WINDOW
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import attempt, digest, report_key
from analytics.inputs.options import EXPANDING
from analytics.inputs.study import Study
from analytics.models import StoredHistory
from portfolios.domain.display import counted
from portfolios.domain.notes import Note, SeriesNote
from portfolios.domain.periods import Frequency
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio
from portfolios.runtime.database import without_waiting

DEFAULT_WINDOW = "3y"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class History:
    basis: Basis
    window: int | str
    notes: list[Note]
    points: Points


def window_of(study: Study) -> int | str:
    return window_length(study.options.window, study.frequency)


def window_length(asked: int | str | None, frequency: Frequency) -> int | str:
    """A count of periods, or `expanding`."""
    window = asked or DEFAULT_WINDOW
    if isinstance(window, str) and window != EXPANDING:
        return max(int(window.removesuffix("y")) * frequency.per_year, SHORTEST_WINDOW)
    return window


def history_key(study: Study) -> str:
    return report_key(study, "history", window_of(study))


def history(study: Study) -> History:
    (result,) = histories([study])
    if isinstance(result, Unanswerable):
        raise result
    return result


def histories(studies: Sequence[Study]) -> list[History | Unanswerable]:
    """One query reads all that are stored, and one transaction stores the rest."""
    keys = [attempt(history_key, study) for study in studies]
    rows = StoredHistory.objects.filter(key__in=[key for key in keys if isinstance(key, str)])
    stored = {key: rest for key, *rest in rows.values_list("key", "basis", "content").order_by()}
    results: list[History | Unanswerable] = []
    fresh = []
    for study, key in zip(studies, keys, strict=True):
        if isinstance(key, Unanswerable):
            results.append(key)
        elif key in stored:
            results.append(_restored(study, *stored[key]))
        else:
            results.append(result := attempt(_compute, study))
            if isinstance(result, History) and not study.loader.outdated:
                fresh.append(_row(study, key, result))
    if fresh:
        _store(fresh)
    return results


def window_too_long(length: int, sample: Sample) -> Note:
    unit = sample.frequency.unit
    return Note(
        "window_too_long",
        f"A window of {counted(length, unit)} is longer than the sample of "
        f"{counted(sample.dates.size, unit)}. Choose a shorter window or a longer period.",
    )


def _compute(study: Study) -> History:
    sample, window = study.sample, window_of(study)
    length = None if window == EXPANDING else int(window)
    points = history_points(sample, length, study.options.errors)
    notes = notes_of(study, sample)
    if length and not len(points):
        notes.append(window_too_long(length, sample))
    if flat := int(np.isnan(points.beta).sum()):
        message = f"In {counted(flat, 'window')} the benchmark never varies, so there is no beta."
        notes.append(Note("constant_benchmark", message))
    if flat := int((np.isnan(points.r_squared) & ~np.isnan(points.beta)).sum()):
        message = f"In {counted(flat, 'window')} its excess return never varies, so there is no R²."
        notes.append(Note("constant_fund", message))
    return History(basis_of(study, sample), window, notes, points)


def _restored(study: Study, described: dict, content: bytes) -> History:
    notes = [(SeriesNote if "series" in note else Note)(**note) for note in described["notes"]]
    sample = described["sample"]
    sample |= {name: date.fromisoformat(sample[name]) for name in ("start", "end")}
    return History(Basis(**sample), window_of(study), notes, Points.unpack(content))


def _row(study: Study, key: str, result: History) -> StoredHistory:
    subject = "portfolio_id" if isinstance(study.subject, Portfolio) else "fund_id"
    return StoredHistory(
        key=key,
        slot=digest(study.settings, result.window),
        benchmark_id=result.basis.benchmark,
        risk_free_id=result.basis.risk_free,
        frequency=result.basis.frequency,
        window=str(result.window),
        points=len(result.points),
        basis={"sample": asdict(result.basis), "notes": [asdict(note) for note in result.notes]},
        content=result.points.pack(),
        **{subject: study.subject.pk},
    )


def _store(rows: list[StoredHistory]) -> None:
    """Replace what these supersede and drop the oldest. Failing to is no reason to fail."""
    try:
        with without_waiting(), transaction.atomic():
            newest = StoredHistory.objects.aggregate(id=Max("id"))["id"] or 0
            too_old = Q(id__lte=newest + len(rows) - settings.STORED_HISTORY_LIMIT)
            StoredHistory.objects.filter(Q(slot__in=[row.slot for row in rows]) | too_old).delete()
            StoredHistory.objects.bulk_create(rows, ignore_conflicts=True)
    except DatabaseError as error:
        log.info("A history could not be stored: %s", error)
