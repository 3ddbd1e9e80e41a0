"""Importing a file: read it, plan where each of its series goes, and apply the plan.

The page, the API and the command all take these steps.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from uuid import UUID, uuid4

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from portfolios.access import can_edit, keeps_catalog
from portfolios.domain.notes import Note
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Role, Series, User
from portfolios.models.changes import announcing
from portfolios.models.fields import NOT_FOUND
from portfolios.readers import read
from portfolios.readers.reading import Answers, Reading, SeriesReading
from portfolios.services.imports.hints import with_hints
from portfolios.services.imports.matching import Shelf, fits, folded, rows_by_series
from portfolios.services.imports.plan import Plan, Step, Target
from portfolios.services.imports.steps import new_series, work_out
from portfolios.services.imports.undo import record_import
from portfolios.services.observations import NO_ROWS, apply_change
from portfolios.services.quotas import check_series_room

SHORT_TABLE_BYTES = 200_000


def read_file(content: bytes, filename: str, answers: Answers) -> Reading:
    """Raises Unreadable."""
    return read(content, filename=filename, answers=answers)


def read_for(
    user: User | None,
    content: bytes,
    filename: str,
    answers: Answers,
    *,
    shared: bool = False,
    aim: Series | None = None,
) -> Reading:
    """Read a file, without asking what the series that it continues can tell."""
    reading = read_file(content, filename, answers)
    if len(content) > SHORT_TABLE_BYTES:
        return reading
    owner_id = None if shared or user is None else user.pk
    return with_hints(reading, partial(read_file, content, filename), answers, owner_id, aim)


def choose_targets(reading: Reading, target: Target, columns: Sequence[str] = ()) -> list[Target]:
    """One target for all the named columns, or for every one. The others are skipped."""
    chosen = _named(reading.series, columns) if columns else range(len(reading.series))
    if len(chosen) > 1 and target.series and not columns:
        chosen = meant_for(target.series, reading) or chosen
    if len(chosen) > 1 and (target.series or target.name):
        message = f"Name the one column that is meant: {_listed(reading.series)}."
        raise ValidationError({"columns": message})
    return [target if i in chosen else Target(skip=True) for i in range(len(reading.series))]


def meant_for(series: Series, reading: Reading) -> list[int]:
    """The position of the file's series that goes into this one, if that is plain."""
    if len(reading.series) == 1:
        return [0]
    shelf = Shelf(Series.objects.filter(pk=series.pk), reading.series)
    return [i for i, found in enumerate(reading.series) if shelf.matches(found, set())][:1]


def plan_import(
    user: User | None, reading: Reading, targets: Sequence[Target] = (), *, shared: bool = False
) -> Plan:
    """What the import would do, with a target for each series of the reading. Writes nothing."""
    if shared and user and not keeps_catalog(user):
        raise PermissionDenied("Only staff can change the shared catalog.")
    owner_id = None if shared or user is None else user.pk
    targets = targets or [Target()] * len(reading.series)
    steps = [Step(found, target) for found, target in zip(reading.series, targets, strict=True)]
    plan = Plan(user, reading, owner_id is None, steps)

    sought = [_as_named(step) for step in plan.chosen]
    shelf = Shelf(Series.objects.filter(owner=owner_id), sought)
    taken = _place_aimed(plan)
    rows = shelf.rows | rows_by_series(step.series for step in steps if step.series)
    for step, found in zip(plan.chosen, sought, strict=True):
        if not step.target.series:
            name = _place_matched(step, found, shelf, taken)
            if name is not None:
                step.creates = True
                step.series = new_series(step, name, owner_id, user.currency if user else "USD")
        if step.series and not step.faults:
            work_out(step, NO_ROWS if step.creates else rows[step.series.pk])
    return plan


