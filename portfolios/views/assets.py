"""The page on which a fund's assets under management are read, typed and imported."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from portfolios.access import can_edit, require_edit, signed_in, visible_series
from portfolios.currencies import major_unit
from portfolios.forms.assets import PAGE_SIZE, AssetsEditor, AssetsImport
from portfolios.models import Fund, Series
from portfolios.services.assets import AssetsChange, jumps_in, store_assets, stored_assets


def assets_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    fund = get_object_or_404(visible_series(user, Fund), pk=pk)
    if request.method == "POST":
        require_edit(user, fund)
    change, context = edit_assets(request, fund)
    if change is not None:
        messages.success(request, str(change))
        return redirect(request.get_full_path())
    return render(request, "portfolios/assets.html", context | {"editable": can_edit(user, fund)})


def edit_assets(request: HttpRequest, fund: Series) -> tuple[AssetsChange | None, dict[str, Any]]:
    """What a POST changed, if it went through, and the page's context. The admin shares this."""
    stored = stored_assets(fund)
    page = Paginator([*reversed(stored.items())], PAGE_SIZE).get_page(request.GET.get("page"))
    action = request.POST.get("action")
    editor = AssetsEditor(fund, list(page), request.POST if action == "edit" else None)
    upload = AssetsImport(fund, *([request.POST, request.FILES] if action == "import" else []))
    change = None
    if action == "edit":
        change = editor.save()
    elif action == "import":
        change = upload.save()
    elif action == "clear":
        change = store_assets(fund, [], replace_all=True)
    return change, {
        "series": fund,
        "currency": major_unit(fund.currency),
        "page": page,
        "editor": editor,
        "upload": upload,
        "jumps": jumps_in(stored),
    }


urlpatterns = [path("funds/<int:pk>/assets/", assets_page, name="fund-assets")]
