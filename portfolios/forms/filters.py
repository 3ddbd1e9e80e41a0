"""Search, filters and ordering of lists. A value that makes no sense is a 400, not ignored."""

from typing import Any

from django import forms
from django.db.models import F, Q, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from portfolios.domain.currencies import currency_code
from portfolios.models import Holding, Portfolio, Transaction
from portfolios.models.series import FREQUENCY_CHOICES, KIND_CHOICES, SeriesQuerySet


@extend_schema_field(OpenApiTypes.BOOL)
class FlagFilter(filters.Filter):
    field_class = forms.CharField

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, validators=[self.check], **options)

    @staticmethod
    def check(text: str) -> None:
        if text.lower() not in ("true", "false", "1", "0"):
            raise forms.ValidationError("Use true or false.")

    def filter(self, found: QuerySet, text: str) -> QuerySet:
        return super().filter(found, text.lower() in ("true", "1")) if text else found


@extend_schema_field(OpenApiTypes.INT)
class IdFilter(filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=0, max_value=10**18, **options)


class CurrencyFilter(filters.CharFilter):
    def filter(self, found: QuerySet, text: str) -> QuerySet:
        return super().filter(found, currency_code(text or ""))


class Ordering(filters.OrderingFilter):
    """Blanks come last on every database, and ties keep one order from page to page."""

    def filter(self, found: QuerySet, names: list[str] | None) -> QuerySet:
        keys = [
            F(name[1:]).desc(nulls_last=True) if name[0] == "-" else F(name).asc(nulls_last=True)
            for name in names or ()
            if name
        ]
        return found.order_by(*keys, "id") if keys else found


SERIES_ORDER = ("id", "name", "count", "first_date", "last_date", "created_at")


class StoredFilter(filters.FilterSet):
    search = filters.CharFilter(method="matching", label="Words of the name, symbol or ISIN.")
    shared = FlagFilter("owner", "isnull", label="The shared catalog, or only your own.")
    simulated = FlagFilter()
    kind = filters.ChoiceFilter(choices=KIND_CHOICES)
    frequency = filters.ChoiceFilter(choices=FREQUENCY_CHOICES)
    ordering = Ordering(fields=SERIES_ORDER)

    def matching(self, found: SeriesQuerySet, name: str, text: str) -> SeriesQuerySet:
        return found.matching(text)


class SeriesFilter(StoredFilter):
    symbol = filters.CharFilter(lookup_expr="iexact")
    currency = CurrencyFilter()


class BenchmarkFilter(SeriesFilter):
    isin = filters.CharFilter(lookup_expr="iexact")
    category = filters.CharFilter(lookup_expr="iexact")
    hedged = FlagFilter()


class FundFilter(BenchmarkFilter):
    benchmark = IdFilter()
    ordering = Ordering(fields=(*SERIES_ORDER, "symbol", "category", "expense_ratio"))


class ExchangeRateFilter(StoredFilter):
    base = CurrencyFilter()
    quote = CurrencyFilter("currency")


class PortfolioFilter(filters.FilterSet):
    search = filters.CharFilter("name", "icontains", label="Part of the name.")
    kind = filters.ChoiceFilter(choices=Portfolio.Kind.choices)
    currency = CurrencyFilter()
    benchmark = IdFilter()
    fund = IdFilter(method="holding", label="Portfolios that hold this fund.")
    ordering = Ordering(fields=("id", "name", "created_at"))

    def holding(self, found: QuerySet, name: str, fund: int) -> QuerySet:
        weighted = Holding.objects.filter(fund=fund).values("portfolio")
        traded = Transaction.objects.naming([fund]).values("portfolio")
        grouped = Portfolio.objects.filter(members__in=traded).values("pk")
        return found.filter(Q(pk__in=weighted) | Q(pk__in=traded) | Q(pk__in=grouped))
