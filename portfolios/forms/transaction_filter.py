"""Finding transactions. The page of a ledger filters with this too, so its downloads agree."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from portfolios.forms.dates import DayField
from portfolios.forms.filters import IdFilter, Ordering
from portfolios.models import Transaction
from portfolios.models.transactions import FUNDS, TransactionQuerySet

SEARCHED = (
    *("note", "external_id"),
    *(f"{fund}__{field}" for fund in FUNDS for field in ("name", "symbol", "isin")),
)


class DayFilter(filters.DateFilter):
    field_class = DayField


class SpanForm(forms.Form):
    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and start > end:
            self.add_error("end", "The end lies before the start.")


class EntryOrdering(Ordering):
    def filter(self, found: QuerySet, names: list[str] | None) -> QuerySet:
        # Newest first also turns round the entries of one day.
        return super().filter(found, [*names, "-id"] if names and "-date" in names else names)


class TransactionFilter(filters.FilterSet):
    search = filters.CharFilter(
        method="matching", label="Words of the note, the external id, or the fund's name or symbol."
    )
    type = filters.ChoiceFilter(choices=Transaction._meta.get_field("type").choices)
    fund = IdFilter(method="naming", label="As `fund` or as `to_fund`.")
    start = DayFilter("date", "gte", label="The first date, included.")
    end = DayFilter("date", "lte", label="The last date, included.")
    ordering = EntryOrdering(fields=("date", "id"))

    class Meta:
        form = SpanForm

    def naming(self, found: TransactionQuerySet, name: str, fund: int) -> QuerySet:
        return found.naming([fund])

    def matching(self, found: QuerySet, name: str, text: str) -> Any:
        for word in text.split()[:10]:
            holds = [(f"{field}__icontains", word) for field in SEARCHED]
            found = found.filter(Q(*holds, _connector=Q.OR))
        return found
