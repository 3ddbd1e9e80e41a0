"""The import pages: upload, preview, result and undo."""

from collections import Counter
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Max, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import slugify
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_http_methods, require_POST

from portfolios.access import Access, editable_series, find_portfolio, keeps_catalog, signed_in
from portfolios.forms.import_preview import Preview
from portfolios.forms.imports import ACTIONS, UploadForm, remember_controls
from portfolios.forms.statements import remember_statement_controls
from portfolios.models import Role, Series, Upload
from portfolios.models.fields import as_id
from portfolios.readers import MAX_BYTES
from portfolios.readers.reading import Unreadable
from portfolios.services.imports import bundles, uploads
from portfolios.services.imports.flow import read_for
from portfolios.services.imports.undo import undo_imports, undoable_imports
from portfolios.services.statements.answers import editable_ledger
from portfolios.services.statements.flow import CHANGED, holds_transactions
from portfolios.services.statements.undo import undoable_files, undoable_statements
from portfolios.views.bundles import bundle_page
from portfolios.views.import_parts import SKIPPED_A_PAGE, address, answered, posted_page
from portfolios.views.series import refusal_of_rows
from portfolios.views.statements import statement_page, statement_result, take_back

SERIES_A_PAGE = 50
RECENT = 10
page_methods = require_http_methods(["GET", "HEAD", "POST"])


@csrf_exempt
@page_methods
def upload(request: HttpRequest) -> HttpResponse:
    """The CSRF check reads the whole body, so it comes after the check of its size."""
    if uploads.announces_too_much(request):
        return _upload_page(request, _draft(request), error=uploads.TOO_LARGE, status=413)
    return _receive(request)


@csrf_protect
def _receive(request: HttpRequest) -> HttpResponse:
    draft = _draft(request)
    if draft.aim and (refused := refusal_of_rows(request, draft.aim)):
        return refused
    if request.method != "POST":
        return _upload_page(request, draft)
    form = _form(draft, request.POST, request.FILES)
    if not form.is_valid():
        return _upload_page(request, draft, form)
    draft.shared = form.cleaned_data["shared"] and keeps_catalog(draft.user)
    files = form.cleaned_data["files"]
    if "prices" in request.GET:
        draft.ledger = find_portfolio(draft.user, as_id(request.GET["prices"]) or 0, Access.OWNER)
    if files[1:] or "prices" in request.GET:
        return redirect(bundles.keep_bundle(draft, files))
    draft.filename, draft.content = files[0]
    aims = {"into_ledger": bool(draft.ledger), "into_series": bool(draft.aim)}
    if holds_transactions(bytes(draft.content), draft.filename, None, **aims):
        draft.read_as = Upload.ReadAs.TRANSACTIONS
    return redirect(uploads.keep_upload(draft))


