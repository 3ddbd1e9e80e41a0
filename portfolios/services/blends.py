"""Blends: benchmarks that are a mix of other series. `analytics.blending` makes their rows."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet

from portfolios.access import usable_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Benchmark, BlendPart, Feed, LastImport, Role, Series, User
from portfolios.models.changes import Changes, announcing
from portfolios.models.fields import BLENDABLE, NOT_FOUND, reference_fault
from portfolios.models.revisions import new_revision
from portfolios.services import quotas
from portfolios.services.errors import BadRows
from portfolios.services.observations import difference, lock, stored_rows, write_change
from portfolios.services.portfolios import weights_miss
from portfolios.services.series import save_series

MAX_PARTS = 50
# Below SQLite's limit on a query's parameters, as each id is sent three times.
IDS_AT_ONCE = 10_000


@transaction.atomic
def save_blend(benchmark: Series, parts: Sequence[BlendPart]) -> Series:
    """Store a benchmark with `parts`, unsaved, in place of any that it has.

    With none, a blend becomes an ordinary benchmark without rows.
    """
    parts = _locked(benchmark, parts)
    if benchmark.pk:
        lock(benchmark)
    if not (parts or benchmark.is_blend):
        return save_series(benchmark)
    if not benchmark.is_blend:
        _check_may_become_one(benchmark)
    if parts:
        check_parts(benchmark, parts)
    with announcing():
        if benchmark.pk:
            BlendPart.objects.filter(blend=benchmark).delete()
            LastImport.objects.filter(series=benchmark).delete()
        save_series(benchmark)
        BlendPart.objects.bulk_create(
            BlendPart(blend=benchmark, series=part.series, weight=part.weight) for part in parts
        )
    benchmark.refresh_from_db()
    return benchmark


def save_mix(user: User, name: str, currency: str, weights: Mapping[int | None, float]) -> Series:
    """A private blend of those of these series that the user may use, in these proportions.

    If there is such a one already, it is given back, so that a second click adds nothing.
    """
    series = usable_series(user.pk).in_bulk(weights.keys() - {None})
    shares = {pk: weights[pk] / sum(weights[each] for each in series) for pk in series}
    described = {"owner": user, "name": name[:200], "currency": currency}
    for blend in Benchmark.objects.filter(is_blend=True, **described):
        if dict(blend.parts.values_list("series", "weight")) == shares:
            return blend
    parts = [BlendPart(series=series[pk], weight=share) for pk, share in shares.items()]
    check_parts(blend := Benchmark(**described), parts)
    return save_blend(blend, parts)


def _locked(benchmark: Series, parts: Sequence[BlendPart]) -> list[BlendPart]:
    """The parts with their series as they are now, once nobody is writing to those.

    A writer that is under way cannot see the new parts, and would leave the blend stale.
    """
    wanted = Q(pk__in=[part.series_id for part in parts[: MAX_PARTS + 1]])
    if any(major_unit(part.series.currency) != major_unit(benchmark.currency) for part in parts):
        wanted |= Q(role=Role.FX)
    usable = usable_series(benchmark.owner_id).filter(wanted)
    found = usable.select_for_update(no_key=True).order_by("pk").in_bulk()
    faults = [
        (position, "series", reference_fault(part.series, BLENDABLE, benchmark.owner_id))
        for position, part in enumerate(parts[: MAX_PARTS + 1])
        if part.series_id not in found
    ]
    if faults:
        raise BadRows("parts", [(at, field, fault or NOT_FOUND) for at, field, fault in faults])
    return [BlendPart(series=found.get(p.series_id, p.series), weight=p.weight) for p in parts]


def _check_may_become_one(benchmark: Series) -> None:
    fault = None
    if (benchmark.ROLE or benchmark.role) != Role.BENCHMARK:
        fault = "Only a benchmark can have parts."
    elif benchmark.pk and benchmark.part_of.exists():
        fault = f"{benchmark.name} is a part of a blend, so it cannot be a blend itself."
    elif benchmark.count:
        fault = f"{benchmark.name} has rows of its own. Delete them first, or make a new blend."
    elif benchmark.pk and Feed.objects.filter(series=benchmark).exists():
        fault = f"{benchmark.name} has a source. Disconnect it first, or make a new blend."
    if fault:
        raise ValidationError({"parts": fault})
    if benchmark.owner_id:
        quotas.BLENDS.check(Series.objects.filter(owner=benchmark.owner_id, is_blend=True))


def check_parts(benchmark: Series, parts: Sequence[BlendPart]) -> None:
    if not 0 < len(parts) <= MAX_PARTS:
        raise ValidationError({"parts": f"A blend has from 1 to {MAX_PARTS} parts."})
    faults, seen = [], set()
    for position, part in enumerate(parts):
        if fault := part_fault(benchmark, part.series):
            faults.append((position, "series", fault))
        elif part.series.pk in seen:
            faults.append((position, "series", f"{part.series.name} is listed twice."))
        if not 0 <= part.weight <= 1:
            faults.append((position, "weight", "A weight lies between 0% and 100%."))
        seen.add(part.series.pk)
    if faults:
        raise BadRows("parts", faults)
    if miss := weights_miss(part.weight for part in parts):
        raise ValidationError({"parts": miss})


def part_fault(benchmark: Series, series: Series) -> str | None:
    if fault := reference_fault(series, BLENDABLE, benchmark.owner_id):
        return fault
    if series.pk == benchmark.pk:
        return "A blend cannot be a part of itself."
    if series.is_blend:
        return f"{series.name} is a blend itself. Use its parts instead."
    return None


def lock_blends(changes: Changes) -> list[Series]:
    """The blends that these changes reach, locked in one order. One query where there are none."""
    ids = sorted(changes.series)
    searches: list[QuerySet[Any, Any]] = []
    for start in range(0, len(ids), IDS_AT_ONCE):
        some = ids[start : start + IDS_AT_ONCE]
        using = BlendPart.objects.filter(Q(series__in=some) | Q(blend__in=some)).order_by()
        # One that has just lost its last part is found by its mark.
        marked = Series.objects.filter(pk__in=some, is_blend=True).order_by()
        searches.append(using.values_list("blend").union(marked.values_list("pk")))
    if owners := changes.rate_owners:
        foreign = BlendPart.objects.exclude(series__currency=F("blend__currency"))
        if None not in owners:
            foreign = foreign.filter(blend__owner__in=owners)
        searches.append(foreign.values_list("blend"))
    if not (found := {pk for search in searches for (pk,) in search}):
        return []
    return list(Series.objects.filter(pk__in=found).select_for_update(no_key=True).order_by("pk"))


def store_blend(blend: Series, kind: Kind, frequency: Frequency, rows: Rows, **state: Any) -> None:
    """Store what its parts make of it: rows, and fields. The caller holds its lock."""
    if any(getattr(blend, name) != value for name, value in state.items()):
        # Past the usual manager, which would announce this as another change.
        Series._base_manager.filter(pk=blend.pk).update(**state, revision=new_revision())
    comparable = (kind, frequency) == (blend.kind, blend.frequency)
    change = difference(kind, frequency, stored_rows(blend), rows, comparable=comparable)
    blend.is_blend = state["is_blend"]
    write_change(blend, change)
