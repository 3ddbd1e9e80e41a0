"""Creating, editing and deleting a series of any role."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from portfolios.access import require_edit, signed_in, visible_portfolios, visible_series
from portfolios.forms.refusals import refusals_on
from portfolios.forms.series import SeriesForm
from portfolios.models import Portfolio, Role, Series, Transaction
from portfolios.models.series import USUAL_CATEGORIES
from portfolios.services.series import delete_series, save_series
from portfolios.views.blends import edit_blend
from portfolios.views.market_data import MEANINGS


def series_to_change(request: HttpRequest, pk: int) -> Series:
    user = signed_in(request)
    series = get_object_or_404(visible_series(user), pk=pk)
    require_edit(user, series)
    return series


def refusal_of_rows(request: HttpRequest, series: Series) -> HttpResponse | None:
    """For a page that writes rows: back to the series, with the reason, if it takes none."""
    try:
        series.check_own_rows()
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
        return redirect("series-data", series.pk)
    return None


def series_new(request: HttpRequest, role: str) -> HttpResponse:
    if role not in Role.values:
        raise Http404
    user = signed_in(request)
    return _edit(request, Series(role=role, owner=user, currency=user.currency))


def series_edit(request: HttpRequest, pk: int) -> HttpResponse:
    series = series_to_change(request, pk)
    return edit_blend(request, series) if series.is_blend else _edit(request, series)


def _edit(request: HttpRequest, series: Series) -> HttpResponse:
    new = not series.pk
    data = request.POST if request.method == "POST" else None
    form = SeriesForm(data, instance=series, user=signed_in(request))
    if form.is_valid():
        with refusals_on(form):
            save_series(series)
            messages.success(request, f"{'Created' if new else 'Saved'} {series.name}.")
            return redirect("series-data", series.pk) if new else redirect(series)
    context = {
        "form": form,
        "series": series,
        "meaning": MEANINGS[series.role],
        "categories": USUAL_CATEGORIES,
        "back": _list_of(series) if new else series.get_absolute_url(),
    }
    return render(request, "portfolios/series_form.html", context)


def series_delete(request: HttpRequest, pk: int) -> HttpResponse:
    series = series_to_change(request, pk)
    refusal = ""
    if request.method == "POST":
        try:
            delete_series(series)
        except ValidationError as error:
            refusal = error.messages[0]
        else:
            messages.success(request, f"Deleted {series.name}.")
            return redirect(_list_of(series))
    traded = Q(pk__in=Transaction.objects.naming([series]).values("portfolio"))
    uses = traded | Q(holdings__fund=series) | Q(benchmark=series) | Q(risk_free=series)
    is_part = series.part_of.exists()
    context = {
        "series": series,
        "in_use": Portfolio.objects.filter(uses).exists() or bool(refusal and not is_part),
        "is_part": is_part,
        "blends": visible_series(signed_in(request)).filter(parts__series=series),
        "portfolios": visible_portfolios(signed_in(request)).filter(uses).distinct(),
    }
    return render(request, "portfolios/series_delete.html", context, status=409 if refusal else 200)


def _list_of(series: Series) -> str:
    if series.role == Role.FUND:
        return reverse("funds")
    return reverse("market-data", query={"role": series.role})