@page_methods
def preview(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = signed_in(request)
    pending = get_object_or_404(uploads.uploads_of(user).select_related("aim"), pk=pk)
    if pending.outcome is not None:
        return (statement_result if pending.is_statement else _result_page)(request, pending)
    if job := uploads.job_for(pending):
        return redirect(job)
    if bundles.is_bundle(pending):
        return bundle_page(request, pending)
    if request.method == "POST":
        _remember(request, pending)
        if request.POST.get("do") == "confirm" and uploads.is_large(pending):
            return _confirm_later(request, pending)
    pending.shared &= keeps_catalog(user)
    try:
        return (statement_page if pending.is_statement else _series_page)(request, pending)
    except Unreadable as error:
        text = "" if pending.filename else bytes(pending.content).decode()
        form = _form(pending, initial={"text": text, "shared": pending.shared})
        return _upload_page(request, pending, form, error=f"{pending} cannot be read. {error}")


def _remember(request: HttpRequest, pending: Upload) -> None:
    if (read_as := request.POST.get("read_as", "")) in Upload.ReadAs.values:
        # Answers about the one way of reading say nothing about the other.
        pending.read_as, pending.answers = read_as, {}
    else:
        remember_controls(pending, request.POST)
        if pending.is_statement:
            remember_statement_controls(pending, request.POST)
    shared = request.POST.get("shared", str(int(pending.shared))) == "1"
    pending.shared = shared and keeps_catalog(pending.user)
    pending.save(update_fields=["read_as", "answers", "targets", "controls", "shared"])


def _series_page(request: HttpRequest, pending: Upload) -> HttpResponse:
    """Raises Unreadable if no choice of the user's is to blame for that."""
    user, content = pending.user, bytes(pending.content)
    try:
        reading = read_for(
            user, content, pending.filename, pending.answers, shared=pending.shared, aim=pending.aim
        )
    except Unreadable as error:
        if not pending.answers:
            raise
        return _preview_page(request, pending, {"unreadable": str(error)})

    shown = Preview(pending, reading)
    problem = ""
    if request.POST.get("do") == "confirm" and shown.ready:
        problem = _confirm(request, pending, shown)
        if not problem:
            return redirect(pending.next_url or pending)
    page = posted_page(request, "page", shown.matching(request.POST.get("find", "")), SERIES_A_PAGE)
    shown.fill_controls(page.object_list)
    context = {
        "preview": shown,
        "reading": reading,
        "problem": problem,
        "page": page,
        "skipped": posted_page(request, "skipped", reading.skipped, SKIPPED_A_PAGE),
        "reasons": Counter(row.reason for row in reading.skipped).most_common(3),
        "choices": answered(reading.choices, pending),
    }
    return _preview_page(request, pending, context)


@require_POST
def undo(request: HttpRequest) -> HttpResponse:
    """Undo one import: for the series named, or else for all of those that it is the latest of."""
    user = signed_in(request)
    try:
        batch = UUID(request.POST.get("batch", ""))
    except ValueError:
        raise Http404 from None
    if statement := undoable_statements(user).filter(batch=batch).first():
        return take_back(request, user, statement)
    records = undoable_imports(user).filter(batch=batch)
    if "series" in request.POST:
        records = records.filter(series=as_id(request.POST["series"]) or 0)
    onward = _safe(request, request.POST.get("next", ""))
    try:
        undone = undo_imports(user, records.values_list("series", flat=True), batch)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(onward or "import")
    if not undone:
        messages.error(request, "That import was undone already, or a later one has followed it.")
    else:
        said = [f"{name} was {outcome}" for _, name, outcome in undone[:3]]
        more = f", and {len(undone) - 3:,} more" if len(undone) > 3 else ""
        messages.success(request, f"The import is undone: {', '.join(said)}{more}.")
    # The page that the user came from may have been the deleted series' own.
    deleted = any(outcome == "deleted" for _, _, outcome in undone)
    return redirect("import" if deleted or not onward else onward)


def _confirm(request: HttpRequest, pending: Upload, shown: Preview) -> str:
    """Import exactly what was last previewed, or say why not."""
    if request.POST.get("previewed") != shown.plan.fingerprint:
        return CHANGED
    try:
        uploads.confirm_upload(pending, shown.plan)
    except ValidationError as error:
        return " ".join(error.messages)
    if pending.next_url:
        messages.success(request, f"{pending} is imported: {uploads.tally(pending)}.")
    return ""


def _confirm_later(request: HttpRequest, pending: Upload) -> HttpResponse:
    previewed = slugify(request.POST.get("previewed", ""))[:200]
    back = pending.get_absolute_url()
    try:
        return redirect(
            uploads.import_later(pending, "import_previewed", back, previewed=previewed)
        )
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(back)


def _draft(request: HttpRequest) -> Upload:
    """An upload without its file yet, aimed as the address says."""
    user = signed_in(request)
    aim = None
    if "series" in request.GET:
        aim = get_object_or_404(editable_series(user), pk=as_id(request.GET["series"]) or 0)
    ledger = None
    if "portfolio" in request.GET:
        ledger = editable_ledger(user, as_id(request.GET["portfolio"]) or 0)
        if not ledger:
            raise Http404
    shared = keeps_catalog(user) and (request.GET.get("shared") == "1" or bool(aim and aim.shared))
    onward = _safe(request, request.GET.get("next", ""))
    return Upload(user=user, aim=aim, ledger=ledger, shared=shared, next_url=onward)


def _form(draft: Upload, *data: Any, **options: Any) -> UploadForm:
    return UploadForm(*data, several=not (draft.aim or draft.ledger), **options)


def _safe(request: HttpRequest, url: str) -> str:
    local = url.startswith("/") and url.isprintable()
    return url if local and url_has_allowed_host_and_scheme(url, request.get_host()) else ""


def _upload_page(
    request: HttpRequest,
    draft: Upload,
    form: UploadForm | None = None,
    *,
    error: str = "",
    status: int = 200,
) -> HttpResponse:
    recent = (
        undoable_imports(draft.user)
        .filter(user=draft.user)
        .values("batch", "filename")
        .annotate(
            count=Count("pk"),
            at=Max("imported_at"),
            name=Min("series__name"),
            change=Min("summary"),
        )
        .order_by("-at")
    )
    context = {
        "form": form or _form(draft, initial={"shared": draft.shared}),
        "draft": draft,
        "address": address(draft),
        "error": error,
        "keeps_catalog": keeps_catalog(draft.user),
        "recent": recent[:RECENT],
        "statements": undoable_files(draft.user)[:RECENT],
        "max_bytes": MAX_BYTES,
        "too_large": uploads.TOO_LARGE,
    }
    return render(request, "portfolios/import.html", context, status=status)


def _preview_page(request: HttpRequest, pending: Upload, context: dict[str, Any]) -> HttpResponse:
    common = {
        "upload": pending,
        "address": address(pending),
        "actions": ACTIONS.items(),
        "keeps_catalog": keeps_catalog(pending.user),
        "picker": f"{reverse('series-search')}?roles={','.join(Role.values)}",
        "find": request.POST.get("find", ""),
    }
    return render(request, "portfolios/import_preview.html", common | context)


def _result_page(request: HttpRequest, done: Upload) -> HttpResponse:
    outcome = done.outcome or []
    stored: dict[int, Series] = editable_series(done.user).in_bulk([o["series"] for o in outcome])
    lines = [{**one, "series": stored[one["series"]]} for one in outcome if one["series"] in stored]
    context = {
        "upload": done,
        "tally": uploads.tally(done),
        "lines": lines,
        "investable": any(series.role == Role.FUND for series in stored.values()),
        "undoable": undoable_imports(done.user).filter(batch=done.pk).exists(),
    }
    return render(request, "portfolios/import_result.html", context)


urlpatterns = [
    path("import/", upload, name="import"),
    path("import/<uuid:pk>/", preview, name="import-preview"),
    path("import/undo/", undo, name="import-undo"),
]
