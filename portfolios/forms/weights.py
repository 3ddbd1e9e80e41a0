"""A form with a line for each series and its weight."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from portfolios.forms.lines import BLANK, Line, posted_lines, show_unchecked, unused_lines
from portfolios.forms.picker import SeriesField
from portfolios.forms.refusals import refusals_on
from portfolios.services.series_lookup import SeriesLookup

LEAST_LINES = 3


class WeightsEditor:
    """The thing's own fields as `form`, and a line for each weight as `lines`."""

    line_class: type[Line]
    prefix: str
    chosen: str  # the field of a line that names its series
    none_given: str

    def __init__(
        self,
        form: forms.BaseForm,
        lookup: SeriesLookup,
        data: QueryDict | None,
        stored: Sequence[dict[str, Any]],
    ) -> None:
        self.form, self._lookup = form, lookup
        self.weight_errors: list[str] = []
        self.blank = self._line(BLANK)
        if data is None:
            lookup.learn_names(one[self.chosen] for one in stored)
            self._numbers = list(range(len(stored)))
            self.lines = [self._line(n, initial=one) for n, one in enumerate(stored)]
            self._add_lines(max(LEAST_LINES - len(stored), 0))
        else:
            self._numbers = posted_lines(data, self.prefix)
            self.lines = [self._line(number, data=data) for number in self._numbers]
            typed = [line[self.chosen].data or "" for line in self.lines]
            lookup.learn(typed)
            lookup.learn_names(one for text in typed for one in lookup.find(text))

    def _offer(self, field: SeriesField) -> None:
        raise NotImplementedError

    def _store(self, filled: list[dict[str, Any]]) -> None:
        raise NotImplementedError

    def _carried_on(self) -> dict[str, Any]:
        """What a new line starts with."""
        return {}

    def _line(self, number: int | str, **options: Any) -> Line:
        line = self.line_class(prefix=f"{self.prefix}-{number}", empty_permitted=True, **options)
        field = line.fields[self.chosen]
        assert isinstance(field, SeriesField)
        self._offer(field)
        line.label_inputs()
        return line

    def _add_lines(self, count: int, **initial: Any) -> None:
        numbers = unused_lines(self._numbers, count)
        self.lines += [self._line(number, initial=initial) for number in numbers]

    def submit(self, data: QueryDict) -> bool:
        """Do what the pressed button asks. Whether that was to save, and it is saved."""
        if not data.keys() & {"add", "remove"}:
            return self.save()
        show_unchecked(self.form, *self.lines)
        if "add" in data:
            self._add_lines(1, **self._carried_on())
        else:
            self.lines = [line for line in self.lines if line.prefix != data["remove"]]
        return False

    def save(self) -> bool:
        """Store everything, or nothing and leave the reasons on the forms."""
        if self.has_errors():
            return False
        filled = [line for line in self.lines if line.has_changed()]
        if not filled:
            self.weight_errors = [self.none_given]
            return False
        with refusals_on(self.form, filled):
            self._store([line.cleaned_data for line in filled])
        # The form's own fields were clean, so what the service adds to it is about the weights.
        self.weight_errors = [str(message) for message in self.form.non_field_errors()]
        return not self.has_errors()

    def has_errors(self) -> bool:
        forms_shown: list[forms.BaseForm] = [self.form, *self.lines]
        return bool(self.weight_errors) or any(form.errors for form in forms_shown)
