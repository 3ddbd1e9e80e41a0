"""A series' details, saved together with any rows pasted or uploaded beside them."""

from typing import Any

from portfolios.access import usable_series
from portfolios.admin.paste_form import PasteForm
from portfolios.admin.references import offer_series
from portfolios.forms.numbers import PercentField
from portfolios.forms.series import ChecksMarks, fixed_price_field
from portfolios.models import User
from portfolios.models.series import USUAL_CATEGORIES
from portfolios.services.observations import lock


class SeriesForm(ChecksMarks):
    user: User

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        offer_series(self, self.instance.owner_id)
        if "expense_ratio" in self.fields:
            self.fields["expense_ratio"] = PercentField(
                label="Expense ratio (%)", required=False, help_text="0.04 for 0.04% a year."
            )
        if "fixed_price" in self.fields:
            self.fields["fixed_price"] = fixed_price_field()
        if "category" in self.fields:
            self.fields["category"].widget.attrs["list"] = "categories"
        for short in {"symbol", "isin", "currency", "base"} & self.fields.keys():
            self.fields[short].widget.attrs["class"] = "short"
        # A blend takes no rows, and is locked only after its parts.
        if self.is_bound and self.instance.pk and not self.instance.is_blend:
            lock(self.instance)  # so that the rows are stored as they were checked
        data = self.data if self.is_bound else None
        self.paste = PasteForm(data, self.files or None, self.instance, self.user)

    def categories(self) -> list[str]:
        used = usable_series(self.instance.owner_id).exclude(category="").order_by("category")
        return sorted({*USUAL_CATEGORIES, *used.values_list("category", flat=True).distinct()})

    def is_multipart(self) -> bool:
        return True

    def full_clean(self) -> None:
        super().full_clean()
        if self.instance.is_blend:
            return
        # After the details, since the rows are checked against the currency that was typed.
        if self.is_bound and not self.paste.is_valid():
            self.add_error(None, "Nothing was saved: see “Paste or upload many” below.")


class ExchangeRateForm(SeriesForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        base, quote, name = (self.fields[field] for field in ("base", "currency", "name"))
        base.required, base.help_text = True, "EUR, for dollars per euro."
        quote.label, quote.help_text = "Quote", "USD, for dollars per euro."
        name.required, name.help_text = False, "Empty for the pair, such as EUR/USD."
