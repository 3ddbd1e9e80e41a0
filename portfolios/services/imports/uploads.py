"""Files that wait in the database between their preview and their confirmation."""

from collections import Counter
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from portfolios.models import Job, Upload, User
from portfolios.readers import MAX_BYTES
from portfolios.services.imports.flow import apply_import
from portfolios.services.imports.plan import Plan
from portfolios.services.jobs import enqueue, unfinished

KEPT_FOR = timedelta(hours=6)
KEPT_PER_USER = 5
# From this size, some tens of thousands of values, the page imports a file as a job.
LARGE_BYTES = 300_000
IMPORT_JOBS = ("import_previewed", "import_requested", "import_files")
TOO_LARGE = f"A file can be up to {MAX_BYTES / 2**20:.0f} MB. Split it, or leave out some columns."
# Room for the other fields of a request and the boundaries between them.
_ENVELOPE = 64 * 2**10


def announces_too_much(request: HttpRequest) -> bool:
    """Whether the request is too large, going by its header and without reading its body."""
    length = request.META.get("CONTENT_LENGTH") or 0
    return str(length).isdecimal() and int(length) > MAX_BYTES + _ENVELOPE


def uploads_of(user: User) -> QuerySet[Upload]:
    return Upload.objects.filter(user=user, created_at__gt=timezone.now() - KEPT_FOR)


@transaction.atomic
def keep_upload(upload: Upload) -> Upload:
    """Store it, and drop the user's oldest and everyone's expired ones."""
    upload.save()
    queued = unfinished().filter(name__in=IMPORT_JOBS).values_list("arguments", flat=True)
    idle = Upload.objects.exclude(pk__in=[arguments["upload"] for arguments in queued])
    idle.filter(created_at__lte=timezone.now() - KEPT_FOR).delete()
    newest_first = uploads_of(upload.user).order_by("-created_at").values_list("pk", flat=True)
    idle.filter(pk__in=list(newest_first[KEPT_PER_USER:])).delete()
    return upload


def is_large(upload: Upload) -> bool:
    return len(upload.content) >= LARGE_BYTES


def job_for(upload: Upload) -> Job | None:
    """The job that is importing it, or is about to."""
    return unfinished().filter(user=upload.user, arguments__upload=str(upload.pk)).first()


def import_later(upload: Upload, job: str, next_url: str = "", **arguments: str) -> Job:
    # Their files are kept until they are done, so their number needs a limit of its own.
    if unfinished().filter(user=upload.user, name__in=IMPORT_JOBS).count() >= KEPT_PER_USER:
        message = f"{KEPT_PER_USER} of your imports are under way. Try again when one is done."
        raise ValidationError({"background": message})
    title, pk = f"Importing {upload}", str(upload.pk)
    return enqueue(job, title=title, user=upload.user, next_url=next_url, upload=pk, **arguments)


def tally(done: Upload) -> str:
    counts = Counter(
        "created" if one["created"] else "updated" if one["changed"] else "already up to date"
        for one in done.outcome or ()
    )
    return ", ".join(f"{count:,} series {what}" for what, count in counts.items())


@transaction.atomic
def confirm_upload(upload: Upload, plan: Plan) -> None:
    """Apply the plan, and keep its outcome in place of the file. A second click does nothing."""
    stored = Upload.objects.select_for_update().filter(pk=upload.pk)
    upload.outcome = stored.values_list("outcome", flat=True).first()
    if upload.outcome is None:
        upload.outcome = [
            {
                "series": step.series.pk,
                "created": step.creates,
                "changed": bool(step.change),
                "summary": str(step.change),
            }
            for step in apply_import(plan, upload.filename, upload.pk).chosen
            if step.series
        ]
        stored.update(outcome=upload.outcome, content=b"", targets={})
