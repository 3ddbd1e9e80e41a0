"""Several files of prices as one upload, with one preview. What is in doubt is settled singly.

Its content is a zip. `controls` has the places of the files that are `done`, and the upload in
which each of the others was taken `aside`.
"""

import hashlib
import io
import zipfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from portfolios.access import editable_series, series_used_by
from portfolios.domain.display import counted
from portfolios.models import Series, Upload
from portfolios.models.changes import announcing
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import is_statement
from portfolios.services.imports.finding import Finder, Finding
from portfolios.services.imports.flow import apply_import, plan_import, read_file
from portfolios.services.imports.plan import Plan, Step, Target
from portfolios.services.imports.uploads import keep_upload
from portfolios.services.statements.flow import CHANGED

File = tuple[str, bytes]
# Notes by which the rows may be another series' than the stored ones.
_ALARMING = {"mostly_different", "seam_jump", "mixed_closes"}


@dataclass
class Part:
    """One file: ready with its `plan`, or open with its `doubt`."""

    place: int
    name: str
    findings: list[Finding] = field(default_factory=list)
    plan: Plan | None = None
    doubt: str = ""
    # Whether the user can say which fund it is for.
    aimable: bool = False

    @property
    def lines(self) -> list[tuple[Step, Finding]]:
        return list(zip(self.plan.steps, self.findings, strict=True)) if self.plan else []


def keep_bundle(draft: Upload, files: Sequence[File]) -> Upload:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for place, (_, content) in enumerate(files):
            archive.writestr(str(place), content)
    draft.content = packed.getvalue()
    draft.filename = counted(len(files), "file") if files[1:] else files[0][0]
    draft.controls = {"files": [name for name, _ in files], "done": [], "aside": {}}
    return keep_upload(draft)


def is_bundle(upload: Upload) -> bool:
    return "files" in upload.controls


def funds_for(bundle: Upload) -> list[Series]:
    funds = editable_series(bundle.user).investable().unblended()
    if bundle.ledger:
        return list(funds.filter(pk__in=series_used_by(bundle.ledger).values("pk")))
    return list(funds.filter(owner=None if bundle.shared else bundle.user))


def parts_of(bundle: Upload) -> list[Part]:
    """The files that are not imported yet. Writes no series."""
    finder, done = Finder(bundle.user, funds_for(bundle)), _done(bundle)
    places = [place for place in range(len(bundle.controls["files"])) if place not in done]
    parts = [_part(bundle, place, finder) for place in places]
    claims = Counter(one.fund for part in parts if part.plan for one in part.findings)
    for part in parts:
        if part.plan and (twice := [one.fund for one in part.findings if claims[one.fund] > 1]):
            part.plan, part.doubt = None, f"Another file is for {twice[0]} too."
    return parts


def reading_notes(parts: Sequence[Part]) -> dict[str, list[str]]:
    """Each note on the files that are ready, once, with their names."""
    names = defaultdict(list)
    for part in parts:
        if reading := part.plan and part.plan.reading:
            for note in [*reading.notes, *(note for one in reading.series for note in one.notes)]:
                names[note.message].append(part.name)
    return dict(names)


def fingerprint(parts: Sequence[Part]) -> str:
    outline = [(part.place, part.plan.fingerprint) for part in parts if part.plan]
    return hashlib.sha256(repr(outline).encode()).hexdigest()


@transaction.atomic
@announcing()
def confirm_bundle(bundle: Upload, previewed: str) -> str:
    """Import the files that are ready, as one import to undo. A repeat does nothing."""
    locked = Upload.objects.select_for_update().filter(pk=bundle.pk)
    bundle.controls = locked.values_list("controls", flat=True).first() or bundle.controls
    parts = parts_of(bundle)
    ready = [part for part in parts if part.plan]
    if ready and fingerprint(parts) != previewed:
        raise ValidationError(CHANGED)
    for part in ready:
        assert part.plan
        apply_import(part.plan, bundle.filename, bundle.pk)
    bundle.controls["done"] = [*_done(bundle), *(part.place for part in ready)]
    left = len(ready) < len(parts)
    locked.update(controls=bundle.controls, **({} if left else {"content": b""}))
    return f"Imported {counted(len(ready), 'file')}." if ready else ""


def take_aside(bundle: Upload, place: int, aim: Series | None) -> Upload:
    """An upload of that one file, which leads back here."""
    name, content = _file(bundle, place)
    single = Upload(user=bundle.user, filename=name, content=content, aim=aim, shared=bundle.shared)
    single.next_url = bundle.get_absolute_url()
    if not aim and is_statement(content, name):
        single.read_as = Upload.ReadAs.TRANSACTIONS
    bundle.controls["done"] = _done(bundle)
    bundle.controls["aside"][str(place)] = str(single.pk)
    # Or else its own files would push it out of the few uploads that are kept.
    bundle.created_at = timezone.now()
    bundle.save(update_fields=["controls", "created_at"])
    return keep_upload(single)


def _done(bundle: Upload) -> list[int]:
    places = {pk: int(place) for place, pk in bundle.controls["aside"].items()}
    imported = Upload.objects.filter(pk__in=places, outcome__isnull=False).values_list("pk")
    return sorted({*bundle.controls["done"], *(places[str(pk)] for (pk,) in imported)})


def _file(bundle: Upload, place: int) -> File:
    with zipfile.ZipFile(io.BytesIO(bundle.content)) as archive:
        return bundle.controls["files"][place], archive.read(str(place))


def _part(bundle: Upload, place: int, finder: Finder) -> Part:
    name, content = _file(bundle, place)
    part = Part(place, name)
    if is_statement(content, name):
        part.doubt = "It is a statement, which has a preview of its own."
        return part
    try:
        reading = read_file(content, name, {})
    except Unreadable as error:
        part.doubt = f"It cannot be read. {error}"
        return part
    part.aimable = len(reading.series) <= 1
    part.findings = [finder.find(one, name * part.aimable) for one in reading.series]
    doubts = [one.message for one in reading.questions]
    doubts += [one.doubt for one in part.findings if one.doubt]
    if doubts and len(part.findings) > 1:
        doubts = [f"Of its {len(part.findings):,} series, {len(doubts):,} found no fund for sure."]
    if not doubts:
        plan = plan_import(bundle.user, reading, [Target(series=one.fund) for one in part.findings])
        doubts += [step.fault for step in plan.steps if step.faults]
        doubts += [n.message for step in plan.steps for n in step.notes if n.code in _ALARMING]
        part.plan = None if doubts else plan
    part.doubt = next(iter(doubts), "")
    return part
