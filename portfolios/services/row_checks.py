"""What makes observations fit to store."""

import numpy as np
from django.core.exceptions import ValidationError
from django.utils import timezone

from portfolios.domain.periods import (
    Frequency,
    Kind,
    Mask,
    as_days,
    infer_frequency,
    period_end,
    period_number,
    previous_period_end,
)
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.models import Role, Series
from portfolios.services.errors import BadRows

EARLIEST = np.datetime64("1700-01-01")
LARGEST_RETURN = 1e9
SMALLEST_PRICE, LARGEST_PRICE = 1e-10, 1e15
MAX_ROWS = 200_000


def check_kind(series: Series, kind: Kind) -> None:
    if kind not in series.kinds:
        role = Role(series.role).label.lower()
        raise ValidationError(
            {"observations": f"{kind.title()}s cannot be stored for this {role}."}
        )
    if series.kind and series.kind != kind:
        raise ValidationError(
            {
                "observations": f"{series.name} holds {series.kind}s, and a series holds one kind "
                f"of data. Delete its {series.kind}s first, or use another series."
            }
        )


def check_rows(rows: Rows, kind: Kind, frequency: Frequency) -> None:
    """Raise BadRows, with positions in the order given."""
    if len(rows) > MAX_ROWS:
        raise ValidationError({"observations": f"A series can have {MAX_ROWS:,} rows."})
    faults: list[tuple[int, str, str]] = []

    def refuse(bad: Mask, field: str, message: str) -> None:
        faults.extend((int(i), field, f"{rows.date[i]}: {message}") for i in np.flatnonzero(bad))

    # A day's grace, for users east of the server.
    tomorrow = as_days(timezone.localdate()) + 1
    refuse(previous_period_end(rows.date, frequency) >= tomorrow, "date", "this is in the future.")
    refuse(rows.date < EARLIEST, "date", "this is too long ago. Is the year mistyped?")
    repeated = np.ones(len(rows), bool)
    repeated[np.unique(period_number(rows.date, frequency), return_index=True)[1]] = False
    for position in np.flatnonzero(repeated):
        end = period_end(rows.date[position : position + 1], frequency)[0]
        period = "this day" if frequency is Frequency.DAILY else f"the {frequency.unit} to {end}"
        faults.append((int(position), "date", f"{rows.date[position]}: two values for {period}."))

    finite = np.isfinite(rows.value)
    refuse(~finite, "value", "the value is not a number.")
    value = np.where(finite, rows.value, 0.5)
    if kind is Kind.RETURN:
        refuse(value < -1, "value", "a return cannot be below −100%.")
        refuse(value > LARGEST_RETURN, "value", "this is too large to be a return.")
    elif kind is Kind.YIELD:
        refuse(
            (value < -0.2) | (value > 1),
            "value",
            "a yield lies between −20% and 100% a year. Are percentages and fractions mixed up?",
        )
    else:
        for name in ("value", *PRICE_EXTRAS):
            column = value if name == "value" else getattr(rows, name)
            label = "price" if name == "value" else name.replace("_", " ")
            if name == "distribution":
                refuse(column < 0, name, "a distribution cannot be negative.")
            else:
                refuse(column < SMALLEST_PRICE, name, f"the {label} must be above zero.")
            refuse(column > LARGEST_PRICE, name, f"the {label} is too large.")
    if faults:
        raise BadRows("observations", sorted(faults))


def check_spacing(rows: Rows, kind: Kind, frequency: Frequency) -> None:
    """Quarterly returns stored as monthly ones would be annualized three times over."""
    spacing = infer_frequency(rows.date)
    if kind is Kind.RETURN and len(rows) >= 6 and spacing and frequency.finer_than(spacing):
        closest = np.diff(np.sort(period_number(rows.date, frequency))).min()
        if closest > (4 if frequency is Frequency.DAILY else 1):
            raise ValidationError(
                {"frequency": f"These returns are a {spacing.unit} apart, so not {frequency}."}
            )
