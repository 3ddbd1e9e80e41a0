"""Typing, correcting and deleting a series' rows on one page, saved all together or not at all."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from django import forms
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone

from portfolios.domain.periods import (
    Frequency,
    Kind,
    as_days,
    end_of_period,
    period_end,
    period_number,
)
from portfolios.domain.rows import Rows
from portfolios.forms.dates import period_text
from portfolios.forms.lines import BLANK, posted_lines, show_unchecked, unused_lines
from portfolios.forms.observation_lines import (
    FIGURES,
    FigureLine,
    NewLine,
    StoredLine,
    figures_at,
    shown_figures,
)
from portfolios.forms.refusals import refusals_on
from portfolios.models import Series
from portfolios.models.changes import announcing
from portfolios.models.series import FREQUENCY_CHOICES, KIND_CHOICES
from portfolios.services.observations import (
    NO_ROWS,
    Change,
    delete_observations,
    lock,
    store_observations,
    stored_rows,
)

NEW_LINES = 3
FIRST_LINES = 6


class ShapeForm(forms.Form):
    """Asked while a series is empty. After that it is posted unseen, to catch a stale page."""

    kind = forms.ChoiceField(label="These are")
    frequency = forms.ChoiceField(choices=FREQUENCY_CHOICES)

    def __init__(self, series: Series, data: QueryDict | None) -> None:
        usual = {"kind": series.kind or series.kinds[0], "frequency": series.frequency or "monthly"}
        super().__init__(data, initial=usual)
        kind = self.fields["kind"]
        assert isinstance(kind, forms.ChoiceField)
        kind.choices = [choice for choice in KIND_CHOICES if choice[0] in series.kinds]
        if series.count:
            for field in self.fields.values():
                field.widget = forms.HiddenInput()

    def chosen(self, name: str) -> str:
        field, value = self.fields[name], self[name].value()
        assert isinstance(field, forms.ChoiceField)
        return value if field.valid_value(value) else self.initial[name]


class ObservationEditor:
    """`shown` are the rows of the page. Once posted, the lines are those that the page had."""

    def __init__(self, series: Series, shown: Rows, data: QueryDict | None = None) -> None:
        self.series = series
        self.form = ShapeForm(series, data)
        self.kind = Kind(self.form.chosen("kind"))
        self.frequency = Frequency(self.form.chosen("frequency"))
        self.changes: list[Change] = []
        self._held = NO_ROWS
        self.blank = self._new_line(BLANK)
        if data is None:
            self.stored = [self._stored_line(shown, position) for position in range(len(shown))]
            suggested = self._next_periods()
            self._numbers = list(range(NEW_LINES if series.count else FIRST_LINES))
            self.new = [
                self._new_line(n, initial={"date": suggested[n] if n < len(suggested) else ""})
                for n in self._numbers
            ]
        else:
            self.stored = [
                StoredLine(self.kind, prefix=f"rows-{number}", data=data)
                for number in posted_lines(data, "rows")
            ]
            self._numbers = posted_lines(data, "new")
            self.new = [self._new_line(number, data=data) for number in self._numbers]

    def _stored_line(self, rows: Rows, position: int) -> StoredLine:
        day, partial = rows.date[position].item(), bool(rows.partial[position])
        title = day.isoformat() if partial else period_text(day, self.frequency)
        initial = {"date": day, "title": title, "partial": partial, **shown_figures(rows, position)}
        return StoredLine(self.kind, prefix=f"rows-{position}", initial=initial)

    def _new_line(self, number: int | str, **options: Any) -> NewLine:
        extras = self.kind is Kind.PRICE or not self.series.count
        return NewLine(self.kind, self.frequency, extras=extras, prefix=f"new-{number}", **options)

    def _next_periods(self) -> list[str]:
        """The periods after the last row, as far as they are over."""
        if not self.series.last_date:
            return []
        last, steps = as_days([self.series.last_date]), np.arange(1, NEW_LINES + 1)
        if self.frequency is Frequency.DAILY:
            ends = np.busday_offset(last, steps, roll="backward")
        else:
            ends = end_of_period(period_number(last, self.frequency) + steps, self.frequency)
        today = timezone.localdate()
        return [period_text(end, self.frequency) for end in ends.tolist() if end <= today]

    def add_line(self) -> None:
        show_unchecked(self.form, *self.stored, *self.new)
        self.new += [self._new_line(number) for number in unused_lines(self._numbers, 1)]

    def has_errors(self) -> bool:
        shown: list[forms.BaseForm] = [self.form, *self.stored, *self.new]
        return any(form.errors for form in shown)

    def save(self) -> bool:
        """Write what was changed, or nothing and leave the reasons on the lines."""
        if not self.form.is_valid():
            return False
        with transaction.atomic(), announcing():
            with refusals_on(self.form):
                lock(self.series)
                self._write()
            if not self.has_errors():
                return True
            transaction.set_rollback(True)
        return False

    def _write(self) -> None:
        series = self.series
        if series.count and (series.kind, series.frequency) != (self.kind, self.frequency):
            held = f"{series.frequency} {series.kind}s"
            self.form.add_error(None, f"{series.name} now holds {held}. Open this page anew.")
            return
        changed = [line for line in self.stored if line.has_changed() and line.is_valid()]
        doomed = [line.cleaned_data["date"] for line in changed if line.cleaned_data["delete"]]
        if doomed:
            self.changes.append(delete_observations(series, doomed))
        self._held = stored_rows(series)
        for line in changed:
            if not line.cleaned_data["delete"]:
                self._correct(line)
        self._held = stored_rows(series)
        added = [
            line
            for line in self.new
            if line.has_changed() and line.is_valid() and self._may_take_its_period(line)
        ]
        if added:
            self._store(added, [line.cleaned_data for line in added])

    def _position(self, day: date) -> int | None:
        periods = period_number(self._held.date, self.frequency)
        found = np.flatnonzero(periods == period_number(as_days([day]), self.frequency))
        return int(found[0]) if found.size else None

    def _correct(self, line: StoredLine) -> None:
        """Change the edited figures of a row, and leave the rest of it as it is stored now."""
        typed = line.cleaned_data
        position = self._position(typed["date"])
        if position is None:
            line.add_error("value", "This row has been deleted since you opened the page.")
            return
        day, partial = self._held.date[position : position + 1], self._held.partial[position]
        if typed["whole"] and partial:
            day, partial = period_end(day, self.frequency), False
        row = {"date": day[0], "partial": partial, **figures_at(self._held, position)}
        change = self._store(
            [line], [row | {name: typed[name] for name in FIGURES if name in typed}]
        )
        if typed["whole"] and change is not None and change.after.partial[position]:
            line.add_error("whole", f"This {self.frequency.unit} is not over yet.")

    def _may_take_its_period(self, line: NewLine) -> bool:
        position = self._position(line.cleaned_data["date"])
        if position is None:
            return True
        line.taken = period_text(self._held.date[position].item(), self.frequency)
        if line.cleaned_data["replace"] == line.taken:
            return True
        figures = shown_figures(self._held, position)
        held = [
            f"{name.replace('_', ' ')} {line.fields[name].prepare_value(figures[name])}"
            for name in line.figure_names
            if figures[name] is not None
        ]
        unit = "" if self.kind is Kind.PRICE else "%"
        line.add_error("date", f"{line.taken} already has the {', '.join(held)}{unit}.")
        return False

    def _store(self, lines: Sequence[FigureLine], records: list[dict[str, Any]]) -> Change | None:
        columns = {name: [one.get(name) for one in records] for name in ("date", *FIGURES)}
        rows = Rows.of(**columns, partial=[one.get("partial", False) for one in records])
        with refusals_on(self.form, lines):
            self.changes.append(store_observations(self.series, self.kind, rows, self.frequency))
            return self.changes[-1]
        return None

    def outcome(self) -> str:
        """What `save` did, as a sentence."""
        counts = {
            word: sum(getattr(change, word) for change in self.changes)
            for word in ("added", "corrected", "removed")
        }
        done = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
        return f"Saved: {done}." if done else "Nothing was changed."
