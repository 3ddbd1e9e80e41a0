"""The import pages: upload, preview, result and undo."""

from collections import Counter
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Count, Max, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_http_methods, require_POST

from portfolios.access import editable_series, keeps_catalog, signed_in
from portfolios.api.fields import as_id
from portfolios.forms.imports import ACTIONS, UploadForm, remember_controls
from portfolios.models import Role, Series, Upload
from portfolios.readers import MAX_BYTES
from portfolios.readers.reading import Unreadable
from portfolios.services.imports import uploads
from portfolios.services.imports.flow import read_for
from portfolios.services.imports.undo import undo_imports, undoable_imports
from portfolios.views.import_preview import Preview

SERIES_A_PAGE = 50
SKIPPED_A_PAGE = 500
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
    if request.method != "POST":
        return _upload_page(request, draft)
    form = UploadForm(request.POST, request.FILES)
    if not form.is_valid():
        return _upload_page(request, draft, form)
    draft.content, draft.filename = form.cleaned_data["content"], form.cleaned_data["filename"]
    draft.shared = form.cleaned_data["shared"] and keeps_catalog(draft.user)
    return redirect(uploads.keep_upload(draft))


@page_methods
def preview(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = signed_in(request)
    pending = get_object_or_404(uploads.uploads_of(user).select_related("aim"), pk=pk)
    if pending.outcome is not None:
        return _result_page(request, pending)
    if request.method == "POST":
        remember_controls(pending, request.POST)
        pending.shared = request.POST.get("shared", str(int(pending.shared))) == "1"
    pending.shared &= keeps_catalog(user)
    if request.method == "POST":
        pending.save(update_fields=["answers", "targets", "shared"])

    content = bytes(pending.content)
    try:
        reading = read_for(
            user, content, pending.filename, pending.answers, shared=pending.shared, aim=pending.aim
        )
    except Unreadable as error:
        if pending.answers:
            return _preview_page(request, pending, {"unreadable": str(error)})
        text = "" if pending.filename else content.decode()
        form = UploadForm(initial={"text": text, "shared": pending.shared})
        return _upload_page(request, pending, form, error=f"{pending} cannot be read. {error}")

    shown = Preview(pending, reading)
    problem = ""
    if request.POST.get("do") == "confirm" and shown.ready:
        problem = _confirm(request, pending, shown)
        if not problem:
            return redirect(pending.next_url or pending)
    page = _page(request, "page", shown.matching(request.POST.get("find", "")), SERIES_A_PAGE)
    shown.fill_controls(page.object_list)
    context = {
        "preview": shown,
        "reading": reading,
        "problem": problem,
        "page": page,
        "skipped": _page(request, "skipped", reading.skipped, SKIPPED_A_PAGE),
        "reasons": Counter(row.reason for row in reading.skipped).most_common(3),
        "choices": [
            (choice, choice.topic in pending.answers)
            for choice in reading.choices
            if choice.chosen is not None
        ],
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
        return "Nothing is imported yet: the preview has changed. Check it, then import."
    try:
        uploads.confirm_upload(pending, shown.plan)
    except ValidationError as error:
        return " ".join(error.messages)
    if pending.next_url:
        messages.success(request, f"{pending} is imported: {_tally(pending)}.")
    return ""


def _tally(done: Upload) -> str:
    counts = Counter(
        "created" if one["created"] else "updated" if one["changed"] else "already up to date"
        for one in done.outcome or ()
    )
    return ", ".join(f"{count:,} series {what}" for what, count in counts.items())


def _draft(request: HttpRequest) -> Upload:
    """An upload without its file yet, aimed as the address says."""
    user = signed_in(request)
    aim = None
    if "series" in request.GET:
        aim = get_object_or_404(editable_series(user), pk=as_id(request.GET["series"]) or 0)
    shared = keeps_catalog(user) and (request.GET.get("shared") == "1" or bool(aim and aim.shared))
    onward = _safe(request, request.GET.get("next", ""))
    return Upload(user=user, aim=aim, shared=shared, next_url=onward)


def _address(draft: Upload) -> str:
    """The upload page, aimed as this upload is."""
    query = {"series": draft.aim_id, "shared": int(draft.shared), "next": draft.next_url}
    given = urlencode({name: value for name, value in query.items() if value})
    return f"{reverse('import')}?{given}".removesuffix("?")


def _safe(request: HttpRequest, url: str) -> str:
    local = url.startswith("/") and url.isprintable()
    return url if local and url_has_allowed_host_and_scheme(url, request.get_host()) else ""


def _page(request: HttpRequest, name: str, items: list, size: int) -> Any:
    """A paging button comes after the hidden field that keeps the page, and so overrides it."""
    return Paginator(items, size).get_page(request.POST.get(name))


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
        "form": form or UploadForm(initial={"shared": draft.shared}),
        "draft": draft,
        "address": _address(draft),
        "error": error,
        "keeps_catalog": keeps_catalog(draft.user),
        "recent": recent[:RECENT],
        "max_bytes": MAX_BYTES,
        "too_large": uploads.TOO_LARGE,
    }
    return render(request, "portfolios/import.html", context, status=status)


def _preview_page(request: HttpRequest, pending: Upload, context: dict[str, Any]) -> HttpResponse:
    common = {
        "upload": pending,
        "address": _address(pending),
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
        "tally": _tally(done),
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
