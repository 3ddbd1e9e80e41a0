"""One month's return for each of many series."""

import datetime
from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from portfolios.admin.row_table import value_text
from portfolios.domain.display import DASH
from portfolios.domain.periods import Frequency, Kind, as_days, period_end
from portfolios.domain.rows import Rows
from portfolios.forms.numbers import PercentField
from portfolios.models import Observation, Series
from portfolios.models.changes import announcing
from portfolios.services.observations import Change, store_observations
from portfolios.services.row_checks import EARLIEST

BOX = "return_"


def end_of_previous_month(day: datetime.date) -> datetime.date:
    return day.replace(day=1) - datetime.timedelta(1)


class MonthChooser(forms.Form):
    month = forms.DateField(
        input_formats=["%Y-%m"],
        widget=forms.TextInput(attrs={"type": "month", "placeholder": "YYYY-MM"}),
        error_messages={"invalid": "Enter a month, such as 2024-01."},
    )

    def clean_month(self) -> datetime.date:
        """The month's last day."""
        first = self.cleaned_data["month"]
        if first > timezone.localdate():
            raise ValidationError("This month is in the future.")
        if as_days(first) < EARLIEST:
            raise ValidationError("This is too long ago. Is the year mistyped?")
        return period_end(as_days([first]), Frequency.MONTHLY)[0].item()


class MonthForm(forms.Form):
    """A box for each series. One left empty leaves its series alone."""

    def __init__(self, data: Any, series: Sequence[Series], month: datetime.date) -> None:
        super().__init__(data)
        self.month = month
        self.series = {f"{BOX}{one.pk}": one for one in series}
        self.fields |= {
            name: PercentField(label=one.name, required=False) for name, one in self.series.items()
        }

    def clean(self) -> None:
        typed = {name for name in self.data if name.startswith(BOX) and self.data[name].strip()}
        if typed - self.series.keys():
            raise ValidationError(
                "A series on this page is gone, or no longer holds monthly returns. "
                "Save again to store the others."
            )

    def lines(self) -> list[dict[str, Any]]:
        previous = end_of_previous_month(self.month)
        held = Observation.objects.filter(
            series__in=self.series.values(), period_end__in=[previous, self.month]
        )
        texts = {
            (row.series_id, row.period_end): value_text(row.value, Kind.RETURN)
            + (" (unfinished)" if row.partial else "")
            for row in held
        }
        return [
            {
                "series": series,
                "previous": texts.get((series.pk, previous), DASH),
                "stored": texts.get((series.pk, self.month), DASH),
                "box": self[name],
            }
            for name, series in self.series.items()
        ]

    def save(self) -> list[tuple[Series, Change]]:
        """The changes made. If any return is refused there are none, and the form has errors."""
        if not self.is_valid():
            return []
        typed = {name: value for name, value in self.cleaned_data.items() if value is not None}
        changes = []
        with transaction.atomic(), announcing():
            for name, value in typed.items():
                series, rows = self.series[name], Rows.of([self.month], [value])
                try:
                    change = store_observations(series, Kind.RETURN, rows, Frequency.MONTHLY)
                except ValidationError as error:
                    self.add_error(name, error.messages)
                else:
                    changes += [(series, change)] if change else []
            if self.errors:
                transaction.set_rollback(True)
                return []
        return changes
