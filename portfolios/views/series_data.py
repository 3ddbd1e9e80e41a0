"""The page on which a series' rows are read, typed and corrected."""

from copy import copy

import numpy as np
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from portfolios.access import can_edit, require_edit, signed_in, visible_series
from portfolios.domain.display import counted
from portfolios.domain.periods import (
    Frequency,
    as_days,
    end_of_period,
    missing_between,
    period_number,
)
from portfolios.domain.rows import Rows
from portfolios.forms.dates import parse_period, period_text
from portfolios.forms.observations import ObservationEditor
from portfolios.models.fields import INVESTABLE
from portfolios.services.observations import delete_observations, stored_rows
from portfolios.views.series import refusal_of_rows, series_to_change

PAGE_SIZE = 25
GAPS_NAMED = 24


def series_data(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    series = get_object_or_404(visible_series(user).select_related("feed"), pk=pk)
    rows, frequency = stored_rows(series), Frequency(series.frequency or Frequency.MONTHLY)
    number, date_errors = request.GET.get("page"), []
    if not number and request.GET.get("at"):
        try:
            number = str(_page_holding(request.GET["at"], rows, frequency))
        except ValidationError as error:
            date_errors = error.messages
    page = Paginator(range(len(rows) - 1, -1, -1), PAGE_SIZE).get_page(number)

    data = request.POST if request.method == "POST" else None
    # A copy, so that the page does not describe a write that was rolled back.
    editor = ObservationEditor(copy(series), rows.take(np.array(page.object_list, int)), data)
    if data is not None:
        require_edit(user, series)
        if refused := refusal_of_rows(request, series):
            return refused
        if "add" in data:
            editor.add_line()
        elif editor.save():
            messages.success(request, editor.outcome())
            return redirect(request.get_full_path())

    gaps = _gaps(rows, frequency)
    context = {
        "series": series,
        "editable": can_edit(user, series),
        "has_report": series.role in INVESTABLE,
        "editor": editor,
        "rows": rows,
        "page": page,
        "unit": frequency.unit,
        "span": [
            period_text(day, frequency) for day in rows.date[[0, -1] if rows else []].tolist()
        ],
        "gaps": gaps[:GAPS_NAMED],
        "more_gaps": len(gaps[GAPS_NAMED:]),
        "date_errors": date_errors,
    }
    return render(request, "portfolios/series_data.html", context)


def series_clear(request: HttpRequest, pk: int) -> HttpResponse:
    series = series_to_change(request, pk)
    if refused := refusal_of_rows(request, series):
        return refused
    if request.method == "POST":
        messages.success(request, f"Deleted {counted(delete_observations(series).removed, 'row')}.")
        return redirect("series-data", series.pk)
    return render(request, "portfolios/series_clear.html", {"series": series})


def _page_holding(text: str, rows: Rows, frequency: Frequency) -> int:
    # A month is precise enough to find a page of days or weeks.
    day = parse_period(text, frequency if frequency.in_months else Frequency.MONTHLY)
    newer = period_number(rows.date, frequency) > period_number(as_days([day]), frequency)
    return int(newer.sum()) // PAGE_SIZE + 1


def _gaps(rows: Rows, frequency: Frequency) -> list[str]:
    """Each run of missing periods, the latest first."""
    before = np.flatnonzero(missing_between(rows.date, frequency))[::-1]
    numbers = period_number(rows.date, frequency)
    firsts = end_of_period(numbers[before] + 1, frequency)
    lasts = end_of_period(numbers[before + 1] - 1, frequency)
    if frequency is Frequency.DAILY:
        firsts = np.busday_offset(firsts, 0, roll="forward")
        lasts = np.busday_offset(lasts, 0, roll="backward")
    return [
        " to ".join(period_text(day, frequency) for day in sorted({first, last}))
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
    ]
