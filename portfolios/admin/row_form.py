"""Adding or correcting one row of a series."""

import datetime
import math
from typing import Any

import numpy as np
from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction

from portfolios.admin.row_table import VALUE_LABELS
from portfolios.domain.periods import Frequency, Kind, as_days, period_number
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.models import Series
from portfolios.models.series import FREQUENCY_CHOICES
from portfolios.services.errors import BadRows
from portfolios.services.observations import (
    Change,
    delete_observations,
    lock,
    store_observations,
    stored_rows,
)

ISO_DATE = "%Y-%m-%d"


def iso_date_field(**options: Any) -> forms.DateField:
    """Year first only, since 03/04/2024 means different days to different people."""
    return forms.DateField(
        input_formats=[ISO_DATE],
        widget=forms.DateInput(format=ISO_DATE, attrs={"placeholder": "YYYY-MM-DD", "size": 12}),
        error_messages={"invalid": "Enter a date that exists, such as 2024-01-31."},
        **options,
    )


def row_on(series: Series, day: datetime.date) -> Rows:
    """The stored row of the period that this day falls in, or no rows."""
    rows, frequency = stored_rows(series), Frequency(series.frequency or Frequency.MONTHLY)
    return rows.take(period_number(rows.date, frequency) == period_number(as_days(day), frequency))


class RowForm(forms.Form):
    date = iso_date_field()

    def __init__(self, data: Any, series: Series, kind: Kind, row: Rows | None = None) -> None:
        super().__init__(data)
        self.series, self.kind, self.row = series, kind, row
        if kind is Kind.PRICE:
            self.fields["value"] = NumberField(label=VALUE_LABELS[kind])
            self.fields |= {name: NumberField(required=False) for name in PRICE_EXTRAS}
            self.fields["split"].help_text = "New units for each old unit."
        else:
            self.fields["value"] = PercentField(
                label=f"{VALUE_LABELS[kind]} (%)",
                help_text="4.2 for 4.2% a year." if kind is Kind.YIELD else "1.5 for 1.5%.",
            )
        if not series.frequency:
            self.fields["frequency"] = forms.ChoiceField(
                choices=FREQUENCY_CHOICES, initial="monthly" if kind is Kind.RETURN else "daily"
            )
        if row is not None:
            self._start_from(row)

    def _start_from(self, row: Rows) -> None:
        self.initial["date"] = row.labels(Frequency(self.series.frequency))[0].item()
        for name in ("value", *PRICE_EXTRAS):
            if not math.isnan(value := float(getattr(row, name)[0])):
                self.initial[name] = value
        if row.partial[0]:
            self.fields["partial"] = forms.BooleanField(
                label="Unfinished",
                required=False,
                initial=True,
                help_text="Once the period is over, enter its last day and figure, and untick.",
            )

    def save(self) -> Change | None:
        """Store the row. What the service refuses becomes the form's errors, and gives None."""
        try:
            return self._store() if self.is_valid() else None
        except BadRows as error:
            for _, field, message in error.faults:
                self.add_error(field, message)
        except ValidationError as error:
            self.add_error(None, error.messages)
        return None

    @transaction.atomic
    def _store(self) -> Change:
        typed = self.cleaned_data
        lock(self.series)
        held = row_on(self.series, typed["date"])
        same_period = self.row is not None and np.array_equal(held.date, self.row.date)
        if len(held) and not same_period:
            unit = Frequency(self.series.frequency).unit
            fault = f"There is already a value for this {unit}. Correct that row instead."
            raise BadRows("observations", [(0, "date", fault)])
        rows = Rows.of(
            [typed["date"]],
            [typed["value"]],
            partial=[typed.get("partial", False)],
            **{name: [typed.get(name)] for name in PRICE_EXTRAS},
        )
        frequency = Frequency(typed.get("frequency") or self.series.frequency or "monthly")
        if self.row is not None and not same_period:
            delete_observations(self.series, self.row.date.tolist())
        return store_observations(self.series, self.kind, rows, frequency)
