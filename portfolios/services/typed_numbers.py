"""Numbers as people type them: `12.5`, `12,5`, `12.5 %`, `−3`."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def parse_number(text: str, *, percent: bool = False) -> Decimal:
    """One typed number. A percentage is seldom in the thousands, so `1,250` is 1.25 of them."""
    digits = re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", text.strip()).replace("−", "-")
    if percent:
        digits = digits.removesuffix("%").rstrip()
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(digits) and digits.count(",") + digits.count(".") > 1:
            digits = digits.replace(mark, "")
    if not percent and "," in text and "." not in text and _GROUPED[","].fullmatch(digits):
        raise ValidationError(
            f"{text} could be {digits.replace(',', '')} or {digits.replace(',', '.')}. "
            "Type one of those."
        )
    digits = digits.replace(",", ".")
    if len(digits) > 50 or not _PLAIN.fullmatch(digits):
        raise ValidationError("Enter a number, such as 12.5.")
    return Decimal(digits)
