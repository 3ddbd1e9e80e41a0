from typing import Any

from django import forms

from portfolios.access import keeps_catalog
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.forms.picker import OffersSeries, SeriesField
from portfolios.forms.refusals import refusals_on
from portfolios.models import Role, Series
from portfolios.models.fields import INVESTABLE, RISK_FREE
from portfolios.services.series import check_marks

MARKS = ("hedged", "market_neutral", "absolute_return", "uses_leverage", "uses_derivatives")
DATA_MARKS = ("price_only", "total_return", "split_adjusted")
PRICING = ("fixed_price", "per_100")
FUND_FIELDS = (
    *("name", "symbol", "isin", "category", "currency", "expense_ratio", "benchmark", "risk_free"),
    *MARKS,
    *DATA_MARKS,
    *PRICING,
)
FIELDS_BY_ROLE: dict[str, tuple[str, ...]] = {
    Role.FUND: FUND_FIELDS,
    Role.BENCHMARK: ("name", "symbol", "currency", "hedged", *DATA_MARKS),
    Role.RATE: ("name", "symbol", "currency"),
    Role.FACTOR: ("name", "symbol", "currency"),
    Role.FX: ("name", "base", "currency"),
}


class ChecksMarks(forms.ModelForm):
    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound:
            with refusals_on(self):
                check_marks(self.instance)


def fixed_price_field() -> NumberField:
    return NumberField(required=False, help_text=Series._meta.get_field("fixed_price").help_text)


class SeriesForm(OffersSeries, ChecksMarks):
    """Has the fields of its instance's role."""

    expense_ratio = PercentField(
        label="Expense ratio, %", required=False, help_text="The yearly fee, such as 0.2."
    )
    benchmark = SeriesField(
        INVESTABLE,
        label="Default benchmark",
        required=False,
        help_text="What its reports compare it with. If empty, the default in your settings.",
    )
    risk_free = SeriesField(
        RISK_FREE,
        label="Default risk-free rate",
        required=False,
        help_text="One in its own currency. If empty, the default in your settings.",
    )
    fixed_price = fixed_price_field()
    shared = forms.BooleanField(
        label="Put it in the shared catalog",
        required=False,
        help_text="Every user can then see it, and only staff can change it.",
    )

    class Meta:
        model = Series
        fields = (*FUND_FIELDS, "base")
        widgets = {"category": forms.TextInput({"list": "categories", "autocomplete": "off"})}
        help_texts = {
            "symbol": "Its ticker, if it has one.",
            "isin": "The 12-character code on its factsheet.",
            "hedged": "It offsets the moves of foreign currencies.",
            "market_neutral": "It aims not to move with the market.",
            "absolute_return": "It aims to gain in any market.",
            "uses_leverage": "It invests more than it owns.",
            "uses_derivatives": "It holds futures, options or swaps.",
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        names = FIELDS_BY_ROLE[self.instance.role]
        if not self.instance.pk and keeps_catalog(self.user):
            names += ("shared",)
        self.fields = {name: self.fields[name] for name in names}
        if self.instance.role == Role.FX:
            self._ask_for_a_pair()
        elif self.instance.role not in INVESTABLE:
            self.fields["currency"].help_text = "A three-letter code, such as USD."

    def _ask_for_a_pair(self) -> None:
        name, base, quote = (self.fields[key] for key in ("name", "base", "currency"))
        name.required, name.help_text = False, "If empty, the pair, such as EUR/USD."
        base.required, base.label = True, "Base currency"
        base.help_text = "EUR, where 1 EUR costs 1.08 USD."
        quote.label, quote.help_text = "Quote currency", "USD, where 1 EUR costs 1.08 USD."

    def clean(self) -> None:
        super().clean()
        if "shared" in self.fields:
            self.instance.owner = None if self.cleaned_data["shared"] else self.user

    def details(self) -> list[forms.BoundField]:
        elsewhere = ("name", "benchmark", "risk_free", *PRICING)
        return [f for f in self if f.widget_type != "checkbox" and f.name not in elsewhere]

    def marks(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in MARKS]

    def data_marks(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in DATA_MARKS]

    def pricing(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in PRICING]
