"""Form fields for numbers and percentages."""

from decimal import Decimal
from typing import Any

from django import forms

from portfolios.domain.display import plain
from portfolios.services.typed_numbers import parse_number


class NumberField(forms.Field):
    """Cleans to a float."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"class": "number", "autocomplete": "off"}

    def to_python(self, value: Any) -> Any:
        return float(self.parse(str(value))) if str(value or "").strip() else None

    def parse(self, text: str) -> Decimal:
        return parse_number(text)

    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, float | Decimal) else value


class PercentField(NumberField):
    """Typed and shown as a percentage, cleaned to a fraction."""

    def parse(self, text: str) -> Decimal:
        return parse_number(text, percent=True).scaleb(-2)

    def prepare_value(self, value: Any) -> Any:
        stored = isinstance(value, float | int | Decimal)
        return plain(Decimal(str(value)).scaleb(2)) if stored else value
