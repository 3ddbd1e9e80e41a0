"""The pages of one series' rows: list and search, add, correct, delete."""

import datetime
from typing import Any

import numpy as np
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse

from portfolios.admin.base import StaffAdmin
from portfolios.admin.row_form import RowForm, row_on
from portfolios.admin.row_table import row_table
from portfolios.domain.display import counted
from portfolios.domain.periods import Frequency, Ints, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Series
from portfolios.services.observations import delete_observations, stored_rows

ROWS_A_PAGE = 100
ROWS_PREVIEWED = 12


def _dates(series: Series, rows: Rows) -> Any:
    return rows.labels(Frequency(series.frequency or Frequency.MONTHLY)).astype(str)


def _matching(series: Series, rows: Rows, search: str) -> Ints:
    """Newest first, the positions of the rows whose date starts with this."""
    return np.flatnonzero(np.char.startswith(_dates(series, rows), search.strip()))[::-1]


class RowPages(StaffAdmin):
    """They read the packed rows, so a long series costs no more queries than a short one."""

    def get_urls(self) -> list[URLPattern]:
        views: dict[str, Any] = {
            "rows": ("", self.rows_view),
            "add_row": ("add/", self.row_view),
            "delete_rows": ("delete/", self.delete_rows_view),
            "row": ("<str:day>/", self.row_view),
        }
        own = [
            path(
                f"<int:pk>/rows/{tail}",
                self.admin_site.admin_view(view),
                name=f"portfolios_{self.opts.model_name}_{name}",
            )
            for name, (tail, view) in views.items()
        ]
        return [*own, *super().get_urls()]

    def page_url(self, name: str, *args: object) -> str:
        return reverse(f"admin:portfolios_{self.opts.model_name}_{name}", args=args)

    def _series(self, request: HttpRequest, pk: int) -> Series:
        series = self.get_object(request, str(pk))
        if series is None:
            raise Http404
        return series

    def _refuse_blend(self, request: HttpRequest, series: Series) -> HttpResponse | None:
        try:
            series.check_own_rows()
        except ValidationError as refusal:
            self.message_user(request, refusal.messages[0], messages.ERROR)
            return redirect(self.page_url("change", series.pk))
        return None

    def rows_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        series, search = self._series(request, pk), request.GET.get("q", "")
        rows = stored_rows(series)
        paginator = Paginator(_matching(series, rows, search).tolist(), ROWS_A_PAGE)
        page = paginator.get_page(request.GET.get("page"))
        return self.render(
            request,
            "rows",
            title=f"Rows of {series}",
            series=series,
            search=search,
            page=page,
            table=row_table(series, rows, page.object_list),
        )

    def row_view(self, request: HttpRequest, pk: int, day: str | None = None) -> HttpResponse:
        series, row = self._series(request, pk), None
        if refused := self._refuse_blend(request, series):
            return refused
        if day is not None:
            try:
                row = row_on(series, datetime.date.fromisoformat(day))
            except ValueError:
                raise Http404 from None
            if not len(row):
                raise Http404
        asked = next((k for k in series.kinds if k == request.GET.get("kind")), series.kinds[0])
        kind = Kind(series.kind or asked)
        form = RowForm(request.POST if request.method == "POST" else None, series, kind, row)
        if (change := form.save()) is not None:
            saved = row_on(series, form.cleaned_data["date"])
            [line] = row_table(series, saved, [0])["lines"]
            text = f"{line['date']}: {line['cells'][0]}"
            if change:
                self.log_change(request, series, f"Row {text}.")
            level = messages.WARNING if line["remark"] else messages.SUCCESS
            self.message_user(request, f"Saved {text}. {line['remark']}".strip(), level)
            return redirect(
                self.page_url("add_row" if "_addanother" in request.POST else "rows", pk)
            )
        return self.render(
            request,
            "row",
            title="Correct a row" if day else f"Add a {kind}",
            subtitle=series.name,
            series=series,
            form=form,
            day=day,
            other_kinds=[] if series.kind else [k.value for k in series.kinds if k != kind],
        )

    def delete_rows_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Delete the rows of the ticked dates, or all that a search finds, once confirmed."""
        series = self._series(request, pk)
        if refused := self._refuse_blend(request, series):
            return refused
        asked = request.POST if request.method == "POST" else request.GET
        rows = stored_rows(series)
        dates = _dates(series, rows)
        if "all" in asked:
            doomed = _matching(series, rows, asked.get("q", ""))
        else:
            doomed = np.flatnonzero(np.isin(dates, asked.getlist("date")))[::-1]
        if not doomed.size:
            self.message_user(request, "Tick the rows to delete.", messages.WARNING)
            return redirect(self.page_url("rows", pk))
        # The confirmation holds for the rows as they were shown, not for any stored since.
        if request.POST.get("confirmed") == series.revision:
            change = delete_observations(series, rows.date[doomed].tolist())
            self.log_change(request, series, f"Rows: {change}.")
            self.message_user(request, f"Deleted {counted(change.removed, 'row')}.")
            return redirect(self.page_url("rows", pk))
        if "confirmed" in request.POST:
            self.message_user(request, "The series has changed. Check again.", messages.WARNING)
        return self.render(
            request,
            "delete_rows",
            title=f"Delete {counted(doomed.size, 'row')}?",
            subtitle=series.name,
            series=series,
            selection=[("all", "1"), ("q", asked.get("q", ""))]
            if "all" in asked
            else [("date", date) for date in dates[doomed]],
            table=row_table(series, rows, doomed[:ROWS_PREVIEWED]),
            more=max(doomed.size - ROWS_PREVIEWED, 0),
            first=dates[doomed[-1]],
        )
