"""The page for typing in a month's returns, over the series that a list shows."""

from copy import copy
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils import timezone

from portfolios.admin.month_form import BOX, MonthChooser, MonthForm, end_of_previous_month
from portfolios.admin.references import as_id
from portfolios.admin.rows import RowPages
from portfolios.domain.display import counted
from portfolios.domain.periods import Frequency, Kind
from portfolios.models import Series
from portfolios.models.series import KINDS_BY_ROLE

LINES_A_PAGE = 200


class MonthPage(RowPages):
    actions = ["enter_month"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.month_view)
        name = f"portfolios_{self.opts.model_name}_month"
        return [path("month/", view, name=name), *super().get_urls()]

    @admin.action(description="Enter a month's returns")
    def enter_month(self, request: HttpRequest, queryset: QuerySet[Series]) -> HttpResponse:
        query = request.GET.copy()
        query.pop("p", None)
        if request.POST.get("select_across") != "1":
            query["id__in"] = ",".join(str(pk) for pk in queryset.values_list("pk", flat=True))
        return redirect(f"{self.page_url('month')}?{query.urlencode(safe=',')}")

    def month_view(self, request: HttpRequest) -> HttpResponse:
        last_month = end_of_previous_month(timezone.localdate())
        typed = request.POST if request.method == "POST" else None
        asked = (typed or request.GET).get("month", f"{last_month:%Y-%m}")
        chooser = MonthChooser({"month": asked})
        month = chooser.cleaned_data["month"] if chooser.is_valid() else last_month

        listed = self._listed(request)
        paginator = Paginator(listed.filter(self._takes_monthly_returns()), LINES_A_PAGE)
        page = paginator.get_page(request.GET.get("page"))
        series = list(page) if typed is None else self._typed_for(request, paginator.object_list)
        form = MonthForm(typed, series, month)

        if typed is not None and "_show" not in typed and chooser.is_valid():
            if typed.get("shown") != str(month):
                # Nothing may be overwritten that was not on the screen.
                text = f"Nothing is saved yet. The page now shows {month:%B %Y}: check, then save."
                self.message_user(request, text, messages.WARNING)
            elif self._save_month(request, form):
                query = request.GET.copy()
                query["month"] = f"{month:%Y-%m}"
                return redirect(f"{request.path}?{query.urlencode(safe=',')}")
        return self.render(
            request,
            "month",
            title="Enter a month's returns",
            chooser=chooser,
            form=form,
            month=month,
            previous=end_of_previous_month(month),
            unfinished=month > timezone.localdate(),
            page=page,
            left_out=listed.count() - paginator.count,
        )

    def _save_month(self, request: HttpRequest, form: MonthForm) -> bool:
        changes = form.save()
        if form.errors:
            return False
        for series, change in changes:
            self.log_change(request, series, f"Return for {form.month:%B %Y}: {change}.")
        text = f"Saved {counted(len(changes), 'return')} for {form.month:%B %Y}."
        if corrected := sum(change.corrected for _, change in changes):
            text += f" {counted(corrected, 'stored value')} replaced."
        self.message_user(request, text, messages.SUCCESS if changes else messages.WARNING)
        return True

    def _takes_monthly_returns(self) -> Q:
        holds_them = Q(kind=Kind.RETURN, frequency=Frequency.MONTHLY)
        usual = KINDS_BY_ROLE[self.model.ROLE][0] is Kind.RETURN
        return Q(is_blend=False) & (holds_them | Q(count=0) if usual else holds_them)

    def _typed_for(self, request: HttpRequest, listed: Any) -> list[Series]:
        """The series that had a box, whether or not the list's filters still find them."""
        ids = [as_id(name.removeprefix(BOX)) for name in request.POST if name.startswith(BOX)]
        found = self.get_queryset(request).filter(self._takes_monthly_returns())
        return list(found.filter(pk__in=ids[:LINES_A_PAGE]).order_by(*listed.query.order_by))

    def _listed(self, request: HttpRequest) -> QuerySet[Series]:
        """What the list would show at this address, under its search and filters."""
        listing: Any = copy(request)
        listing.GET = request.GET.copy()
        for own in ("month", "page", "p"):
            listing.GET.pop(own, None)
        # An id that is too large is an error to SQLite, but merely no match to PostgreSQL.
        if None in map(as_id, listing.GET.get("id__in", "0").split(",")):
            raise Http404
        try:
            return self.get_changelist_instance(listing).queryset
        except IncorrectLookupParameters:
            raise Http404 from None
