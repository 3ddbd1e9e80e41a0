"""The page on which a fund's assets under management are read, typed and imported."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from portfolios.access import can_edit, require_edit, signed_in, visible_series
from portfolios.forms.assets import edit_assets
from portfolios.models import Fund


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


urlpatterns = [path("funds/<int:pk>/assets/", assets_page, name="fund-assets")]
