"""The preview of several files of prices."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import slugify

from portfolios.models import Upload
from portfolios.models.fields import as_id
from portfolios.services.imports import bundles, uploads


def bundle_page(request: HttpRequest, bundle: Upload) -> HttpResponse:
    onward = bundle.next_url or reverse("import")
    if request.method == "POST" and bundle.content:
        return (_take_aside if "file" in request.POST else _confirm)(request, bundle)
    if not (parts := bundles.parts_of(bundle)):
        return redirect(onward)
    context = {
        "upload": bundle,
        "ready": [part for part in parts if part.plan],
        "open": [part for part in parts if not part.plan],
        "funds": sorted(bundles.funds_for(bundle), key=lambda fund: bool(fund.count)),
        "notes": bundles.reading_notes(parts),
        "previewed": bundles.fingerprint(parts),
        "onward": onward,
    }
    return render(request, "portfolios/import_files.html", context)


def _confirm(request: HttpRequest, bundle: Upload) -> HttpResponse:
    previewed = slugify(request.POST.get("previewed", ""))[:200]
    try:
        if uploads.is_large(bundle):
            job = uploads.import_later(bundle, "import_files", request.path, previewed=previewed)
            return redirect(job)
        messages.success(request, bundles.confirm_bundle(bundle, previewed))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(request.path)


def _take_aside(request: HttpRequest, bundle: Upload) -> HttpResponse:
    place = as_id(request.POST["file"])
    if place is None or place >= len(bundle.controls["files"]):
        raise Http404
    funds = {str(fund.pk): fund for fund in bundles.funds_for(bundle)}
    return redirect(bundles.take_aside(bundle, place, funds.get(request.POST.get("fund", ""))))
