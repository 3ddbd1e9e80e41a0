"""Files that wait in the database between their preview and their confirmation."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from portfolios.models import Upload, User
from portfolios.readers import MAX_BYTES
from portfolios.services.imports.flow import apply_import
from portfolios.services.imports.plan import Plan

KEPT_FOR = timedelta(hours=6)
KEPT_PER_USER = 5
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
    Upload.objects.filter(created_at__lte=timezone.now() - KEPT_FOR).delete()
    newest_first = uploads_of(upload.user).order_by("-created_at").values_list("pk", flat=True)
    Upload.objects.filter(pk__in=list(newest_first[KEPT_PER_USER:])).delete()
    return upload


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
