"""A ledger's numbers as people type them, kept exact."""

import re
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError

from portfolios.domain import ledger
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.models.transaction_text import ratio_text
from portfolios.services.typed_numbers import parse_number

_FOR = re.compile(r":|/|-?for-?", re.IGNORECASE)
RATIO_HELP = "New for old: 2, 3:2 or 1-for-50."


class ExactField(NumberField):
    """Cleans to a Decimal."""

    def to_python(self, value: Any) -> Decimal | None:
        return self.parse(str(value)) if str(value or "").strip() else None


class ExactPercentField(ExactField, PercentField):
    """Typed and shown as a percentage, cleaned to a Decimal fraction."""


class RatioField(ExactField):
    """Cleans to the new units for each old one."""

    def parse(self, text: str) -> Decimal:
        sides = _FOR.split(text)
        if len(sides) == 1 and not re.search(r"[^\d\s.,+−-]", text):
            return parse_number(text)
        try:
            new, old = map(parse_number, sides)
        except (ValidationError, ValueError):
            raise ValidationError("Enter a split as 2, 3:2 or 1-for-50.") from None
        if new <= 0 or old <= 0:
            raise ValidationError("Both sides of a split are above zero.")
        return new / old

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal):
            # Saving what is shown must not change what is stored.
            text = ratio_text(value)
            if ledger.rounded(self.parse(text)) == value:
                return text
        return super().prepare_value(value)