@transaction.atomic
@announcing()
def apply_import(plan: Plan, filename: str = "", batch: UUID | None = None) -> Plan:
    """Store all of the plan or none of it, and return it with its series saved.

    Refuses if the stored data has changed since, so that the plan would now do something else.
    `batch` names the import for undoing it.
    """
    if questions := plan.reading.questions:
        raise Unanswerable("question", " ".join(question.message for question in questions))
    plan.check()
    if plan.user:
        # Two imports of one new column must not both create it.
        User.objects.select_for_update(no_key=True).get(pk=plan.user.pk)
        if not plan.shared:
            check_series_room(plan.user.pk, sum(step.creates for step in plan.chosen))
    ids = [step.series.pk for step in plan.chosen if step.series and not step.creates]
    locked = Series.objects.select_for_update().filter(pk__in=ids).order_by("pk").in_bulk()
    targets = [
        replace(step.target, series=locked.get(step.target.series.pk))
        if step.target.series
        else step.target
        for step in plan.steps
    ]
    current = plan_import(plan.user, plan.reading, targets, shared=plan.shared)
    if current.fingerprint != plan.fingerprint or len(locked) < len(ids):
        raise ValidationError("A series was changed meanwhile, so nothing was imported.")

    batch = batch or uuid4()
    for step in current.chosen:
        if step.series and step.change is not None and (step.change or step.updates):
            if step.creates:
                step.series.save()
            record_import(step, current.user, batch, filename)
            for name, value in step.updates.items():
                setattr(step.series, name, value)
            if step.updates:
                step.series.save(update_fields=list(step.updates))
            apply_change(step.series, step.change)
    return current


def _named(series: Sequence[SeriesReading], columns: Sequence[str]) -> Sequence[int]:
    """Positions by name, symbol, ISIN or header. An entry may list several, with commas."""
    positions: dict[str, list[int]] = {}
    for i, found in enumerate(series):
        for text in {found.name, found.symbol, found.isin, found.column} - {""}:
            positions.setdefault(folded(text), []).append(i)
    chosen: set[int] = set()
    for entry in columns:
        for name in [entry] if folded(entry) in positions else entry.split(","):
            if series and folded(name) not in positions:
                message = f"The file has no “{name.strip()}”. It has {_listed(series)}."
                raise ValidationError({"columns": message})
            chosen.update(positions.get(folded(name), ()))
    return sorted(chosen)


def _listed(series: Sequence[SeriesReading]) -> str:
    more = f" and {len(series) - 20:,} more" if len(series) > 20 else ""
    return ", ".join(found.name for found in series[:20]) + more


def _as_named(step: Step) -> SeriesReading:
    """What to look for. A name from the user replaces all that the file calls it."""
    name = step.target.name
    return replace(step.found, name=name, symbol="", isin="") if name else step.found


def _place_aimed(plan: Plan) -> set[int]:
    """Settle the steps that name their series, which no match may then take."""
    taken: dict[int, Step] = {}
    for step in plan.chosen:
        if not (series := step.target.series):
            continue
        if not (can_edit(plan.user, series) if plan.user else series.shared):
            fault = "Only staff can change the shared catalog." if series.shared else NOT_FOUND
            step.faults["series"] = [fault]
            continue
        step.series = series
        if (first := taken.setdefault(series.pk, step)) is not step:
            step.faults["series"] = [f"{first.found.name} already goes into {series.name}."]
    return set(taken)


def _place_matched(step: Step, found: SeriesReading, shelf: Shelf, taken: set[int]) -> str | None:
    """Give the step its match, or return the name of the series to create."""
    target = step.target
    name = " ".join(found.name.replace("\0", "").split())[:200] or "Imported series"
    if target.new:
        return target.name or shelf.free_name(name)
    matches = shelf.matches(found, taken, named=bool(target.name))
    if not matches:
        free = shelf.free_name(target.name or name)
        if folded(free) != folded(name):
            message = f"Nothing shows that this is the stored “{name}”, so it gets its own series."
            step.notes.append(Note("kept_apart", message))
        return free
    match = matches[0]
    if not fits(match, found) and not target.replace:
        holds = f"{match.frequency} {match.kind}s" if match.count else "another kind of data"
        message = f"{match.name} holds {holds}, so these rows get a series of their own."
        step.notes.append(Note("kept_apart", message))
        return shelf.free_name(f"{name[:170]} ({found.frequency} {found.kind}s)")
    if len(matches) > 1:
        ids = ", ".join(f"{one.name} #{one.pk}" for one in matches[:5])
        step.faults["series"] = [f"Several series match. Choose one of {ids}."]
        return None
    step.series = match
    taken.add(match.pk)
    if target.role and target.role != match.role:
        message = f"{match.name} exists already, and stays a {Role(match.role).label.lower()}."
        step.notes.append(Note("role_kept", message))
    return None
