"""Taking back the latest import into a series."""

from collections.abc import Iterable
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import QuerySet
from django.utils import timezone

from portfolios.access import editable_series
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import LastImport, Series, User
from portfolios.models.changes import announcing
from portfolios.services.imports.matching import source_of
from portfolios.services.imports.plan import Step, digest
from portfolios.services.observations import apply_change, difference, stored_rows
from portfolios.services.series import delete_series


def record_import(step: Step, user: User | None, batch: UUID, filename: str) -> None:
    """Keep what undoes this step. Call it just before the step is written."""
    series, change = step.series, step.change
    assert series and change is not None
    earlier = LastImport.objects.filter(series=series)
    state = {
        "kind": series.kind or change.kind,
        "frequency": series.frequency or change.frequency,
        "source": earlier.values_list("source", flat=True).first() or "",
        "fields": {name: [getattr(series, name), new] for name, new in step.updates.items()},
    }
    earlier.delete()
    LastImport.objects.create(
        series=series,
        user=user,
        batch=batch,
        filename=filename.replace("\0", "")[-255:],
        source=source_of(step.found).replace("\0", ""),
        summary=str(change),
        created_series=step.creates,
        rows_before=change.before.pack(),
        state_before=state,
        digest_after=digest(change.after),
        imported_at=timezone.now(),
    )


def undoable_imports(user: User) -> QuerySet[LastImport]:
    """The latest import into each series that this user may change, newest first."""
    records = LastImport.objects.filter(undone=False, series__in=editable_series(user))
    return records.select_related("series").defer("rows_before")


@transaction.atomic
@announcing()
def undo_imports(
    user: User, series_ids: Iterable[int], batch: UUID | None = None
) -> list[tuple[int, str, str]]:
    """Undo all or none, and return each (id, name, "restored", "emptied" or "deleted").

    With `batch`, refuse if another import has come since the one that the user was shown.
    """
    ids = set(series_ids)
    locked = editable_series(user).select_for_update().filter(pk__in=ids).order_by("pk").in_bulk()
    records = list(undoable_imports(user).filter(series__in=ids))
    if len(records) < len(ids) or any(batch not in (None, one.batch) for one in records):
        raise ValidationError(
            {"series": "There is no such import to undo. Only a series' latest can be, and once."}
        )
    return [(one.series_id, one.series.name, _undo(one, locked[one.series_id])) for one in records]


def _undo(record: LastImport, series: Series) -> str:
    rows = stored_rows(series)
    if digest(rows) != record.digest_after:
        message = (
            f"The rows of {series.name} were changed after the import. Undoing it would lose "
            "that change, so nothing was undone."
        )
        raise ValidationError({"series": message})
    if record.created_series and not in_use(series):
        delete_series(series)
        return "deleted"

    state = record.state_before
    # A field that was edited since keeps its edit.
    fields = {n: old for n, (old, new) in state["fields"].items() if getattr(series, n) == new}
    for name, value in fields.items():
        setattr(series, name, value)
    series.save(update_fields=list(fields))
    kind, frequency = Kind(state["kind"]), Frequency(state["frequency"])
    comparable = (kind, frequency) == (series.kind, series.frequency)
    earlier = Rows.unpack(record.rows_before)
    apply_change(series, difference(kind, frequency, rows, earlier, comparable=comparable))
    # The record stays, since it knows what files call this series.
    record.undone, record.rows_before = True, b""
    if not record.created_series:
        record.source = state["source"]
    record.save()
    return "emptied" if record.created_series else "restored"


def in_use(series: Series) -> bool:
    """Whether anything but its own data points at it: a holding, or a default benchmark."""
    return any(
        relation.field.model._base_manager.filter(**{relation.field.name: series}).exists()
        for relation in Series._meta.get_fields(include_hidden=True)
        if isinstance(relation, models.ManyToOneRel) and relation.on_delete is not models.CASCADE
    )
