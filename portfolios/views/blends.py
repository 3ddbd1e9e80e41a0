"""Creating and editing a blend."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from portfolios.access import signed_in
from portfolios.domain.currencies import major_unit
from portfolios.forms.blends import BlendEditor
from portfolios.models import Role, Series


def blend_new(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    blend = Series(role=Role.BENCHMARK, owner=user, currency=major_unit(user.currency))
    return edit_blend(request, blend)


def edit_blend(request: HttpRequest, blend: Series) -> HttpResponse:
    new = not blend.pk
    data = request.POST if request.method == "POST" else None
    editor = BlendEditor(signed_in(request), blend, data)
    if data is not None and editor.submit(data):
        messages.success(request, f"{'Created' if new else 'Saved'} {blend.name}.")
        return redirect("series-data", blend.pk)
    context = {"editor": editor, "form": editor.form, "series": blend}
    return render(request, "portfolios/blend_form.html", context)
