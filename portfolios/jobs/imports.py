"""Large imports as jobs. Each records its outcome in the transaction that stores its rows, so a
repeat finds either all of it done or none of it."""

import json

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from rest_framework.utils.encoders import JSONEncoder

from portfolios.access import keeps_catalog
from portfolios.domain.display import counted
from portfolios.domain.refusal import Unanswerable
from portfolios.forms.import_preview import Preview
from portfolios.forms.statement_preview import StatementPreview
from portfolios.forms.statements import StatementControls
from portfolios.models import Job, Upload
from portfolios.readers.reading import Unreadable
from portfolios.services.errors import Reply, refusal_reply
from portfolios.services.imports.bundles import confirm_bundle
from portfolios.services.imports.flow import read_for
from portfolios.services.imports.requests import prepare_import, restored_options
from portfolios.services.imports.uploads import confirm_upload, tally
from portfolios.services.jobs import JobFailed, Report, warm_later
from portfolios.services.statements.flow import CHANGED, confirm_statement, read_statement_for

READING, CHECKING, STORING = (
    (0.1, "Reading the file"),
    (0.4, "Comparing it with what is stored"),
    (0.6, "Storing it"),
)


def import_previewed(job: Job, report: Report, upload: str, previewed: str) -> str:
    """What the preview page's button does, given the fingerprint of what it showed."""
    pending = _upload(upload)
    if pending.outcome is None:
        report(*READING)
        try:
            (_store_statement if pending.is_statement else _store_series)(
                pending, previewed, report
            )
        except Unreadable as error:
            raise JobFailed(f"{pending} cannot be read. {error}") from None
        pending = _upload(upload)
    outcome = pending.outcome or {}
    if pending.is_statement:
        warm_later(portfolio_ids=filter(None, [pending.ledger_id]))
        return f"{pending} is imported: {counted(outcome['added'], 'transaction')} added."
    warm_later(series_ids=[one["series"] for one in outcome if one["changed"]])
    if pending.next_url:
        Job.objects.filter(pk=job.pk).update(next_url=pending.next_url)
    return f"{pending} is imported: {tally(pending)}."


def import_files(job: Job, report: Report, upload: str, previewed: str) -> str:
    """What the button of the preview of several files does."""
    report(*STORING)
    return confirm_bundle(_upload(upload), previewed)


def import_requested(job: Job, report: Report, upload: str, options: str, result: str = "") -> str:
    """What `imports/` does. `result` is there if an earlier attempt got as far as the reply."""
    if not result:
        pending = _upload(upload)
        report(*READING)
        try:
            data = restored_options(pending.user, options)
            store = prepare_import(pending.user, bytes(pending.content), pending.filename, data)
            report(*STORING)
            with transaction.atomic():
                result = _keep_reply(job, pending, store())
        except (PermissionDenied, ValidationError, Unanswerable) as error:
            result = _keep_reply(job, pending, refusal_reply(error))
    reply = json.loads(result)
    if reply["status"] >= 400:
        raise JobFailed("Nothing was imported. The result says why.")
    warm_later(series_ids=[one["id"] for one in reply["body"].get("series", ()) if one.get("id")])
    return "The file is imported."


def _upload(pk: str) -> Upload:
    upload = Upload.objects.select_related("user", "aim").filter(pk=pk).first()
    if upload is None:
        raise JobFailed("The file is no longer here. Upload it again.")
    return upload


def _store_series(pending: Upload, previewed: str, report: Report) -> None:
    pending.shared &= keeps_catalog(pending.user)
    file = bytes(pending.content), pending.filename, pending.answers
    reading = read_for(pending.user, *file, shared=pending.shared, aim=pending.aim)
    report(*CHECKING)
    shown = Preview(pending, reading)
    if not shown.ready or shown.plan.fingerprint != previewed:
        raise JobFailed(CHANGED)
    report(*STORING)
    confirm_upload(pending, shown.plan)


def _store_statement(pending: Upload, previewed: str, report: Report) -> None:
    controls = StatementControls(pending)
    file = bytes(pending.content), pending.filename, pending.answers
    statement = read_statement_for(pending.user, *file, controls.instructions.mappings)
    report(*CHECKING)
    shown = StatementPreview(pending, statement, controls)
    if not shown.ready:
        raise JobFailed(CHANGED)
    report(*STORING)
    confirm_statement(pending, statement, shown.told, previewed)


@transaction.atomic
def _keep_reply(job: Job, pending: Upload, reply: Reply) -> str:
    # As text, since PostgreSQL's JSON refuses some characters that a file may hold.
    result = json.dumps(reply._asdict(), cls=JSONEncoder)
    Job.objects.filter(pk=job.pk).update(arguments={**job.arguments, "result": result})
    Upload.objects.filter(pk=pending.pk).delete()
    return result
