"""The options of the pages about many funds."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.http import urlencode

from analytics.forms import FREQUENCIES, WINDOWS, ReportBar
from analytics.inputs.all_funds import SCOPES, Universe
from analytics.inputs.options import EXPANDING
from analytics.reports.comparison import check_count
from analytics.reports.screener import EVIDENCE, ORDERINGS, SUSPECT, Filters
from portfolios.access import visible_series
from portfolios.domain.periods import Frequency
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.models import Series
from portfolios.models.fields import NOT_FOUND


class ManyFundsBar(ReportBar):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in ("benchmark", "risk_free"):
            self.fields[name].widget.attrs["placeholder"] = "Each fund's own"


class ScreenerBar(ManyFundsBar):
    frequency = forms.ChoiceField(
        choices=[one for one in FREQUENCIES if one[0] != Frequency.DAILY], required=False
    )
    window = forms.CharField(
        required=False, widget=forms.Select(choices=[one for one in WINDOWS if one[0] != EXPANDING])
    )
    scope = forms.ChoiceField(label="Funds", choices=list(SCOPES.items()), required=False)
    search = forms.CharField(label="Name, symbol or ISIN", required=False)
    category = forms.CharField(required=False, widget=forms.Select)
    min_alpha = PercentField(label="Alpha from, %", required=False)
    min_beta = NumberField(label="Beta from", required=False)
    max_beta = NumberField(label="Beta up to", required=False)
    max_expense_ratio = PercentField(label="Fee up to, %", required=False)
    significant = forms.ChoiceField(
        label="Evidence", choices=[("", "Any"), *EVIDENCE.items()], required=False
    )
    suspect = forms.ChoiceField(
        label="Data", choices=[("", "Any"), *SUSPECT.items()], required=False
    )
    ordering = forms.ChoiceField(
        choices=[(one, one) for one in ORDERINGS], required=False, widget=forms.HiddenInput
    )

    @property
    def tucked(self) -> list[forms.BoundField]:
        return [self["risk_free"], self["frequency"], *super().tucked]

    @property
    def limits(self) -> list[forms.BoundField]:
        names = ("min_alpha", "min_beta", "max_beta", "max_expense_ratio", "significant")
        return [self[name] for name in (*names, "suspect")]

    @property
    def carried(self) -> list[forms.BoundField]:
        """The choices that a comparison of the ticked funds takes along."""
        return [field for field in [self["benchmark"], self["period"], *self.tucked] if field.data]

    @property
    def more_is_open(self) -> bool:
        return any(field.data for field in [*self.tucked, *self.limits])

    def universe(self) -> Universe | None:
        self.offer_categories([])
        if not (self.is_valid() and self.options):
            return None
        return Universe(self.user, self.options, self.cleaned_data["scope"] or "all")

    def filters(self) -> Filters:
        ordering = self.cleaned_data.get("ordering") or "-expected_alpha"
        return Filters.of(self.cleaned_data | {"ordering": ordering})

    def suspects_query(self) -> str:
        """The same screen, with no filter but that for suspect data."""
        kept = {field.name: field.data for field in [*self.carried, self["scope"]] if field.data}
        return urlencode(kept | {"suspect": "true"})

    def offer_categories(self, names: Sequence[str]) -> None:
        offered = dict.fromkeys(filter(None, [*names, self.data.get("category")]))
        self.fields["category"].widget.choices = [("", "All"), *((name, name) for name in offered)]

    def api_query(self) -> str:
        assert self.options
        given = vars(self.filters()) | {"scope": self.cleaned_data["scope"]}
        own = urlencode({name: value for name, value in given.items() if value not in (None, "")})
        return "&".join(filter(None, [self.options.api_query(), own]))


class FundIdsField(forms.Field):
    widget = forms.MultipleHiddenInput


class ComparisonBar(ManyFundsBar):
    funds = FundIdsField(required=False)

    def clean_funds(self) -> list[Series]:
        check_count(ids := list(dict.fromkeys(self.cleaned_data["funds"] or ())))
        numbers = [int(pk) for pk in ids if pk.isdecimal() and len(pk) < 18]
        found = visible_series(self.user).investable().in_bulk(numbers)
        if len(found) < len(ids):
            raise ValidationError(NOT_FOUND)
        return [found[pk] for pk in numbers]

    def api_query(self) -> str:
        assert self.options
        ids = ",".join(str(fund.pk) for fund in self.cleaned_data["funds"])
        return "&".join(filter(None, [f"funds={ids}", self.options.api_query()]))
