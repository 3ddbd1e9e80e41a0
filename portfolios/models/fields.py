"""Field types and checks that several models share."""

import math
import re
from typing import Any, Protocol

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models

from portfolios.domain.currencies import currency_code

# What may stand in each kind of reference to a series.
INVESTABLE = ("fund", "benchmark")
RISK_FREE = ("rate",)
BLENDABLE = (*INVESTABLE, *RISK_FREE)

NOT_FOUND = "There is no such series."


class CurrencyField(models.CharField):
    default_validators = [
        RegexValidator(r"\A[A-Z]{3}\Z", "Use a three-letter currency code, such as USD.")
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "max_length": 3})

    def to_python(self, value: Any) -> Any:
        return currency_code(value) if isinstance(value, str) else value


def validate_isin(isin: str) -> None:
    RegexValidator(
        r"\A[A-Z]{2}[A-Z0-9]{9}[0-9]\Z", "An ISIN has 12 characters, such as US9229083632."
    )(isin)
    digits = [int(digit) for character in isin for digit in str(int(character, 36))]
    if sum(sum(divmod(d * (1 + place % 2), 10)) for place, d in enumerate(digits[::-1])) % 10:
        raise ValidationError("The check digit of this ISIN is wrong. Is there a typing error?")


def validate_expense_ratio(ratio: float) -> None:
    if not (math.isfinite(ratio) and 0 <= ratio <= 0.2):
        raise ValidationError("An expense ratio lies between 0% and 20% a year.")


def validate_fixed_price(price: float) -> None:
    if not 1e-10 <= price < 1e15:
        raise ValidationError("A fixed price is a number above zero, such as 1.")


def validate_tax_rate(rate: float) -> None:
    if not 0 <= rate < 1:
        raise ValidationError("A tax rate lies from 0% to below 100%.")


def validate_target_beta(beta: float) -> None:
    if not -10 <= beta <= 10:
        raise ValidationError("A target beta lies between −10 and 10.")


class Referent(Protocol):
    """What a reference to a series is judged by."""

    owner_id: Any
    role: Any
    name: Any


def reference_fault(series: Referent, roles: tuple[str, ...], owner_id: int | None) -> str | None:
    """Why something of this owner's (None: the site's) may not point at this series."""
    if series.owner_id not in (None, owner_id):
        return NOT_FOUND if owner_id else "What is shared can only use other shared series."
    if series.role not in roles:
        wanted = "a risk-free rate" if roles == RISK_FREE else "a fund or a benchmark"
        if roles == BLENDABLE:
            wanted = "a benchmark, a fund or a risk-free rate"
        return f"{series.name} is not {wanted}."
    return None


def check_references(
    holder: models.Model, owner_id: int | None, **roles_by_field: tuple[str, ...]
) -> None:
    faults = {
        field: fault
        for field, roles in roles_by_field.items()
        if (series := getattr(holder, field))
        and (fault := reference_fault(series, roles, owner_id))
    }
    if faults:
        raise ValidationError(faults)


def as_id(data: Any) -> int | None:
    """The id that a number or a string of digits stands for, if a database could hold it."""
    if isinstance(data, str) and re.fullmatch(r"[0-9]{1,18}", data):
        return int(data)
    return data if type(data) is int and 0 <= data < 10**18 else None
