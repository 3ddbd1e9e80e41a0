"""What the reports on fees, taxes and size share: the limits of their parameters, and words."""

from decimal import Decimal
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError

from analytics.core.alignment import Sample
from analytics.core.figures import Interval
from portfolios.domain.display import percent


def check_amount(amount: float) -> None:
    if not 1 <= amount <= 1e12:
        raise ValidationError("An amount lies between 1 and 1,000,000,000,000.")


def check_growth(growth: float) -> None:
    if not -0.5 <= growth <= 1:
        raise ValidationError("Growth lies between −50% and 100% a year.")


def check_yield(annual_yield: float) -> None:
    if not 0 <= annual_yield <= 0.5:
        raise ValidationError("A yield lies between 0% and 50% a year.")


def check_share(share: float) -> None:
    if not 0 <= share <= 1:
        raise ValidationError("A share lies between 0% and 100%.")


def money(value: float) -> Decimal:
    return Decimal(f"{value:.2f}")


def signed(fraction: float | None) -> str:
    return percent(fraction, 2, signed=True)


def luck_sentence(subject: str, ci: Interval | None) -> str:
    if ci is None or (ci[0] <= 1e-10 and ci[1] >= -1e-10):
        return f"{subject} cannot be told from zero: luck could explain it."
    return f"{subject} is {'above' if ci[0] > 0 else 'below'} zero by more than luck explains."


def opening_weights(sample: Sample, members: int) -> Any:
    """Periods by members, as in `Parts`. A fund holds itself, and a ledger's cash is left out."""
    if sample.parts is None:
        return np.ones((sample.dates.size, 1))
    return sample.parts.weights[:, :members]
